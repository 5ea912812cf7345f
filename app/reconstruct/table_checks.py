"""Where a surface table contradicts itself."""

from pathlib import Path

import numpy as np

from ..formats.surface_table import check_places_differ
from ..model.arrays import Floats, rms
from ..model.errors import InputError
from ..model.maps import HEIGHT, SLOPE_X, SLOPE_Y, Cell
from ..model.panel import Panel
from ..model.surface import CELL_MM, Surface
from ..optics.deviation import deviation
from ..optics.maps import PanelMaps

_OWN_DEVIATION_LIMIT_RAD = 0.5e-3
_CLEARLY_BETTER = 1.5
_FARTHEST_HEIGHT_MM = 300.0
_SURELY_CUT_SHARE = 0.9
_SURELY_WHOLE_SHARE = 0.99
_OPPOSED_CORRELATION = -0.3
_TELLING_SLOPE_MRAD = 0.3
_EVEN_MRAD = 0.02
_WILD_RAD = 0.1


def check_points(surface: Surface, panel: Panel, path: Path) -> None:
    """Refuse points that would spoil the figures without showing in the maps."""
    remedy = "Keep one row for each point, and one panel in each file"
    check_places_differ(surface.x_mm, surface.y_mm, path, remedy)
    height_mm = deviation(surface, panel).height_mm
    if height_mm is not None and np.abs(height_mm).max() > _FARTHEST_HEIGHT_MM:
        worst = np.abs(height_mm).argmax()
        raise InputError(
            path,
            f"the point at x = {surface.x_mm[worst]:g}, y = {surface.y_mm[worst]:g} mm is "
            f"{abs(height_mm[worst]):.0f} mm off the design's height",
            "Give z in the panel frame, and leave a cell empty where there is no value. --units "
            "holds for all lengths; --columns can give z its own, as in 'x m,y m,z mm'",
        )


def unfinished_last_line(maps: PanelMaps, path: Path) -> list[str]:
    """For a file whose last line has no end. Editors save such files, and so do broken copies."""
    with_data = 1 - maps.share(Cell.NO_DATA)
    evidence = f"it stops inside a line and covers {with_data:.0%} of the panel"
    remedy = "Copy or export the file again; if it is whole, end its last line"
    if with_data < _SURELY_CUT_SHARE:
        raise InputError(path, f"looks cut off: {evidence}", remedy)
    if with_data < _SURELY_WHOLE_SHARE:
        return [f"The file may be cut off: {evidence}. {remedy}."]
    return []


def misfit_rad(ours: Floats, theirs: Floats) -> float:
    """`ours` and `theirs` are slopes: the absolute column, and the ideal plus the deviation."""
    difference_rad = (np.arctan(ours) - np.arctan(theirs))[np.isfinite(theirs)]
    return rms(difference_rad) if len(difference_rad) else 0.0


def slope_unit_in_doubt(
    as_read_rad: float, other_rad: float, as_angles: bool, witness: str
) -> str | None:
    """By their misfit as the slopes were read, and with angles and tangents exchanged."""
    if as_read_rad <= max(_OWN_DEVIATION_LIMIT_RAD, _CLEARLY_BETTER * other_rad):
        return None
    read, other = ("radians", "tangents") if as_angles else ("tangents", "radians")
    return (
        f"x slopes agree with its own {witness} as {other} ({other_rad * 1e3:.2f} mrad RMS), "
        f"and not as the {read} that they are taken for ({as_read_rad * 1e3:.2f})"
    )


def own_deviation_differs(axis: str, ours: Floats, theirs: Floats, has_header: bool) -> list[str]:
    if (off_rad := misfit_rad(ours, theirs)) <= _OWN_DEVIATION_LIMIT_RAD:
        return []
    advice = (
        "ask the laboratory which ideal shape it subtracted"
        if has_header
        else "with no header they are read as tangents, so give --units rad if they are not"
    )
    return [
        f"The file's own {axis} slope deviation differs by {off_rad * 1e3:.2f} mrad "
        f"RMS from its absolute slope minus the ideal. The figures use the absolute columns; "
        f"{advice}."
    ]


def wild_points(surface: Surface, panel: Panel) -> list[str]:
    """No mirror on supports is this far off. Zeros for "no value" are, and so are degrees."""
    off = deviation(surface, panel)
    for axis, off_rad in zip("xy", (off.slope_x_rad, off.slope_y_rad), strict=True):
        if (
            panel.has_supports
            and off_rad is not None
            and (wild := np.abs(off_rad) > _WILD_RAD).any()
        ):
            at = int(wild.argmax())
            return [
                f"At {wild.sum():,} points, such as x = {surface.x_mm[at]:g}, y = "
                f"{surface.y_mm[at]:g} mm, the {axis} slope is over {_WILD_RAD * 1e3:g} mrad off "
                "the design. Check that column's unit, and leave a cell empty for no value."
            ]
    return []


def slopes_oppose_heights(maps: PanelMaps) -> list[str]:
    warnings = []
    for axis, (rise_mrad, slope_mrad) in _rises_and_slopes_mrad(maps).items():
        if rise_mrad.std() <= _TELLING_SLOPE_MRAD:
            continue
        if slope_mrad.std() < _EVEN_MRAD and rise_mrad.std() > 3 * _TELLING_SLOPE_MRAD:
            warnings.append(
                f"The file's {axis} slope deviation is the same everywhere, unlike its heights. "
                "If that column is a placeholder or an uncertainty, pass it over with --columns."
            )
        elif (
            slope_mrad.std() > _TELLING_SLOPE_MRAD
            and np.corrcoef(rise_mrad, slope_mrad)[0, 1] < _OPPOSED_CORRELATION
        ):
            warnings.append(
                f"The file's {axis} slopes rise where its heights fall. Check the sign of that "
                f"column and the direction of {axis}."
            )
    return warnings


def misfit_to_heights_rad(maps: PanelMaps) -> float:
    """Of the x slopes."""
    both = _rises_and_slopes_mrad(maps).get("x")
    return 0.0 if both is None else rms(both[0] - both[1]) / 1e3


def _rises_and_slopes_mrad(maps: PanelMaps) -> dict[str, Floats]:
    """By axis: the deviation's slope by the heights, and as it is given."""
    if not maps.has(HEIGHT):
        return {}
    found = {}
    rises_mrad = np.gradient(maps.values(HEIGHT) * 1e3, CELL_MM)
    for axis, kind, rise_mrad in zip("xy", (SLOPE_X, SLOPE_Y), rises_mrad, strict=True):
        if maps.has(kind):
            both = np.array([rise_mrad.ravel(), maps.values(kind).ravel()])
            if (known := np.isfinite(both).all(axis=0)).any():
                found[axis] = both[:, known]
    return found
