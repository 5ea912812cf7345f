"""Small CSV tables whose columns have names, however a spreadsheet saved them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError, listed
from .files import read_text
from .table import is_comment, parse_number


class NamedTable:
    def __init__(self, path: Path, key: str) -> None:
        """The header is the first line with a column called `key`. Case does not matter."""
        self.path = path
        lines = read_text(path).split("\n")
        at, separator = _header(lines, key, path)
        rows = (
            (number, [cell.strip() for cell in _cells(line, separator)])
            for number, line in enumerate(lines[at:], start=at + 1)
        )
        (_, header), *self._rows = (
            (number, cells) for number, cells in rows if any(cells) and not is_comment(cells[0])
        )
        self._columns = [re.sub(r"[\s(\[_]+", "_", name.lower().rstrip(")]")) for name in header]
        if self._rows and _are_units(self._rows[0][1], self._columns):
            del self._rows[0]
        if not self._rows:
            raise InputError(path, "has no rows under its header", "Add them")
        for number, cells in self._rows:
            if any(cells[len(header) :]):
                cause = f"line {number} has {len(cells)} values under {len(header)} headings"
                raise InputError(path, cause, "With decimal commas, part the values by semicolons")

    def has(self, name: str) -> bool:
        return name in self._columns

    def texts(self, name: str) -> list[str]:
        if self._columns.count(name) != 1:
            cause = f"has {'more than one' if self.has(name) else 'no'} column {name}"
            remedy = f"Correct its header, which now is {listed(self._columns, most=9)}"
            raise InputError(self.path, cause, remedy)
        at = self._columns.index(name)
        return [cells[at] if at < len(cells) else "" for _, cells in self._rows]

    def numbers(self, name: str, may_be_empty: bool = False) -> Floats:
        """NaN for an empty cell, where that is allowed."""
        values = []
        for (number, _), text in zip(self._rows, self.texts(name), strict=True):
            try:
                is_empty = may_be_empty and text.lower() in ("", "nan")
                values.append(np.nan if is_empty else parse_number(text))
            except ValueError:
                cause = f"line {number} has {text[:30]!r} for {name}"
                raise InputError(self.path, cause, "Put a number there") from None
        return np.array(values)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    """A text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [
            f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[-+=@]", cell) else cell
            for cell in row
        ]
        for row in (header, *rows)
    )
    return text.getvalue()


def _header(lines: list[str], key: str, path: Path) -> tuple[int, str]:
    for at, line in enumerate(lines):
        for separator in ";\t, ":
            names = [cell.strip().lower() for cell in _cells(line, separator)]
            is_title = separator == " " and not any("_" in name for name in names)
            if len(names) > 1 and key in names and not is_comment(names[0]) and not is_title:
                return at, separator
    raise InputError(path, f"has no header with a column {key}", "Add one, as the manual shows")


def _are_units(cells: list[str], columns: list[str]) -> bool:
    """A logger's second line. One that gives lengths in another unit is left, to be refused."""
    lengths = {
        cell.strip("[]()") for cell, name in zip(cells, columns, strict=False) if name[-3:] == "_mm"
    }
    return lengths - {""} == {"mm"} and not any(re.match(r"[-+−]?[.,]?\d", cell) for cell in cells)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a cell too long to be meant
        return [line]
