"""Where one point's reflected cone of sunlight meets the tube. Each function takes the first point
of a `Reflection`, in its frame."""

import numpy as np

from ..model.arrays import Bools, Floats, dot, unit
from ..model.tracing import SUN_HALF_ANGLE_RAD
from .intercept import Reflection

_ACROSS = np.array([1.0, 0.0, 1.0])


def rim_rays(
    ray: Reflection, count: int, half_angle_rad: float = SUN_HALF_ANGLE_RAD
) -> tuple[Floats, Bools]:
    """Where rays round the cone's rim end, and which hit. One that misses ends beside the tube."""
    axis, start_mm = ray.reflected[0], ray.point_mm[0]
    sideways = unit(np.cross(axis, (0.0, 1.0, 0.0)))
    turn_rad = np.linspace(0, 2 * np.pi, count, endpoint=False)[:, None]
    outward = np.cos(turn_rad) * sideways + np.sin(turn_rad) * np.cross(axis, sideways)
    direction = unit(axis + half_angle_rad * outward)

    across = direction * _ACROSS
    to_axis_mm = (ray.tube_mm - start_mm) * _ACROSS
    nearest_mm = dot(across, to_axis_mm) / dot(across, across)
    gap_mm = nearest_mm[:, None] * across - to_axis_mm
    inside_mm2 = ray.tube_radius_mm**2 - dot(gap_mm, gap_mm)
    path_mm = nearest_mm - np.sqrt(np.maximum(inside_mm2, 0) / dot(across, across))
    return start_mm + path_mm[:, None] * direction, (inside_mm2 > 0) & (path_mm > 0)


def lit_strips_mm(ray: Reflection, count: int) -> Floats:
    """The solar spot as lit stretches of lines along the tube, indexed [line, end].

    NaN for a line that the cone does not reach.
    """
    axis, start_mm = ray.reflected[0], ray.point_mm[0]
    from_axis_mm = (start_mm - ray.tube_mm) * _ACROSS
    facing_rad = np.arctan2(from_axis_mm[2], from_axis_mm[0])
    in_sight_rad = np.arccos(min(ray.tube_radius_mm / float(np.linalg.norm(from_axis_mm)), 1.0))
    round_rad = facing_rad + np.linspace(-in_sight_rad, in_sight_rad, count)
    outward = np.column_stack([np.cos(round_rad), np.zeros(count), np.sin(round_rad)])
    to_line_mm = ray.tube_radius_mm * outward - from_axis_mm

    # A point s along such a line is on the cone where (a + s axis_y)² = cos² (d² + s²).
    cos2 = np.cos(SUN_HALF_ANGLE_RAD) ** 2
    a, lead = dot(to_line_mm, axis), cos2 - axis[1] ** 2
    with np.errstate(invalid="ignore"):
        half_mm = np.sqrt(cos2 * (a * a - lead * dot(to_line_mm, to_line_mm))) / lead
    middle_mm = np.where(a > 0, a * axis[1] / lead, np.nan)
    along_mm = middle_mm[:, None] + half_mm[:, None] * (-1.0, 1.0)
    return np.asarray(start_mm + to_line_mm[:, None] + along_mm[..., None] * (0.0, 1.0, 0.0))
