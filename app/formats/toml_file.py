"""TOML files, checked against a typed description."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from ..model.errors import InputError
from .files import check_format_version, read_text

_Described = TypeVar("_Described")


def read_toml(path: Path, newest_version: int) -> dict[str, Any]:
    """A file without `format_version` is version 1."""
    try:
        table = tomllib.loads(read_text(path, words_matter=True))
    except tomllib.TOMLDecodeError as error:
        raise InputError(path, f"is not valid TOML: {error}", "Correct that line") from None
    version = table.get("format_version", 1)
    if isinstance(version, int):
        check_format_version(path, version, newest_version)
    return table


def checked(table: dict[str, Any], description: type[_Described], path: Path) -> _Described:
    try:
        return msgspec.convert(table, description)
    except msgspec.ValidationError as error:
        problem = str(error).replace("$.", "").replace("Object ", "", 1)
        raise InputError(
            path, f"has a wrong key or value: {problem}", "Correct it as docs/formats.md shows"
        ) from None
