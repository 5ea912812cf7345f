"""A panel with known defects."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.arrays import Floats
from ..model.panel import Panel
from ..model.surface import Surface, cell_centres_mm

_STEP_MM = 0.01


@dataclass(frozen=True)
class Dent:
    x_mm: float
    y_mm: float
    depth_mm: float
    radius_mm: float
    """The σ of its Gaussian bell."""


@dataclass(frozen=True)
class Defects:
    sag_mm: float = 0.0
    """How far the mirror hangs midway between the two pairs of supports."""
    twist_mm: float = 0.0
    """Supports 1 and 4 are this much higher, 2 and 3 this much lower."""
    waviness_mrad: float = 0.0
    """The peak slope of ripples across the curvature."""
    wavelength_mm: float = 300.0
    dents: tuple[Dent, ...] = ()
    high_support_mm: float = 0.0
    high_support: int = 4


@dataclass(frozen=True)
class Mirror:
    panel: Panel
    defects: Defects

    def at(self, x_mm: Floats, y_mm: Floats) -> tuple[Floats, Floats, Floats]:
        """Height (mm), x slope and y slope in the panel frame."""
        ideal_z_mm, ideal_slope = self.panel.profile(x_mm)
        bump = self._bump_mm
        return (
            ideal_z_mm + bump(x_mm, y_mm) - self._level_mm,
            ideal_slope
            + (bump(x_mm + _STEP_MM, y_mm) - bump(x_mm - _STEP_MM, y_mm)) / 2 / _STEP_MM,
            (bump(x_mm, y_mm + _STEP_MM) - bump(x_mm, y_mm - _STEP_MM)) / 2 / _STEP_MM,
        )

    def truth(self) -> Surface:
        x_mm, y_mm = self._cells_mm()
        return Surface(x_mm, y_mm, *self.at(x_mm, y_mm), measured=np.ones(len(x_mm), bool))

    def _cells_mm(self) -> tuple[Floats, Floats]:
        extents = (self.panel.extent_x_mm, self.panel.extent_y_mm)
        x_mm, y_mm = np.meshgrid(*(cell_centres_mm(*extent) for extent in extents))
        return x_mm.ravel(), y_mm.ravel()

    def _bump_mm(self, x_mm: Floats, y_mm: Floats) -> Floats:
        u, v = self._between_supports(x_mm, y_mm)
        first, second, third, fourth = self._seating_mm
        seating_mm = (1 - u) * ((1 - v) * first + v * second) + u * ((1 - v) * third + v * fourth)
        return np.asarray(self._own_shape_mm(x_mm, y_mm) + seating_mm)

    def _own_shape_mm(self, x_mm: Floats, y_mm: Floats) -> Floats:
        defects = self.defects
        u, _ = self._between_supports(x_mm, y_mm)
        wave_per_mm = 2 * np.pi / defects.wavelength_mm
        height_mm = -4 * defects.sag_mm * u * (1 - u)
        height_mm += defects.waviness_mrad * 1e-3 / wave_per_mm * np.sin(wave_per_mm * x_mm)
        for dent in defects.dents:
            distance2_mm2 = (x_mm - dent.x_mm) ** 2 + (y_mm - dent.y_mm) ** 2
            height_mm -= dent.depth_mm * np.exp(-distance2_mm2 / (2 * dent.radius_mm**2))
        return height_mm

    def _between_supports(self, x_mm: Floats, y_mm: Floats) -> tuple[Floats, Floats]:
        (x_low, x_high), (y_low, y_high) = self.panel.support_x_mm, self.panel.support_y_mm
        return (x_mm - x_low) / (x_high - x_low), (y_mm - y_low) / (y_high - y_low)

    @cached_property
    def _seating_mm(self) -> Floats:
        """What each support adds, so that the mirror rests on all four."""
        heights_mm = self.defects.twist_mm * np.array([1.0, -1.0, -1.0, 1.0])
        heights_mm[self.defects.high_support - 1] += self.defects.high_support_mm
        return np.asarray(heights_mm - self._own_shape_mm(*self.panel.supports_mm.T))

    @cached_property
    def _level_mm(self) -> float:
        """A flat mirror's stated height is that of its surface, not of its supports."""
        return 0.0 if self.panel.parabola else float(np.median(self._bump_mm(*self._cells_mm())))
