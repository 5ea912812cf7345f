"""From lines of sight to the mirror's shape.

A spot gives a normal only once its point on the mirror is known, and that point depends on the
shape. So: start from the design, take the normals, integrate them, and go round again.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Bools, Floats, Ints, rms
from ...model.errors import InputError
from ...model.lab import UNNUMBERED, LabScan, Spots
from ...model.panel import Panel, Span
from ...model.progress import Progress
from ..reach import distance_to_nearest_mm
from ..spline import Spline
from .detection import Detections
from .numbering import find_runs, number_by_position, number_from_doublets
from .rays import Hits, Rays, apparent_sources_mm, hit, hit_design, lines_of_sight, slopes_seen

_KNOT_MM = 20.0
_CONVERGED_MM = 0.001
_MOST_ITERATIONS = 40
_FEWEST_SPOTS = 200
_BEYOND_OUTLINE_MM = 400.0
_BESIDE_ROW_MM = 300.0
_NEAR_ROW_MM = 50.0
_VOUCHED_MM = 25.0
_SUPPORT_REACH_MM = 40.0
_PATCH_MM = 100.0
_OUTLIER_SIGMAS = 7.0
_NEVER_OUTLIER_RAD = 0.2e-3
_CHECK_SETTINGS = (
    "Check that the settings and the panel type belong to this scan, "
    "and that the folders 0 and 1 are not swapped"
)


@dataclass(frozen=True, eq=False)
class Solution:
    bump: Spline
    """The mirror's height minus the design's."""
    spots: Spots
    misfits_mm: Floats
    """Where spots fell that belong to the row, but that the surface does not explain."""
    residual_rad: float
    systematic_rad: float
    """The part of the residual that is not noise."""
    support_heights_mm: dict[int, float]
    """The bump over each support that the spots reach, by the support's number."""
    iterations: int


def solve(scan: LabScan, found: Detections, progress: Progress) -> Solution:
    panel = scan.panel
    panel_from_array = scan.rig.panel_from_array(panel)
    sources_mm = scan.rig.sources_panel_mm(panel)
    kept, rays, hits, apparent_mm = _plausible_spots(scan, found)
    camera = found.camera[kept]
    shot = found.frame[kept] * len(scan.rig.cameras) + camera
    runs = find_runs(shot, apparent_mm)
    source = number_from_doublets(shot, apparent_mm, runs)
    used = source != UNNUMBERED
    if used.sum() < _FEWEST_SPOTS:
        raise InputError(
            scan.origin,
            f"{len(kept)} spots were found, but too few frames show the doublet to number them",
            _CHECK_SETTINGS,
        )

    bump = Spline.zero(*_spans_mm(panel, hits.point_mm[np.isfinite(runs.step_mm[:, 0])]), _KNOT_MM)
    seen = slopes_seen(rays.direction, hits.point_mm, sources_mm[source])
    for iteration in range(1, _MOST_ITERATIONS + 1):
        progress("Fitting the surface", 1 - 0.7 ** (iteration - 1))
        x_mm, y_mm, _ = hits.point_mm[used].T
        slope_x, slope_y = seen[used].T
        bump = bump.fitted_to(x_mm, y_mm, slope_x - panel.profile(x_mm)[1], slope_y)
        bump, support_heights_mm = _seated(bump, scan, hits.point_mm[used])

        before, hits = hits, hit(rays, panel, bump, hits.distance_mm)
        change_mm = np.abs(hits.point_mm[used, 2] - before.point_mm[used, 2]).max()
        if not np.isfinite(hits.point_mm).all() or change_mm > _BEYOND_OUTLINE_MM:
            break
        vouched = _near_own_spots(hits.point_mm, camera, used, source == UNNUMBERED)
        apparent_mm = apparent_sources_mm(rays, hits, panel_from_array)
        source = number_by_position(source, apparent_mm, runs, vouched)

        seen = slopes_seen(rays.direction, hits.point_mm, sources_mm[source])
        residual_rad = np.arctan(seen) - np.arctan(hits.slopes)
        fitted, used = used, (source != UNNUMBERED) & _agreeing(residual_rad, used)
        if iteration > _MOST_ITERATIONS // 2:
            used &= fitted  # a spot on the verge must not go in and out for ever
        if change_mm < _CONVERGED_MM and np.mean(used != fitted) < 1e-4:
            near_row = vouched & (np.abs(apparent_mm[:, 0]) < _NEAR_ROW_MM)
            return Solution(
                bump=bump,
                spots=Spots(
                    camera=found.camera,
                    frame=found.frame,
                    pixel=found.pixel,
                    source=_for_all_spots(source[used], kept, used, UNNUMBERED),
                    mirror_panel_mm=_for_all_spots(hits.point_mm[used], kept, used, np.nan),
                ),
                misfits_mm=hits.point_mm[~used & (near_row | (source != UNNUMBERED))],
                residual_rad=rms(residual_rad[used]),
                systematic_rad=_systematic_rad(
                    residual_rad[used], hits.point_mm[used], camera[used]
                ),
                support_heights_mm=support_heights_mm,
                iterations=iteration,
            )
    raise InputError(scan.origin, "no one surface explains the spots", _CHECK_SETTINGS)


