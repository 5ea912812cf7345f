"""Tables of numbers in text files, whatever separates the cells."""

import math
import re
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError
from .files import GIVE_ANY_INPUT, read_text

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_ONLY_SEPARATORS = ' \t,;"'
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")


class Table:
    def __init__(
        self, path: Path, fewest: int = 3, remedy: str = GIVE_ANY_INPUT, label: str = ""
    ) -> None:
        """The first row of data is the first line with `fewest` numbers. The pattern `label`
        is passed over once."""
        self._path = path
        text = re.sub(label, "", read_text(path), count=1)
        lines = [
            (number, line)
            for number, line in enumerate(text.split("\n"), start=1)
            if line.strip(_ONLY_SEPARATORS)
        ]
        first = next((at for at, (_, line) in enumerate(lines) if _is_data(line, fewest)), None)
        if first is None:
            raise InputError(path, "holds no rows of numbers" if lines else "is empty", remedy)
        self.header = lines[first - 1][1].lstrip("# ") if first else None
        """The last line of words above the numbers."""
        self.ends_with_newline = text.endswith("\n")
        self._body = [(number, line) for number, line in lines[first:] if not is_comment(line)]
        self._separator = _separator(self._body[0][1])

    def rows(self) -> Floats:
        """NaN for an empty cell."""
        rows = [self._numbers(number, line) for number, line in self._body]
        for (number, _), row in zip(self._body, rows, strict=True):
            if len(row) != len(rows[0]):
                raise self._damaged(number, f"{len(row)} values, not {len(rows[0])} as above")
        if self._separator != ",":
            self._check_one_decimal_mark()
        return np.array(rows)

    def _numbers(self, number: int, line: str) -> list[float]:
        cells = line.split(self._separator)
        try:
            row = [float(cell) for cell in cells]
            if math.isfinite(sum(row)):
                return row
        except ValueError:
            pass
        row = []
        for cell in (cell.strip().strip('"') for cell in cells):
            try:
                row.append(math.nan if cell.lower() in ("", "nan") else parse_number(cell))
            except ValueError:
                raise self._damaged(number, f"{cell[:30]!r} in place of a number") from None
        return row

    def _check_one_decimal_mark(self) -> None:
        """Beside decimal commas, 1.340 is a thousand and more; beside points, so is 1,340."""
        comma, point = (next((n for n, line in self._body if m in line), None) for m in ",.")
        if comma and point:
            raise InputError(
                self._path,
                f"has numbers with a comma (line {comma}) and with a point (line {point})",
                "Save it with one decimal mark and no thousands separators",
            )

    def _damaged(self, number: int, found: str) -> InputError:
        problem = f"line {number} has {found}"
        if number == self._body[-1][0]:
            return InputError(self._path, f"looks cut off: {problem}", "Copy or export it again")
        return InputError(self._path, problem, "Correct or delete that line")


def parse_number(word: str) -> float:
    """A finite number with a decimal point or comma; ValueError otherwise."""
    number = float(word.replace(",", ".").replace("−", "-"))
    if not math.isfinite(number):
        raise ValueError(word)
    return number


def is_comment(line: str) -> bool:
    """A row that starts with a spreadsheet's #DIV/0! is none, and must not vanish unseen."""
    return line.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(line.lstrip())


def _is_data(line: str, fewest: int) -> bool:
    words = re.findall(r'[^\s,;"]+', line)
    numbers = sum(bool(_NUMBER.fullmatch(word)) for word in words)
    return (
        not is_comment(line)
        and numbers >= fewest
        and numbers > sum(w.lower() != "nan" for w in words) / 2
    )


def _separator(line: str) -> str | None:
    """None stands for any run of blanks."""
    if ";" in line:
        return ";"
    if "\t" in line and not re.search(r"\d +[-\d]", line):
        return "\t"
    return None if re.search(r'[\d"]\s+["−\d-]', line) or "," not in line else ","
