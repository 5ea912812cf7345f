"""The lessons that ship with the program."""

from functools import cache

import msgspec

from ..model.lesson import Arrangement, Course, Step
from .assets import asset_folder
from .module_file import module_in
from .toml_file import checked, read_toml


class _CourseFile(msgspec.Struct):
    steps: tuple[Step, ...]
    example: Arrangement


@cache
def course() -> Course:
    path = asset_folder("lessons") / "reversibility.toml"
    document = read_toml(path, 1)
    given = checked(document, _CourseFile, path)
    return Course(module_in(document, path), given.steps, given.example)
