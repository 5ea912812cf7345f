"""Troughscope measures parabolic-trough mirrors and shows them in 3D.

The stable interface is the command line, its JSON and its files. Every subpackage and module
below this one is private and may change in any release.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
