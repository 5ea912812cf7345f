"""Where a surface table contradicts itself."""

from pathlib import Path

import numpy as np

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


def check_points(surface: Surface, panel: Panel, path: Path) -> None:
    """Refuse points that would spoil the figures without showing in the maps."""
    places, counts = np.unique(surface.x_mm + 1j * surface.y_mm, return_counts=True)
    if counts.max() > 1:
        place = places[counts.argmax()]
        raise InputError(
            path,
            f"has {counts.max()} rows for x = {place.real:g}, y = {place.imag:g} mm",
            "Keep one row for each point, and one panel in each file",
        )
    height_mm = deviation(surface, panel).height_mm
    if height_mm is not None and np.abs(height_mm).max() > _FARTHEST_HEIGHT_MM:
        worst = np.abs(height_mm).argmax()
        raise InputError(
            path,
            f"the point at x = {surface.x_mm[worst]:g}, y = {surface.y_mm[worst]:g} mm is "
            f"{abs(height_mm[worst]):.0f} mm off the design's height",
            "Give z in the panel frame, and leave a cell empty where there is no value. For "
            "another unit, name it with --columns, as in 'x,y,z um'",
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


def slope_unit_in_doubt(as_read_rad: float, other_rad: float, as_angles: bool) -> str | None:
    """By `misfit_rad` as the slopes were read, and with angles and tangents exchanged."""
    if as_read_rad <= max(_OWN_DEVIATION_LIMIT_RAD, _CLEARLY_BETTER * other_rad):
        return None
    read, other = ("radians", "tangents") if as_angles else ("tangents", "radians")
    return (
        f"x slopes agree with its own deviations as {other} ({other_rad * 1e3:.2f} mrad RMS), "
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


def slopes_oppose_heights(maps: PanelMaps) -> list[str]:
    if not maps.has(HEIGHT):
        return []
    warnings = []
    rises_mrad = np.gradient(maps.values(HEIGHT) * 1e3, CELL_MM)
    for axis, kind, rise_mrad in zip("xy", (SLOPE_X, SLOPE_Y), rises_mrad, strict=True):
        if not maps.has(kind):
            continue
        both = np.array([rise_mrad.ravel(), maps.values(kind).ravel()])
        both = both[:, np.isfinite(both).all(axis=0)]
        telling = both.size > 0 and both.std(axis=1).min() > _TELLING_SLOPE_MRAD
        if telling and np.corrcoef(both)[0, 1] < _OPPOSED_CORRELATION:
            warnings.append(
                f"The file's {axis} slopes rise where its heights fall. Check the sign of that "
                f"column and the direction of {axis}."
            )
    return warnings
