"""The method for surfaces that another program measured: a table in, a `Surface` out."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..formats.files import describe_inputs
from ..formats.panel_file import presets
from ..formats.surface_table import SurfaceTable, read_surface_table
from ..model.arrays import Floats, rms
from ..model.errors import InputError, printable
from ..model.maps import Cell
from ..model.panel import Panel
from ..model.progress import Progress
from ..model.result import Options, Result
from ..model.surface import Surface
from ..optics.deviation import deviation
from ..optics.maps import PanelMaps
from ..optics.recognition import panel_by_outline, panel_by_slopes

METHOD = "surface-file"
_OWN_DEVIATION_LIMIT_RAD = 0.5e-3
_FARTHEST_OUTSIDE_MM = 300.0
_WHOLE_FILE_COVERAGE = 0.9
_NAME_THE_PANEL = "Name the panel with --panel: a preset ({}) or a panel's TOML file"


def measure(path: Path, options: Options, progress: Progress) -> Result:
    progress("Reading the table", 0.0)
    table = read_surface_table(path)
    panel = options.panel or _recognise(table, path)
    _check_outline(table, panel, path)
    if panel.parabola is None and "z" in table.columns:
        panel = replace(panel, flat_height_mm=float(np.median(table.columns["z"])))
    surface = _surface(table, panel)

    progress("Checking the surface", 0.6)
    maps = PanelMaps(surface, panel)
    with_data = 1 - maps.share(Cell.NO_DATA)
    if not table.ends_with_newline and with_data < _WHOLE_FILE_COVERAGE:
        raise InputError(
            path,
            f"looks cut off: it stops inside a line and covers {with_data:.0%} of the panel",
            "Copy or export the file again; if it is whole, end its last line",
        )
    warnings = _disagreements(table, surface, panel)
    if table.incomplete_rows:
        warnings.append(f"{table.incomplete_rows} rows with empty cells were left out.")
    return Result(
        name=printable(path.name),
        method=METHOD,
        panel=panel,
        surface=surface,
        warnings=tuple(warnings),
        inputs=describe_inputs([path], path.parent, options.hash_inputs),
        settings=_how_read(table, named=options.panel is not None),
    )


def _recognise(table: SurfaceTable, path: Path) -> Panel:
    x_mm, y_mm, slope_x = table.columns["x"], table.columns["y"], table.tangents("slope_x")
    if slope_x is not None:
        panel = panel_by_slopes(presets().values(), x_mm, y_mm, slope_x)
    else:
        panel = panel_by_outline(presets().values(), x_mm, y_mm)
        # An inner panel whose end is missing has an outer panel's outline.
        said = {word for word in ("inner", "outer") if word in path.name.lower()}
        if panel and said and not any(word in panel.name for word in said):
            panel = None
    if panel is None:
        evidence = "outline does" if slope_x is None else "shape and outline do"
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
            "Give positions in the panel frame, or name the right panel with --panel",
        )


def _surface(table: SurfaceTable, panel: Panel) -> Surface:
    columns = table.columns
    ideal_z_mm, ideal_slope = panel.profile(columns["x"])
    slope_x, slope_y = table.tangents("slope_x"), table.tangents("slope_y")
    if slope_x is None:
        slope_x = _slope_by_deviation(table, "dev_slope_x", ideal_slope)
    if slope_y is None:
        slope_y = table.tangents("dev_slope_y")
    z_mm = columns.get("z")
    if z_mm is None and "dev_z" in columns:
        z_mm = ideal_z_mm + columns["dev_z"]
    measured = columns.get("measured", np.ones_like(slope_x)) != 0
    return Surface(columns["x"], columns["y"], z_mm, slope_x, slope_y, measured)


def _slope_by_deviation(table: SurfaceTable, column: str, ideal_slope: Floats) -> Floats:
    if column in table.angles:
        return np.tan(np.arctan(ideal_slope) + table.columns[column])
    return ideal_slope + table.columns[column]


def _disagreements(table: SurfaceTable, surface: Surface, panel: Panel) -> list[str]:
    ours = deviation(surface, panel)
    ideal_slope = panel.profile(surface.x_mm)[1]
    warnings = []
    for axis, our_rad, ideal in (
        ("x", ours.slope_x_rad, ideal_slope),
        ("y", ours.slope_y_rad, np.zeros_like(ideal_slope)),
    ):
        column = f"dev_slope_{axis}"
        if our_rad is None or column not in table.columns:
            continue
        their_rad = np.arctan(_slope_by_deviation(table, column, ideal)) - np.arctan(ideal)
        difference_rad = (our_rad - their_rad)[np.isfinite(their_rad)]
        if len(difference_rad) and rms(difference_rad) > _OWN_DEVIATION_LIMIT_RAD:
            warnings.append(
                f"The file's own {axis} slope deviation differs by {rms(difference_rad) * 1e3:.2f} "
                "mrad RMS from its absolute slope minus the ideal. The figures use the absolute "
                "columns; ask the laboratory which ideal shape it subtracted."
            )
    return warnings


def _how_read(table: SurfaceTable, named: bool) -> tuple[tuple[str, str], ...]:
    absolute = "slope_x" in table.columns
    in_radians = ("slope_x" if absolute else "dev_slope_x") in table.angles
    recognised = "recognised by its " + ("slopes and outline" if absolute else "outline")
    return (
        ("Panel type", "named by the user" if named else recognised),
        ("Columns", "from the header" if table.has_header else "in the round robin's order"),
        ("Slopes given as", "angles" if in_radians else "tangents"),
        ("x slope from", "the absolute column" if absolute else "the ideal plus the deviation"),
    )
