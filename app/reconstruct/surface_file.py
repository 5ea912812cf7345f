"""The method for surfaces that another program measured: a table in, a `Surface` out."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..formats.files import describe_inputs
from ..formats.manifest import is_simulated
from ..formats.panel_file import presets
from ..formats.surface_columns import ROUND_ROBIN_ORDER, SAY_WHICH_SLOPES
from ..formats.surface_table import SurfaceTable, read_surface_table
from ..model.arrays import Floats
from ..model.errors import InputError, listed, printable
from ..model.panel import Panel
from ..model.progress import Progress
from ..model.result import Options, Result
from ..model.surface import Surface
from ..model.table_hints import NO_HINTS
from ..optics.maps import PanelMaps
from ..optics.recognition import panel_by_heights, panel_by_outline, panel_by_slopes
from . import table_checks as checks
from .differentiation import with_slopes
from .holes import with_holes

METHOD = "surface-file"
_FARTHEST_OUTSIDE_MM = 300.0
_SLOPE_SOURCES = {
    "slope_x": "the absolute column",
    "dev_slope_x": "the ideal plus the deviation",
    "z": "the heights",
    "dev_z": "the heights",
}
_TANGENT_MATTERS_RAD = 1e-4
_NAME_THE_PANEL = (
    "Name the panel with --panel: a preset ({}) or a panel's TOML file. If the file's columns or "
    "units are not the usual ones, give --columns or --units"
)


def measure(path: Path, options: Options, progress: Progress) -> Result:
    progress("Reading the table", 0.0)
    table = read_surface_table(path, hints := options.table or NO_HINTS)
    panel = options.panel or _recognise(table, path)
    _check_outline(table, panel, path)
    if panel.parabola is None and "z" in table.columns:
        panel = replace(panel, flat_height_mm=float(np.median(table.columns["z"])))
    surface = _surface(table, panel)

    progress("Checking the surface", 0.6)
    checks.check_points(surface, panel, path)
    doubt = None if hints.slope_unit else _slope_unit_in_doubt(table, panel)
    if doubt and "slope_x" in table.unitless:
        raise InputError(path, f"names no unit for its slopes, and its {doubt}", SAY_WHICH_SLOPES)
    maps = PanelMaps(surface, panel)
    warnings = [] if table.ends_with_newline else checks.unfinished_last_line(maps, path)
    differing = _own_deviations_differ(table, surface, panel)
    if doubt:
        differing[:1] = [" ".join([*differing[:1], f"Its {doubt}. {SAY_WHICH_SLOPES}."])]
    contradictions = checks.wild_points(surface, panel) + checks.slopes_oppose_heights(maps)
    warnings += differing + contradictions
    warnings += _how_unsure(table)
    if surface.slope_x is None:
        surface, warning = with_slopes(surface, panel)
        warnings.append(warning)
    result = Result(
        name=printable(path.name),
        method=METHOD,
        panel=panel,
        surface=surface,
        warnings=tuple(warnings),
        inputs=describe_inputs([path], path.parent, options.hash_inputs),
        settings=_how_read(table, named=options.panel is not None),
        simulated=_lies_with_simulated(path),
        distrust="the file contradicts itself or its design" if contradictions else None,
    )
    return with_holes(result)


def _lies_with_simulated(path: Path) -> bool:
    try:
        return is_simulated(path.parent)
    except InputError:  # a broken scan.toml beside it is not this file's fault
        return False


def _recognise(table: SurfaceTable, path: Path) -> Panel:
    x_mm, y_mm, slope_x = table.columns["x"], table.columns["y"], table.tangents("slope_x")
    if slope_x is not None:
        panel = panel_by_slopes(presets().values(), x_mm, y_mm, slope_x)
    elif "z" in table.columns:
        panel = panel_by_heights(presets().values(), x_mm, y_mm, table.columns["z"])
    else:
        panel = panel_by_outline(presets().values(), x_mm, y_mm)
        # An inner panel whose end is missing has an outer panel's outline.
        said = {word for word in ("inner", "outer") if word in path.name.lower()}
        if panel and said and not any(word in panel.name for word in said):
            panel = None
    if panel is None:
        has_shape = table.columns.keys() & {"z", "slope_x"}
        evidence = "shape and outline do" if has_shape else "outline does"
        raise InputError(
            path,
            f"its {evidence} not single out a known panel, so it may be cut off or of another type",
            _NAME_THE_PANEL.format(", ".join(presets())),
        )
    return panel


def _check_outline(table: SurfaceTable, panel: Panel, path: Path) -> None:
    x_mm, y_mm = table.columns["x"], table.columns["y"]
    inside = panel.contains(x_mm, y_mm, _FARTHEST_OUTSIDE_MM) & np.isfinite(panel.profile(x_mm)[0])
    if not inside.all():
        stray = int(np.argmin(inside))
        raise InputError(
            path,
            f"the point at x = {x_mm[stray]:g}, y = {y_mm[stray]:g} mm is far outside {panel.name}",
            "Give positions in the panel frame, their unit with --units, or the panel with --panel",
        )


def _surface(table: SurfaceTable, panel: Panel) -> Surface:
    columns = table.columns
    ideal_z_mm, ideal_slope = panel.profile(columns["x"])
    slope_x, slope_y = table.tangents("slope_x"), table.tangents("slope_y")
    if slope_x is None and "dev_slope_x" in columns:
        slope_x = _slope_by_deviation(table, "dev_slope_x", ideal_slope)
    if slope_y is None:
        slope_y = table.tangents("dev_slope_y")
    if slope_x is None:  # both then come from the heights
        slope_y = None
    z_mm = columns.get("z")
    if z_mm is None and "dev_z" in columns:
        z_mm = ideal_z_mm + columns["dev_z"]
    measured = columns.get("measured", np.ones_like(ideal_slope)) != 0
    return Surface(columns["x"], columns["y"], z_mm, slope_x, slope_y, measured)


def _slope_by_deviation(table: SurfaceTable, column: str, ideal_slope: Floats) -> Floats:
    if column in table.angles:
        return np.tan(np.arctan(ideal_slope) + table.columns[column])
    return ideal_slope + table.columns[column]


def _own_deviations_differ(table: SurfaceTable, surface: Surface, panel: Panel) -> list[str]:
    ideal_x = panel.profile(surface.x_mm)[1]
    warnings = []
    for axis, ours, ideal in (("x", surface.slope_x, ideal_x), ("y", surface.slope_y, 0 * ideal_x)):
        if ours is not None and (column := f"dev_slope_{axis}") in table.columns:
            theirs = _slope_by_deviation(table, column, ideal)
            warnings += checks.own_deviation_differs(axis, ours, theirs, table.has_header)
    return warnings


def _slope_unit_in_doubt(table: SurfaceTable, panel: Panel) -> str | None:
    """Radians taken for tangents are up to 4 mrad off, and look like a mirror's own error."""
    columns, as_angles = table.columns, "slope_x" in table.angles
    readings = (table, replace(table, angles=table.angles ^ {"slope_x", "dev_slope_x"}))
    if {"slope_x", "dev_slope_x"} <= columns.keys():
        ideal, witness, misfits_rad = panel.profile(columns["x"])[1], "deviations", []
        for read in readings:
            ours, theirs = read.tangents("slope_x"), _slope_by_deviation(read, "dev_slope_x", ideal)
            assert ours is not None
            misfits_rad.append(checks.misfit_rad(ours, theirs))
    elif {"slope_x", "z"} <= columns.keys() and "slope_x" in table.unitless:
        all_maps = (PanelMaps(_surface(read, panel), panel) for read in readings)
        witness, misfits_rad = "heights", list(map(checks.misfit_to_heights_rad, all_maps))
    else:
        return None
    return checks.slope_unit_in_doubt(misfits_rad[0], misfits_rad[1], as_angles, witness)


