"""Private: PyVista geometry from model values. Knows nothing of trame."""