def _plausible_spots(scan: LabScan, found: Detections) -> tuple[Bools, Rays, Hits, Floats]:
    """Leave out what cannot be a source seen in this panel, such as a glint on the wall."""
    rays = lines_of_sight(scan, found)
    hits = hit_design(rays, scan.panel)
    apparent_mm = apparent_sources_mm(rays, hits, scan.rig.panel_from_array(scan.panel))
    kept = scan.panel.contains(hits.point_mm[:, 0], hits.point_mm[:, 1], _BEYOND_OUTLINE_MM)
    kept &= np.abs(apparent_mm[:, 0]) < _BESIDE_ROW_MM
    hits = Hits(hits.distance_mm[kept], hits.point_mm[kept], hits.slopes[kept])
    return kept, rays.select(kept), hits, apparent_mm[kept]


def _for_all_spots(values: NDArray[Any], kept: Bools, used: Bools, others: float) -> NDArray[Any]:
    spread = np.full((len(kept), *values.shape[1:]), others, values.dtype)
    spread[np.flatnonzero(kept)[used]] = values
    return spread


def _spans_mm(panel: Panel, points_mm: Floats) -> tuple[Span, Span]:
    """The design's outline, widened to where the spots fall."""
    low_mm = np.minimum(points_mm[:, :2].min(axis=0), (panel.extent_x_mm[0], panel.extent_y_mm[0]))
    high_mm = np.maximum(points_mm[:, :2].max(axis=0), (panel.extent_x_mm[1], panel.extent_y_mm[1]))
    (x_low, y_low), (x_high, y_high) = low_mm - _KNOT_MM, high_mm + _KNOT_MM
    return (x_low, x_high), (y_low, y_high)


def _seated(bump: Spline, scan: LabScan, points_mm: Floats) -> tuple[Spline, dict[int, float]]:
    """Give the mirror its height: the design's, over the supports.

    The median of the four lets one high support show as itself and not lift the whole map.
    A flat mirror has a stated height instead.
    """
    if scan.panel.parabola is None:
        # One spot for each knot, so that area has equal weight.
        knots = np.round(points_mm[:, :2] / _KNOT_MM) @ (1.0, 1e4)
        spread_mm = points_mm[np.unique(knots, return_index=True)[1], :2]
        return bump.raised(-float(np.median(bump.at(*spread_mm.T)[0]))), {}
    supports_mm = scan.panel.supports_mm
    reached = distance_to_nearest_mm(points_mm, supports_mm) < _SUPPORT_REACH_MM
    if not reached.any():
        raise InputError(
            scan.origin,
            "its spots reach none of the four supports, so the mirror's height is unknown",
            "Scan the panel's whole length, and check the panel type and greyThres",
        )
    heights_mm = bump.at(*supports_mm[reached].T)[0]
    level_mm = float(np.median(heights_mm))
    numbers = (np.flatnonzero(reached) + 1).tolist()
    return bump.raised(-level_mm), dict(zip(numbers, (heights_mm - level_mm).tolist(), strict=True))


def _near_own_spots(points_mm: Floats, camera: Ints, used: Bools, asked: Bools) -> Bools:
    """Each camera vouches for its own spots only, or a stale calibration would renumber them."""
    near = np.zeros_like(used)
    for number in np.unique(camera[asked]):
        own = camera == number
        distance_mm = distance_to_nearest_mm(points_mm[own & used], points_mm[own & asked])
        near[own & asked] = distance_mm < _VOUCHED_MM
    return near


def _agreeing(residual_rad: Floats, fitted: Bools) -> Bools:
    """Spots near the surface, by the RMS of those fitted.

    A median-based scale would be a fault here: under a stale calibration it drops the spots that
    show the cameras' disagreement, until what is left fits a wrong surface well.
    """
    limit_rad = max(_OUTLIER_SIGMAS * rms(residual_rad[fitted]), _NEVER_OUTLIER_RAD)
    return np.asarray((np.abs(residual_rad) < limit_rad).all(axis=1))


def _systematic_rad(residual_rad: Floats, points_mm: Floats, camera: Ints) -> float:
    """RMS of each camera's mean residual over patches, in which the spots' noise cancels."""
    patch_x, patch_y = ((points_mm[:, :2] - points_mm[:, :2].min(axis=0)) // _PATCH_MM).T
    key = (patch_x * (patch_y.max() + 1) + patch_y) * (camera.max() + 1) + camera
    patch = key.astype(int)
    means = [np.bincount(patch, axis)[patch] / np.bincount(patch)[patch] for axis in residual_rad.T]
    return rms(np.array(means))
