"""Where the rays of one point's reflected cone meet the tube."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Bools, Floats, dot, unit
from ..model.panel import Parabola
from .intercept import SUN_HALF_ANGLE_RAD, Reflection


@dataclass(frozen=True, eq=False)
class SolarSpot:
    """Rays indexed [ring, spoke], from the cone's axis to its rim, in the panel frame."""

    direction: Floats
    end_mm: Floats
    """On the tube; for a ray that misses, where it passes nearest."""
    hits: Bools


def solar_spot(ray: Reflection, parabola: Parabola, rings: int = 24, spokes: int = 96) -> SolarSpot:
    """For the first point of `ray`. The rings enclose equal areas; the last spoke is the first."""
    axis, start_mm = ray.reflected[0], ray.point_mm[0]
    sideways = unit(np.cross(axis, (0.0, 1.0, 0.0)))
    turn_rad = np.linspace(0, 2 * np.pi, spokes + 1)[:, None]
    outward = np.cos(turn_rad) * sideways + np.sin(turn_rad) * np.cross(axis, sideways)
    off_axis_rad = SUN_HALF_ANGLE_RAD * np.sqrt(np.linspace(0, 1, rings + 1))
    direction = unit(axis + off_axis_rad[:, None, None] * outward)

    across = direction * (1.0, 0.0, 1.0)
    to_axis_mm = (parabola.focus_panel_mm - start_mm) * (1.0, 0.0, 1.0)
    nearest_mm = dot(across, to_axis_mm) / dot(across, across)
    gap_mm = nearest_mm[..., None] * across - to_axis_mm
    inside_mm2 = ray.tube_radius_mm**2 - dot(gap_mm, gap_mm)
    path_mm = nearest_mm - np.sqrt(np.maximum(inside_mm2, 0) / dot(across, across))
    hits = (inside_mm2 > 0) & (path_mm > 0)
    return SolarSpot(direction, start_mm + path_mm[..., None] * direction, hits)
