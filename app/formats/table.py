"""A table's texts and numbers, for every method. `table_finding` makes one of a file."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.ceilings import TABLE_COLUMNS, check_count
from ..model.errors import InputError, listed
from ..model.table_hints import TableHints
from . import cells
from .cells import Line, Separator
from .headings import UNITS, Heading, are_units, header_cells

_SAMPLE_ROWS = 100
_LARGEST = 1e30
"""Any check refuses this as it would a greater number, and its square is still finite."""


class Table:
    """The rows under a header, or with none. `hints` is None where no option could settle a doubt,
    as for a table that a `scan.toml` names."""

    def __init__(
        self,
        path: Path,
        header: str | None,
        lines: list[Line],
        separator: Separator,
        hints: TableHints | None = None,
    ) -> None:
        self.path, self._separator, self._hints = path, separator, hints
        self.header = header and header.lstrip("#%/ ")
        self.title = ""
        """The line above the rows, where that is no header."""
        self.ends_with_newline = True
        self.units: list[str] = []
        """From a line of their own."""
        self._lines = [
            each for each in lines if each[1] != header and not cells.is_comment(each[1])
        ]
        if header and self._lines and are_units(first := self._cells(self._lines[0])):
            self.units = [cell.strip("[]() ") for cell in first]
            del self._lines[0]
        if not self._lines:
            raise InputError(path, "has no rows under its header", "Add them")
        check_count(path, self._lines[0][1].count(separator or " "), TABLE_COLUMNS, "columns")

    @cached_property
    def headings(self) -> list[Heading]:
        headings = []
        for text, unit in zip_longest(self.cells_of(self.header or ""), self.units, fillvalue=""):
            heading, stated = Heading.of(text), UNITS.get(unit.lower())
            if stated and heading.unit not in (None, stated):
                cause = f"its column {text[:30]!r} has the unit {unit} under it"
                raise InputError(self.path, cause, "Keep the one that holds")
            headings.append(Heading(text, heading.name, heading.unit or stated or unit or None))
        return headings

    @cached_property
    def width(self) -> int:
        """Of the first rows, without the columns at the end that are empty in all of them."""
        rows = [self._cells(line) for line in self._lines[:_SAMPLE_ROWS]]
        last = max((at for row in rows for at, cell in enumerate(row) if cell), default=0)
        return min(last + 1, len(rows[0]))

    def cells_of(self, header: str) -> list[str]:
        return header_cells(header, self._separator)

    def has(self, name: str) -> bool:
        return any(heading.answers(Heading.of(name)) for heading in self.headings)

    def texts(self, name: str) -> list[str]:
        at = self._column(name)
        return [row[at] if at < len(row) else "" for row in self._named_rows]

    def numbers(self, name: str, may_be_empty: bool = False, unit_is_usual: bool = False) -> Floats:
        """In the unit that ends `name`, if one does. NaN for an empty cell, where allowed.

        The heading must give its unit, unless the format has a usual one.
        """
        heading = self.headings[self._column(name)]
        unit = None if unit_is_usual and not heading.unit else Heading.of(name).unit
        if (factor := heading.factor_to(unit) if unit else 1.0) is None:
            cause = f"its column {heading.text[:30]!r} has no unit, or an unknown one"
            raise InputError(self.path, cause, f"Call it {name}, if that is its unit")
        values, at = [], self._column(name)
        try:
            mark = self._mark(
                [at, *(i for i, own in enumerate(self.headings) if own.unit in UNITS)]
            )
        except InputError:  # the other columns may settle it
            mark = self._mark(range(len(self.headings)))
        for (number, _), text in zip(self._lines, self.texts(name), strict=True):
            try:
                is_empty = may_be_empty and cells.is_missing(text)
                values.append(math.nan if is_empty else cells.parse_number(text, mark))
            except ValueError:
                cause = f"line {number} has {text[:30]!r} for {name}"
                raise InputError(self.path, cause, "Put a number there") from None
        return np.asarray(factor * np.array(values).clip(-_LARGEST, _LARGEST))

    def rows(self, width: int | None = None, columns: Sequence[int] | None = None) -> Floats:
        """Those of `width` columns that are asked for, or all. NaN for an empty cell."""
        width = width or len(self._cells(self._lines[0]))
        columns = list(range(width) if columns is None else columns)
        if (mark := self._mark(columns)) == ".":
            try:  # the quick way, for plain numbers
                lines = (line for _, line in self._lines)
                plain = np.loadtxt(lines, delimiter=self._separator, comments=None, ndmin=2)
                if plain.shape[1] == width and not (np.abs(plain) > _LARGEST).any():
                    return plain[:, columns]
            except ValueError:
                pass
        values = np.empty((len(self._lines), len(columns)))
        for row, line in zip(values, self._lines, strict=True):
            row[:] = self._numbers_in(line, width, columns, mark)
        return values.clip(-_LARGEST, _LARGEST)

    def _numbers_in(self, line: Line, width: int, columns: list[int], mark: str) -> list[float]:
        row = self._cells(line)
        if len(row) < width and len(line[1].split()) == width:
            row = line[1].split()  # typed in, with blanks among the tabs
        if len(row) < width or any(row[width:]):
            raise self._damaged(line[0], f"{len(row)} values, not {width} as above")
        numbers = []
        for at in columns:
            try:
                is_empty = cells.is_missing(row[at])
                numbers.append(math.nan if is_empty else cells.parse_number(row[at], mark))
            except ValueError:
                raise self._damaged(line[0], f"{row[at][:30]!r} in place of a number") from None
        return numbers

    def _cells(self, line: Line) -> list[str]:
        return cells.split(line[1], self._separator)

    def _column(self, name: str) -> int:
        found = [at for at, each in enumerate(self.headings) if each.answers(Heading.of(name))]
        if len(found) != 1:
            cause = f"has {'more than one' if found else 'no'} column {name}"
            now = listed([heading.text[:30] for heading in self.headings], most=9)
            raise InputError(self.path, cause, f"Correct its header, which now is {now}")
        return found[0]

    @cached_property
    def _named_rows(self) -> list[list[str]]:
        rows = [self._cells(line) for line in self._lines]
        for (number, _), row in zip(self._lines, rows, strict=True):
            if any(row[len(self.headings) :]):
                cause = f"line {number} has {len(row)} values under {len(self.headings)} headings"
                remedy = "With decimal commas, part the values by semicolons"
                raise InputError(self.path, cause, remedy)
        return rows

    def _mark(self, columns: Sequence[int]) -> str:
        """Judged by these columns alone: another may hold dates, or names such as 1.2."""
        if self._hints and self._hints.decimal:
            return self._hints.decimal
        telling = '"' if self._separator == "," else ","
        if self._separator != ";" and not any(telling in line for _, line in self._lines):
            return "."
        remedy = "Save it with one decimal mark and no thousands separators"
        if self._hints:
            remedy += ", or give --decimal point or --decimal comma"
        rows = ((line[0], self._cells(line)) for line in self._lines)
        every = ((number, row[at]) for number, row in rows for at in columns if at < len(row))
        return cells.decimal_mark(every, self._separator, self.path, remedy)

    def _damaged(self, number: int, found: str) -> InputError:
        problem = f"line {number} has {found}"
        if number == self._lines[-1][0]:
            remedy = "Copy or export it again; or delete that line, if it is no row of the table"
            return InputError(self.path, f"looks cut off: {problem}", remedy)
        return InputError(self.path, problem, "Correct or delete that line")
