"""Where the files that ship with the program are."""

from importlib.resources import files
from pathlib import Path


def asset_folder(name: str) -> Path:
    return Path(str(files("troughscope.assets"))) / name
