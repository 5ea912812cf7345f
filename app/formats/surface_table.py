"""Surface tables: the round robin's eight columns in each laboratory's dialect, and our CSV."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError
from .files import reading
from .table import Table

_ROUND_ROBIN_ORDER = ("x", "y", "z", "slope_x", "slope_y", "dev_z", "dev_slope_x", "dev_slope_y")
_LENGTHS = ("x", "y", "z", "dev_z")
_UNCERTAINTY = "u_"
"""Such columns are skipped: a table cannot say which cells err together."""
_HEAD_BYTES = 4096
_AXIS = re.compile(r"(?<![a-z_])[xy](?![a-z])")
_MM_PER_UNIT = {None: 1.0, "mm": 1.0, "m": 1e3}
_RAD_PER_UNIT = {"rad": 1.0, "mrad": 1e-3}

# Some laboratories put blanks inside the names as well as between them, so the header is read
# as a stream of words and not split into cells.
_COLUMN_NAME = re.compile(
    r"""
    (?: (?P<flag> measured )
      | (?P<u> u\  )? (?P<dev> dev\ ? )?
        (?P<slope> slope\ ? | tan\ ?(?:theta\ ?)? )? (?P<axis> [xyz] )
    )
    (?: \ (?P<unit> mm | mrad | rad | m ) )? (?: \ | $ )
    """,
    re.VERBOSE,
)


@dataclass(frozen=True, eq=False)
class SurfaceTable:
    """The columns that a file gives, by the names of `_ROUND_ROBIN_ORDER`, and "measured"."""

    columns: dict[str, Floats]
    """Lengths in mm. Slopes and their deviations in radians if named in `angles`, else tangents."""
    angles: frozenset[str]
    has_header: bool
    ends_with_newline: bool
    incomplete_rows: int

    def tangents(self, name: str) -> Floats | None:
        values = self.columns.get(name)
        return np.tan(values) if values is not None and name in self.angles else values


def read_surface_table(path: Path) -> SurfaceTable:
    table = Table(path)
    names = _round_robin_names() if table.header is None else _names(table.header, path)
    rows = table.rows()
    width = rows.shape[1]
    if width < len(names) or not np.isnan(rows[:, len(names) :]).all():
        expected = "the header names" if table.header else "a file without a header must have"
        raise InputError(
            path,
            f"has {width} columns where {expected} {len(names)}",
            "Name each column in a header line, as docs/formats.md shows",
        )

    columns, angles = {}, set()
    for (name, unit), values in zip(names, rows.T, strict=False):
        if np.isnan(values).all() or name.startswith(_UNCERTAINTY):
            continue
        columns[name] = values * (_MM_PER_UNIT | _RAD_PER_UNIT)[unit]
        if unit in _RAD_PER_UNIT:
            angles.add(name)
    _drop_placeholders(columns)
    if not ({"x", "y"} <= columns.keys() and columns.keys() & {"slope_x", "dev_slope_x"}):
        raise InputError(
            path,
            "lacks a column for x, y or the x slope",
            "Export the surface with its positions and slopes",
        )

    needed = [values for name, values in columns.items() if not _is_spare(name, columns)]
    complete = np.isfinite(needed).all(axis=0)
    columns = {name: values[complete] for name, values in columns.items()}
    _check_sizes(columns, path)
    return SurfaceTable(
        columns,
        frozenset(angles),
        has_header=table.header is not None,
        ends_with_newline=table.ends_with_newline,
        incomplete_rows=int((~complete).sum()),
    )


def is_other_table(path: Path) -> bool:
    """Whether a text is plainly no surface, such as a log or a list. A broken surface is not."""
    with reading(path), path.open("rb") as file:
        head = file.read(_HEAD_BYTES).replace(b"\0", b"").decode("latin-1").lower()
    lines = [line for line in head.splitlines() if line.strip()]
    if any(
        len(_AXIS.findall(line)) > 1 and re.search(r"slope|tan|z(\b|_)", line) for line in lines
    ):
        return False
    cells = [re.findall(r'[^\s,;"]+', line) for line in lines]
    if any(len(row) >= 8 and not re.search(r"[a-df-z]{2}|:", "".join(row)) for row in cells[:1]):
        return False
    is_table = sum(bool(re.search(r"[,;\t]", line)) for line in lines) > len(lines) / 2
    return path.suffix.lower() == ".txt" or is_table


def _round_robin_names() -> list[tuple[str, str | None]]:
    return [(name, None) for name in _ROUND_ROBIN_ORDER]


def _names(header: str, path: Path) -> list[tuple[str, str | None]]:
    """Each column's name and unit."""
    words = " ".join(re.sub(r"""[][()_,;/"']""", " ", header.lower()).split())
    names: list[tuple[str, str | None]] = []
    position = 0
    while position < len(words):
        match = _COLUMN_NAME.match(words, position)
        name = _column_name(match) if match else None
        if match is None or name is None or name in dict(names):
            raise InputError(
                path,
                f"column {len(names) + 1} of its header is unknown or repeated, "
                f"starting at {words[position:].split()[0][:30]!r}",
                "Use the column names and units of docs/formats.md",
            )
        names.append((name, match["unit"]))
        position = match.end()
    return names


def _column_name(match: re.Match[str]) -> str | None:
    """None for a name or unit that makes no sense, such as a slope in millimetres."""
    if match["flag"]:
        return None if match["unit"] else "measured"
    name = ("dev_" if match["dev"] else "") + ("slope_" if match["slope"] else "") + match["axis"]
    is_tangent = (match["slope"] or "").startswith("tan")
    units = [*_MM_PER_UNIT] if name in _LENGTHS else [None, *([] if is_tangent else _RAD_PER_UNIT)]
    if name not in _ROUND_ROBIN_ORDER or match["unit"] not in units:
        return None
    return _UNCERTAINTY + name if match["u"] else name


def _drop_placeholders(columns: dict[str, Floats]) -> None:
    """In the round robin's format, a column of zeros means "not given"."""
    zeros = {name for name, values in columns.items() if not np.nan_to_num(values).any()}
    for name in ("z", "slope_x", "slope_y"):
        deviation = f"dev_{name}"
        if name in zeros and (name == "z" or deviation in columns.keys() - zeros):
            del columns[name]
        if deviation in zeros and name == "z":
            del columns[deviation]


def _is_spare(name: str, columns: dict[str, Floats]) -> bool:
    """A deviation column beside its absolute column serves as a check only."""
    return name.startswith("dev_") and name.removeprefix("dev_") in columns


def _check_sizes(columns: dict[str, Floats], path: Path) -> None:
    if len(columns["x"]) < 10 or not columns.get("measured", np.ones(1)).any():
        raise InputError(path, "holds too few measured points", "Copy or export the file again")
    span_mm = max(np.ptp(columns["x"]), np.ptp(columns["y"]))
    if span_mm < 20:
        raise InputError(
            path,
            f"its points span only {span_mm:.3g} mm",
            "If they are in metres, say so in the header, as in 'x m'",
        )
    for name, values in columns.items():
        if "slope" in name and np.nan_to_num(np.abs(values)).max() > 1.5:
            raise InputError(
                path,
                f"{name} reaches {np.nanmax(np.abs(values)):.3g}, too steep for a panel",
                "If it is in mrad, say so in the header, as in 'slope x mrad'",
            )
