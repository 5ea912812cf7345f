"""The points on the 10 mm grid, in the trough's own frame."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, robust_sd
from ...model.fitted import Sections, Step
from ...model.panel import Panel
from ...model.surface import CELL_MM, Surface, cell_centres_mm
from ..reach import distance_to_nearest_mm
from .sections import risen_mm

SMOOTHING_MM = 10.0
"""The σ of the window over which a slope is taken. Heights are too noisy for a smaller one."""
_BIN_MM = 2.0
_MEASURED_WITHIN_MM = 7.0
_FILLED_WITHIN_MM = 15.0


@dataclass(frozen=True, eq=False)
class Axis:
    """The straight line through the sections' vertices, steps aside. The receiver follows it."""

    origin_mm: Floats
    lean: Floats
    """Of x, y and z for each mm along y."""

    @classmethod
    def through(cls, sections: Sections, steps: tuple[Step, ...]) -> "Axis":
        y_mm, risen = sections.y_mm, risen_mm(steps, sections.y_mm)
        heights_mm = sections.vertex_z_mm - risen + risen.mean()
        terms = np.column_stack([np.ones_like(y_mm), (y_mm - y_mm.mean())])
        vertices_mm = np.column_stack([sections.vertex_x_mm, 0 * y_mm, heights_mm])
        middle_mm, lean = np.linalg.lstsq(terms, vertices_mm)[0]
        return cls(middle_mm - y_mm.mean() * lean, lean)

    def in_trough_mm(self, points_mm: Floats) -> Floats:
        return points_mm - self.origin_mm - points_mm[..., 1:2] * self.lean


def sample(points_mm: Floats, steps: tuple[Step, ...], panel: Panel, focal_mm: float) -> Surface:
    """A local plane is fitted to the heights over the mean parabola, with the steps taken out."""
    x_mm, y_mm, z_mm = points_mm.T
    bump_mm = z_mm - x_mm**2 / (4 * focal_mm) - risen_mm(steps, y_mm)
    axes_mm = [cell_centres_mm(*span) for span in (panel.extent_x_mm, panel.extent_y_mm)]
    cells_mm = np.stack(np.meshgrid(*axes_mm, indexing="ij"), axis=-1).reshape(-1, 2)
    rough_mm = _local_planes(points_mm[:, :2], bump_mm, axes_mm)[0]
    nearest = np.round((points_mm[:, :2] - cells_mm[0]) / CELL_MM).astype(int)
    off_mm = bump_mm - rough_mm[tuple(nearest.clip(0, np.array(rough_mm.shape) - 1).T)]
    fits = np.abs(off_mm) < max(6 * robust_sd(off_mm), 0.3)
    planes = _local_planes(points_mm[fits, :2], bump_mm[fits], axes_mm)
    height_mm, slope_x, slope_y = planes.reshape(3, -1)

    distance_mm = distance_to_nearest_mm(points_mm[fits], cells_mm, 1.0)
    across_mm, along_mm = cells_mm.T
    return Surface(
        x_mm=across_mm,
        y_mm=along_mm,
        z_mm=height_mm + across_mm**2 / (4 * focal_mm) + risen_mm(steps, along_mm),
        slope_x=slope_x + across_mm / (2 * focal_mm),
        slope_y=slope_y,
        measured=distance_mm <= _MEASURED_WITHIN_MM,
    ).select(distance_mm <= _FILLED_WITHIN_MM)


def _local_planes(places_mm: Floats, values_mm: Floats, axes_mm: list[Floats]) -> Floats:
    """Value and both slopes, [quantity, x, y]. The Gaussian weights part into the two axes."""
    bins = np.round(places_mm / _BIN_MM).astype(int)
    first = bins.min(axis=0)
    shape = tuple(np.ptp(bins, axis=0) + 1)
    flat = np.ravel_multi_index(tuple((bins - first).T), shape)
    counts, sums = (np.bincount(flat, w, np.prod(shape)).reshape(shape) for w in (None, values_mm))
    windows = []
    for axis, cells_mm in enumerate(axes_mm):
        off = ((np.arange(shape[axis]) + first[axis]) * _BIN_MM - cells_mm[:, None]) / SMOOTHING_MM
        windows.append([np.exp(-np.minimum(off**2, 100) / 2) * off**power for power in range(3)])
    powers = ((0, 0), (1, 0), (0, 1))
    normal = np.array(
        [[windows[0][p + r] @ counts @ windows[1][q + s].T for r, s in powers] for p, q in powers]
    ).transpose(2, 3, 0, 1)
    pull = np.stack([windows[0][p] @ sums @ windows[1][q].T for p, q in powers], axis=-1)
    planes = np.linalg.solve(normal + np.diag([1e-9, 1e-2, 1e-2]), pull[..., None])[..., 0]
    return np.moveaxis(planes / (1.0, SMOOTHING_MM, SMOOTHING_MM), -1, 0)
