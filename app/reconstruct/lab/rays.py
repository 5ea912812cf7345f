"""Follow each spot's ray from the camera to the mirror and on to the source array."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Bools, Floats, normal_from_slopes, reflect, unit
from ...model.lab import LabScan
from ...model.panel import Panel
from ...model.rigid import Rigid
from ..spline import Spline
from .detection import Detections


@dataclass(frozen=True, eq=False)
class Rays:
    """Lines of sight in the panel frame, one for each spot."""

    origin_mm: Floats
    direction: Floats

    def at(self, distance_mm: Floats) -> Floats:
        return self.origin_mm + distance_mm[:, None] * self.direction

    def select(self, chosen: Bools) -> "Rays":
        return Rays(self.origin_mm[chosen], self.direction[chosen])


@dataclass(frozen=True, eq=False)
class Hits:
    """Where the rays meet a mirror, and its slopes (x, y) there."""

    distance_mm: Floats
    point_mm: Floats
    slopes: Floats


def lines_of_sight(scan: LabScan, found: Detections) -> Rays:
    direction = np.empty((len(found.pixel), 3))
    for number, camera in enumerate(scan.rig.cameras):
        own = found.camera == number
        direction[own] = camera.lab_from_camera.directions(camera.lens.rays(found.pixel[own]))
    return Rays(scan.rig.lens_centres_panel_mm(scan.panel)[found.camera, found.frame], direction)


def hit_design(rays: Rays, panel: Panel) -> Hits:
    """Hits on the endless ideal mirror; NaN for a ray that has none."""
    level_mm = panel.profile(np.array(panel.support_x_mm))[0].mean()
    with np.errstate(all="ignore"):
        start_mm = (level_mm - rays.origin_mm[:, 2]) / rays.direction[:, 2]
        return hit(rays, panel, None, np.where(start_mm > 0, start_mm, np.nan), steps=5)


def hit(rays: Rays, panel: Panel, bump: Spline | None, start_mm: Floats, steps: int = 2) -> Hits:
    """Hits on the design plus `bump`, by Newton's method from distances that are nearly right."""
    distance_mm = start_mm
    for _ in range(steps):
        x_mm, y_mm, z_mm = rays.at(distance_mm).T
        mirror_z_mm, slope_x = panel.profile(x_mm)
        slope_y: Floats = np.zeros_like(slope_x)
        if bump is not None:
            bump_mm, bump_slope_x, slope_y = bump.at(x_mm, y_mm)
            mirror_z_mm, slope_x = mirror_z_mm + bump_mm, slope_x + bump_slope_x
        along_x, along_y, along_z = rays.direction.T
        closing = along_z - slope_x * along_x - slope_y * along_y
        distance_mm = distance_mm + (mirror_z_mm - z_mm) / closing
    return Hits(distance_mm, rays.at(distance_mm), np.column_stack([slope_x, slope_y]))


def apparent_sources_mm(rays: Rays, hits: Hits, panel_from_array: Rigid) -> Floats:
    """(x, y) on the array's face where each spot's light would start, were the mirror as hit."""
    array_from_panel = panel_from_array.inverse()
    start_mm = array_from_panel.points(hits.point_mm)
    onward = reflect(rays.direction, normal_from_slopes(*hits.slopes.T))
    onward = array_from_panel.directions(onward)
    with np.errstate(all="ignore"):
        return np.asarray(start_mm[:, :2] - onward[:, :2] * (start_mm[:, 2:] / onward[:, 2:]))


def slopes_seen(direction: Floats, point_mm: Floats, source_mm: Floats) -> Floats:
    """The (x, y) slopes at which a mirror sends each source's light back along its ray."""
    normal = unit(source_mm - point_mm) - direction
    return -normal[:, :2] / normal[:, 2:]
