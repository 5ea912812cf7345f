"""Tables of numbers in text files, whatever separates the cells."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError
from .files import read_text

_STARTS_WITH_NUMBER = re.compile(r'[\s"]*[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?"?(\s*$|[\s,;])')
_ONLY_SEPARATORS = ' \t,;"'


@dataclass(frozen=True, eq=False)
class Table:
    header: str | None
    """The last line of words above the numbers."""
    rows: Floats
    """NaN for an empty cell."""
    ends_with_newline: bool


def read_table(path: Path) -> Table:
    text = read_text(path)
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip(_ONLY_SEPARATORS)
    ]
    first = next((at for at, (_, line) in enumerate(lines) if _is_data(line)), None)
    if first is None:
        raise InputError(
            path,
            "holds no rows of numbers" if lines else "is empty",
            "Give a scan's folder, a surface table or a result.h5",
        )
    body = [(number, line) for number, line in lines[first:] if not line.lstrip().startswith("#")]
    separator = _separator(body[0][1])
    rows = [_numbers(line, separator, number, path, line is body[-1][1]) for number, line in body]
    for (number, _), row in zip(body, rows, strict=True):
        if len(row) != len(rows[0]):
            problem = f"line {number} has {len(row)} values where the first row has {len(rows[0])}"
            raise _damaged(path, problem, at_end=number == body[-1][0])

    header = lines[first - 1][1].lstrip("# ") if first else None
    return Table(header, np.array(rows), text.endswith("\n"))


def parse_number(word: str) -> float:
    """A finite number with a decimal point or comma; ValueError otherwise."""
    number = float(word.replace(",", ".").replace("−", "-"))
    if not math.isfinite(number):
        raise ValueError(word)
    return number


def _is_data(line: str) -> bool:
    return bool(_STARTS_WITH_NUMBER.match(line)) and len(re.findall(r"\d+", line)) > 2


def _separator(line: str) -> str | None:
    """None stands for any run of blanks."""
    if ";" in line:
        return ";"
    if "\t" in line and not re.search(r"\d +[-\d]", line):
        return "\t"
    return None if re.search(r'[\d"]\s+["−\d-]', line) or "," not in line else ","


def _numbers(line: str, separator: str | None, number: int, path: Path, last: bool) -> list[float]:
    cells = line.split(separator)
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
            problem = f"line {number} has {cell[:30]!r} in place of a number"
            raise _damaged(path, problem, at_end=last) from None
    return row


def _damaged(path: Path, problem: str, at_end: bool) -> InputError:
    if at_end:
        return InputError(path, f"looks cut off: {problem}", "Copy or export the file again")
    return InputError(path, problem, "Correct or delete that line")
