"""The figures of a result. They use the measured points alone, equally weighted."""

import math
from dataclasses import dataclass

from ..model.arrays import Floats, rms
from ..model.maps import DEVIATION_MAPS, MapKind
from ..model.result import Result
from .deviation import deviation
from .intercept import mean_intercept
from .maps import PanelMaps


@dataclass(frozen=True)
class Spread:
    rms: float
    sd: float
    mean: float

    @classmethod
    def of(cls, values: Floats | None, scale: float = 1.0) -> "Spread | None":
        if values is None:
            return None
        scaled = values * scale
        return cls(rms(scaled), float(scaled.std()), float(scaled.mean()))


@dataclass(frozen=True)
class Figures:
    points: int
    filled_points: int
    coverage: float
    slope_x_mrad: Spread | None
    slope_y_mrad: Spread | None
    height_mm: Spread | None
    intercept: dict[float, float]
    """By sun angle in degrees; empty for a flat mirror."""

    @property
    def spreads(self) -> list[tuple[MapKind, Spread | None]]:
        spreads = (self.slope_x_mrad, self.slope_y_mrad, self.height_mm)
        return list(zip(DEVIATION_MAPS, spreads, strict=True))


def figures(result: Result, maps: PanelMaps) -> Figures:
    measured = result.surface.select(result.surface.measured)
    off = deviation(measured, result.panel)
    by_angle = {
        angle_deg: mean_intercept(measured, result.panel, math.radians(angle_deg))
        for angle_deg in result.angles_deg
    }
    return Figures(
        points=len(measured.x_mm),
        filled_points=len(result.surface.x_mm) - len(measured.x_mm),
        coverage=maps.coverage,
        slope_x_mrad=Spread.of(off.slope_x_rad, 1e3),
        slope_y_mrad=Spread.of(off.slope_y_rad, 1e3),
        height_mm=Spread.of(off.height_mm),
        intercept={angle: mean for angle, mean in by_angle.items() if mean is not None},
    )