def _how_unsure(table: SurfaceTable) -> list[str]:
    warnings = []
    if table.incomplete_rows:
        warnings.append(f"{table.incomplete_rows} rows with empty cells were left out.")
    if table.passed_over:
        names = listed([printable(name[:30]) for name in table.passed_over])
        warnings.append(f"These columns were passed over: {names}. --columns can name them.")
    if not table.has_header and len(table.names) < len(ROUND_ROBIN_ORDER):
        warnings.append(
            f"The file has no header, and was read as {', '.join(table.names)}, with any slopes "
            "as tangents. If that is wrong, give --columns or --units."
        )
    elif "slope_x" in table.unitless and not table.columns.keys() & {"z", "dev_slope_x"}:
        steepest = np.abs(table.columns["slope_x"]).max()
        if (apart_rad := steepest - np.arctan(steepest)) > _TANGENT_MATTERS_RAD:
            warnings.append(
                "The slopes name no unit, and were read as tangents. As radians they would differ "
                f"by up to {1e3 * apart_rad:.1f} mrad. {SAY_WHICH_SLOPES}."
            )
    return warnings


def _how_read(table: SurfaceTable, named: bool) -> tuple[tuple[str, str], ...]:
    source = next(name for name in _SLOPE_SOURCES if name in table.columns)
    has_shape = table.columns.keys() & {"z", "slope_x"}
    recognised = "recognised by its " + ("shape and outline" if has_shape else "outline")
    how = [
        ("Panel type", "named by the user" if named else recognised),
        ("Columns", "as named" if table.has_header else "in the round robin's order"),
        ("x slope from", _SLOPE_SOURCES[source]),
    ]
    if "slope" in source:
        how.append(("Slopes given as", "angles" if source in table.angles else "tangents"))
    return tuple(how)
