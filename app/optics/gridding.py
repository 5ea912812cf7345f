"""Bring a surface onto the 10 mm grid of the maps."""

from functools import lru_cache

import numpy as np

from ..model.arrays import Floats
from ..model.panel import Panel
from ..model.surface import CELL_MM, Surface, cell_centres_mm

_ON_GRID_MM = 1e-3
_HALF_DIAGONAL = 0.71


def on_grid(surface: Surface, panel: Panel) -> Surface:
    """The surface itself where it is on the grid already, and otherwise resampled."""
    if _fills_grid(surface.x_mm) and _fills_grid(surface.y_mm):
        return surface
    return _resample(surface, panel)


def _fills_grid(positions_mm: Floats) -> bool:
    cells = np.round(positions_mm / CELL_MM)
    if np.abs(positions_mm - cells * CELL_MM).max() > _ON_GRID_MM:
        return False
    return bool((np.diff(np.sort(cells)) == 1).any())


@lru_cache(maxsize=1)  # the reader's checks, the shared ones and the output each map the surface
def _resample(surface: Surface, panel: Panel) -> Surface:
    """Linear in the deviation, so that the parabola's own curvature costs no accuracy.

    A cell counts as measured when a measured point lies within half its diagonal, or half that of
    the point's footprint. Cells between points that are farther apart are filled in, and real gaps
    stay empty.
    """
    # These take half a second to import, and most surfaces are on the grid.
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import KDTree, QhullError

    points_mm = np.column_stack([surface.x_mm, surface.y_mm])
    low_mm, high_mm = points_mm.min(axis=0) - CELL_MM / 2, points_mm.max(axis=0) + CELL_MM / 2
    axes_mm = [cell_centres_mm(low, high) for low, high in zip(low_mm, high_mm, strict=True)]
    cells_mm = np.stack(np.meshgrid(*axes_mm, indexing="ij"), axis=-1).reshape(-1, 2)

    tree = KDTree(points_mm)
    spacing_mm = float(np.median(np.asarray(tree.query(points_mm, k=2)[0])[:, 1]))
    distance_mm, nearest = map(np.asarray, tree.query(cells_mm))
    reach_mm = _HALF_DIAGONAL * max(surface.footprint_mm, CELL_MM)
    reached = distance_mm <= max(_HALF_DIAGONAL * spacing_mm, reach_mm)
    cells_mm, distance_mm, nearest = cells_mm[reached], distance_mm[reached], nearest[reached]

    ideal_z_mm, ideal_slope = panel.profile(surface.x_mm)
    absent = np.zeros_like(ideal_z_mm)
    deviations = np.column_stack(
        [
            absent if surface.z_mm is None else surface.z_mm - ideal_z_mm,
            absent if surface.slope_x is None else surface.slope_x - ideal_slope,
            absent if surface.slope_y is None else surface.slope_y,
        ]
    )
    try:
        between = LinearNDInterpolator(points_mm, deviations)(cells_mm)
    except QhullError:  # a single section has no triangles
        between = deviations[nearest]
    height_mm, slope_x, slope_y = np.where(np.isnan(between), deviations[nearest], between).T

    ideal_z_mm, ideal_slope = panel.profile(cells_mm[:, 0])
    return Surface(
        x_mm=cells_mm[:, 0],
        y_mm=cells_mm[:, 1],
        z_mm=None if surface.z_mm is None else ideal_z_mm + height_mm,
        slope_x=None if surface.slope_x is None else ideal_slope + slope_x,
        slope_y=None if surface.slope_y is None else slope_y,
        measured=surface.measured[nearest] & (distance_mm <= reach_mm),
    )
