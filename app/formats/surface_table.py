"""Surface tables: the round robin's eight columns in each laboratory's dialect, and our CSV."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..model.arrays import Floats, rms
from ..model.ceilings import TABLE_BYTES
from ..model.errors import InputError
from ..model.table_hints import MM_PER_UNIT, NO_HINTS, RAD_PER_UNIT, TANGENT, TableHints
from .surface_columns import NAME_THEM, OWN_EXTRA, columns_of, is_surface_header
from .table_finding import number_table
from .text import first_words, read_sheets

_AXIS = re.compile(r"(?<![a-z_])[xy](?![a-z])")
_FACTORS = MM_PER_UNIT | RAD_PER_UNIT | {TANGENT: 1.0}
_STEEPEST = 1.5
_STEEPEST_DEVIATION = 0.3
_SMOOTHEST_RAD = 0.02e-3
"""RMS. A column of radians that is headed mrad would make a perfect mirror."""


@dataclass(frozen=True, eq=False)
class SurfaceTable:
    """The columns that a file gives, by the names of `ROUND_ROBIN_ORDER`, and "measured"."""

    columns: dict[str, Floats]
    """Lengths in mm. Slopes and their deviations in radians if named in `angles`, else tangents."""
    angles: frozenset[str]
    has_header: bool
    ends_with_newline: bool
    incomplete_rows: int
    names: tuple[str, ...] = ()
    """In the file's order."""
    passed_over: tuple[str, ...] = ()
    """The headings that mean nothing to us."""

    def tangents(self, name: str) -> Floats | None:
        values = self.columns.get(name)
        return np.tan(values) if values is not None and name in self.angles else values


def read_surface_table(path: Path, hints: TableHints = NO_HINTS) -> SurfaceTable:
    table = number_table(path, is_surface_header, hints=hints)
    named = columns_of(table, hints)
    if len(named) < table.width or (hints.columns and len(named) > table.width):
        cause = f"has {table.width} columns, and {len(named)} are named"
        raise InputError(path, cause, f"Give each a heading, or {NAME_THEM}")
    used = [at for at, each in enumerate(named) if each.name not in (None, OWN_EXTRA)]
    columns, units = {}, {}
    for at, values in zip(used, table.rows(len(named), used).T, strict=True):
        name, unit, _ = named[at]
        if name and not np.isnan(values).all():
            columns[name], units[name] = values * _FACTORS[unit or TANGENT], unit
    _drop_placeholders(columns)
    if not (
        {"x", "y"} <= columns.keys() and columns.keys() & {"z", "slope_x", "dev_z", "dev_slope_x"}
    ):
        raise InputError(
            path,
            "lacks a column for x or y, or has neither heights nor x slopes",
            f"Export it with those; or if they go by other names, {NAME_THEM}",
        )

    needed = [values for name, values in columns.items() if not _is_spare(name, columns)]
    complete = np.isfinite(needed).all(axis=0)
    columns = {name: values[complete] for name, values in columns.items()}
    _check_sizes(columns, path)
    if not (hints.slope_unit or hints.columns):
        _check_mrad([name for name in columns if units[name] == "mrad"], columns, path)
    return SurfaceTable(
        columns,
        frozenset(name for name in columns if units[name] in RAD_PER_UNIT),
        has_header=bool(table.header or hints.columns),
        ends_with_newline=table.ends_with_newline,
        incomplete_rows=int((~complete).sum()),
        names=tuple(each.name or "-" for each in named),
        passed_over=tuple(e.heading for e in named if not e.name and e.heading not in ("", "-")),
    )


def is_other_table(path: Path) -> bool:
    """Whether a text is plainly no surface, such as a log or a list. A broken surface is not."""
    if path.suffix.lower() == ".xlsx":
        sheets = read_sheets(path, TABLE_BYTES).values()
        return not any(is_surface_header(line) for t in sheets for line in t.split("\n", 50)[:50])
    lines = [line for line in first_words(path).splitlines() if line.strip()]
    if any(
        len(_AXIS.findall(line)) > 1 and re.search(r"slope|tan|z(\b|_)", line) for line in lines
    ):
        return False
    cells = [re.findall(r'[^\s,;"]+', line) for line in lines]
    if any(len(row) >= 8 and not re.search(r"[a-df-z]{2}|:", "".join(row)) for row in cells[:1]):
        return False
    is_table = sum(bool(re.search(r"[,;\t]", line)) for line in lines) > len(lines) / 2
    return path.suffix.lower() == ".txt" or is_table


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
            "If they are in metres, give --units m, or say so in the header as in 'x (m)'",
        )
    for name, values in columns.items():
        steepest = _STEEPEST_DEVIATION if name.startswith("dev_") else _STEEPEST
        if "slope" in name and np.nan_to_num(np.abs(values)).max() > steepest:
            raise InputError(
                path,
                f"{name} reaches {np.nanmax(np.abs(values)):.3g}, too steep for a panel",
                "If slopes are in mrad or degrees, give --units mrad or --units deg, or say so in "
                "the header as in 'slope x (mrad)'",
            )


def _check_mrad(names: list[str], columns: dict[str, Floats], path: Path) -> None:
    for name in names:
        if not _is_spare(name, columns) and 0 < (size_rad := rms(columns[name])) < _SMOOTHEST_RAD:
            raise InputError(
                path,
                f"{name} is {size_rad * 1e3:.2g} mrad RMS, too little for any real mirror",
                "If slopes are in radians, give --units rad; if the header is right, --units mrad",
            )
