"""The receiver tube, and the sun's light from one point of the mirror to its spot on the tube."""

import numpy as np

from ..model.arrays import Floats, unit
from ..model.panel import Panel, Parabola
from ..optics.intercept import Reflection
from ..optics.solar_spot import solar_spot
from .shapes import arrow_head, merged, rod, segments, sheet
from .stage import Look, Part, stroke

SUN_COLOUR = "#ffb703"
SPOT_COLOUR = "#fff3b0"
MISS_COLOUR = "#ff5d5d"
TUBE_COLOUR = "#55657c"
_SUN_RAY_MM = 1900.0
_PAST_TUBE_MM = 260.0
_OFF_TUBE_MM = 0.6
_RIM_RAY_EVERY = 8


def receiver(panel: Panel, parabola: Parabola, ray: Reflection | None) -> dict[str, Part]:
    """The tube over the panel, continued as far as the ray needs it."""
    along_mm = list(panel.extent_y_mm)
    if ray is not None:
        reached_mm = float(nearest_to_tube_mm(ray)[1])
        along_mm += [reached_mm - _PAST_TUBE_MM, reached_mm + _PAST_TUBE_MM]
    x_mm, _, z_mm = parabola.focus_panel_mm
    ends_mm = (x_mm, min(along_mm), z_mm), (x_mm, max(along_mm), z_mm)
    tube = rod(*ends_mm, parabola.receiver_diameter_mm / 2, sides=48)
    return {"tube": Part(tube, Look(TUBE_COLOUR, ambient=0.35))}


def nearest_to_tube_mm(ray: Reflection) -> Floats:
    return np.asarray(ray.point_mm[0] + ray.path_mm[0] * ray.reflected[0])


def sun_ray(parabola: Parabola, ray: Reflection, drawn_at_mm: Floats) -> dict[str, Part]:
    """The light leaves the point as drawn, in relief, but lands where the true mirror sends it."""
    spot = solar_spot(ray, parabola)
    outward = unit((spot.end_mm - parabola.focus_panel_mm) * (1.0, 0.0, 1.0))
    on_tube = sheet(spot.end_mm + _OFF_TUBE_MM * outward, spot.hits)
    beyond_mm = spot.end_mm + _PAST_TUBE_MM * spot.direction
    end_mm = np.where(spot.hits[..., None], spot.end_mm, beyond_mm)
    rim_mm, rim_hits = end_mm[-1, ::_RIM_RAY_EVERY], spot.hits[-1, ::_RIM_RAY_EVERY]

    sun_mm = drawn_at_mm - _SUN_RAY_MM * ray.sunlight
    centre_mm = end_mm[0, 0]
    onward = unit(centre_mm - drawn_at_mm)
    beam = [
        rod(sun_mm, drawn_at_mm, 2.5, sides=8),
        arrow_head((sun_mm + drawn_at_mm) / 2, ray.sunlight, 70.0),
        arrow_head((centre_mm + drawn_at_mm) / 2, onward, 70.0),
    ]
    return {
        "beam": Part(merged(beam), Look(SUN_COLOUR, ambient=0.8)),
        "caught": Part(segments(rim_mm[rim_hits], drawn_at_mm), stroke(SUN_COLOUR, 0.7)),
        "missed": Part(segments(rim_mm[~rim_hits], drawn_at_mm), stroke(MISS_COLOUR)),
        "spot": Part(on_tube, Look(SPOT_COLOUR, ambient=1.0)),
    }
