"""Which panel design a set of points belongs to."""

from collections.abc import Iterable

import numpy as np

from ..model.arrays import Floats, rms
from ..model.panel import Panel

_IMPLAUSIBLE_SLOPE_RAD = 15e-3
"""Real panels are within 3 mrad RMS of their design; inner and outer differ by over 40."""
_CLEAR_LEAD = 1.5
_OUTLINE_SLACK_MM = 60.0


def implausible_slope_rad(panel: Panel) -> float:
    """A whole small trough is bent from sheet, and a few per cent of focal length cost as much."""
    is_whole_trough = panel.parabola and not panel.has_supports
    return _IMPLAUSIBLE_SLOPE_RAD * (4 if is_whole_trough else 1)


def slope_misfit_rad(panel: Panel, x_mm: Floats, slope_x: Floats) -> float:
    """RMS x slope deviation; infinite where the design has no surface."""
    misfit = rms(np.arctan(slope_x) - np.arctan(panel.profile(x_mm)[1]))
    return misfit if np.isfinite(misfit) else np.inf


def panel_by_slopes(
    panels: Iterable[Panel], x_mm: Floats, y_mm: Floats, slope_x: Floats
) -> Panel | None:
    """The design that holds the points and clearly fits their slopes best, if there is one."""
    ranked = sorted(
        (
            (slope_misfit_rad(panel, x_mm, slope_x), panel)
            for panel in panels
            if panel.contains(x_mm, y_mm, _OUTLINE_SLACK_MM).mean() > 0.99
        ),
        key=lambda entry: entry[0],
    )
    if not ranked or ranked[0][0] > implausible_slope_rad(ranked[0][1]):
        return None
    if len(ranked) > 1 and ranked[1][0] < _CLEAR_LEAD * ranked[0][0]:
        return None
    return ranked[0][1]


def panel_by_outline(panels: Iterable[Panel], x_mm: Floats, y_mm: Floats) -> Panel | None:
    """The only design whose four edges the points reach, for data without absolute slopes."""
    edges_mm = np.array([x_mm.min(), x_mm.max(), y_mm.min(), y_mm.max()])
    matching = [
        panel
        for panel in panels
        if np.abs(edges_mm - (*panel.extent_x_mm, *panel.extent_y_mm)).max() < _OUTLINE_SLACK_MM
    ]
    return matching[0] if len(matching) == 1 else None
