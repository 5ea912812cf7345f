"""How bad a figure could be, given what a measurement left open. A pass must survive that."""

import math
from dataclasses import replace

import numpy as np

from ..model.arrays import Floats
from ..model.maps import HEIGHT, INTERCEPT, SLOPE_X, SLOPE_Y, MapKind
from ..model.result import Result
from ..model.surface import Surface
from .deviation import deviation
from .intercept import reflect_sun
from .maps import PanelMaps

_COST_IN_A_HOLE = {SLOPE_X: 20.0**2, SLOPE_Y: 20.0**2, HEIGHT: 2.0**2, INTERCEPT: 1.0}
_WORST_POINTS_SHARE = 0.01
"""A real panel is worst at its rim, where a strip can be as bad as this share of the rest."""


class WorstCase:
    """Works on costs, which add: a point's squared deviation, or the light that it loses."""

    def __init__(self, result: Result, judged: Surface) -> None:
        self._panel, self._hole_share = result.panel, result.hole_share
        self._strip_share = PanelMaps(result.surface, result.panel).strip_share
        self._surfaces = [judged]
        if result.doubtful_tilt_rad and not result.limits.own_shape:
            self._surfaces.append(self._untilted(judged, *result.doubtful_tilt_rad))

    @property
    def causes(self) -> str:
        present = {
            "the cells that could not be followed": self._hole_share > 0,
            "the unmeasured strips": self._strip_share > 0,
            "a tilt that may be the instrument's": len(self._surfaces) > 1,
        }
        return ", or ".join(cause for cause, applies in present.items() if applies)

    def rms(self, kind: MapKind) -> float:
        """In the map's unit, of a deviation that the surface gives."""
        return math.sqrt(self._cost(kind, 0.0))

    def intercept(self, sun_angle_rad: float) -> float:
        return 1 - self._cost(INTERCEPT, sun_angle_rad)

    def _cost(self, kind: MapKind, sun_angle_rad: float) -> float:
        means = []
        for surface in self._surfaces:
            costs = np.sort(self._point_costs(surface, kind, sun_angle_rad))
            mean, worst = costs.mean(), costs[-math.ceil(_WORST_POINTS_SHARE * len(costs)) :].mean()
            in_holes = self._hole_share * max(_COST_IN_A_HOLE[kind] - mean, 0)
            means.append(float(mean + in_holes + self._strip_share * (worst - mean)))
        return max(means)

    def _point_costs(self, surface: Surface, kind: MapKind, sun_angle_rad: float) -> Floats:
        if kind is INTERCEPT and self._panel.parabola:
            return 1 - reflect_sun(surface, self._panel.parabola, sun_angle_rad).intercept
        return deviation(surface, self._panel).by_kind[kind] ** 2

    def _untilted(self, surface: Surface, along_x: float, along_y: float) -> Surface:
        middle_x_mm, middle_y_mm = self._panel.supports_mm.mean(axis=0)
        rise_mm = along_x * (surface.x_mm - middle_x_mm) + along_y * (surface.y_mm - middle_y_mm)
        return replace(
            surface,
            z_mm=None if surface.z_mm is None else surface.z_mm - rise_mm,
            slope_x=None if surface.slope_x is None else surface.slope_x - along_x,
            slope_y=None if surface.slope_y is None else surface.slope_y - along_y,
        )
