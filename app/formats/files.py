"""Reading and writing with messages that a user can act on."""

import errno
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ..model.errors import InputError, printable
from ..model.result import InputFile, Result
from ..model.site import SiteResult

_Result = TypeVar("_Result", bound=Result | SiteResult)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(path, "no such file or folder", "Check the path") from None
    except OSError as error:
        raise InputError(
            error.filename or path,
            f"cannot be read ({error.strerror or error})",
            "Check the path and its permissions",
        ) from None


def check_format_version(path: Path, version: int, newest: int) -> None:
    if version > newest:
        raise InputError(
            path,
            f"has format version {version}, and this program reads up to {newest}",
            "Update Troughscope",
        )


def describe_inputs(paths: Iterable[Path], base: Path, with_hashes: bool) -> tuple[InputFile, ...]:
    """Names are relative to `base`, so that a result does not give away where it was made."""
    return tuple(
        InputFile(
            printable(path.relative_to(base).as_posix() if base in path.parents else path.name),
            file_sha256(path) if with_hashes else "",
        )
        for path in paths
    )


def read_from(result: _Result, folder: Path, paths: Iterable[Path], with_hashes: bool) -> _Result:
    """The result under its scan folder's name, with the files that it was made of."""
    inputs = describe_inputs(paths, folder, with_hashes)
    return replace(result, name=printable(folder.resolve().name), inputs=inputs)


def file_sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:  # a lost frame, which the measurement has warned of
        return ""


def check_output_file(path: Path, option: str, inputs: Iterable[Path]) -> None:
    """Refuse before the work, not after it. A file that lies in an input folder is an input."""
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        raise InputError(path, "is a folder", f"Give {option} a file's name")
    target = path.resolve()
    if os.path.lexists(target) and any(target.is_relative_to(given.resolve()) for given in inputs):
        raise InputError(
            path, "is among the inputs, and would be overwritten", f"Give {option} another name"
        )


def check_new_folder(folder: Path) -> None:
    with reading(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(folder, "exists already", "Name a new or empty folder")


def write_text_whole(path: Path, text: str) -> None:
    with written_whole(path) as draft:
        draft.write_text(text, encoding="utf-8")


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a draft's path, for a file or a folder. It becomes `path` only if all went well."""
    target = path.resolve()
    draft = target.parent / f".{target.name}.{secrets.token_hex(4)}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        if draft.is_file():
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
        elif target.is_dir():
            target.rmdir()
        draft.replace(target)
    except OSError as error:
        remedy = "Choose a folder that you may write to, on a disk with free space"
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            remedy = "Free some space on that disk"
        raise InputError(path, f"cannot be written ({error.strerror or error})", remedy) from None
    finally:
        if os.path.isdir(draft):  # noqa: PTH112 (unlike Path's, these never raise)
            shutil.rmtree(draft, ignore_errors=True)
        elif os.path.lexists(draft):
            draft.unlink()
