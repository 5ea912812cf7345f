"""What the virtual instruments refuse."""

from pathlib import Path

from ..formats.files import reading
from ..model.errors import InputError


def check_new_folder(folder: Path) -> None:
    with reading(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(folder, "exists already", "Name a new or empty folder")
