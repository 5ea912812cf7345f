"""Slopes give a shape but no height. The height comes from what the mirror lies on."""

import numpy as np

from ...model.arrays import Floats
from ...model.errors import InputError
from ...model.lab import LabScan
from ..spline import Spline

_SUPPORT_REACH_MM = 40.0
_FLAT_SAMPLE_MM = 20.0


class Seat:
    """The places where the mirror has its design height: the supports, or all of a flat mirror."""

    def __init__(self, scan: LabScan, x_mm: Floats, y_mm: Floats) -> None:
        self._supports: list[int] = []
        if scan.panel.parabola is None:
            # One spot for each square, so that area has equal weight.
            square = np.round(x_mm / _FLAT_SAMPLE_MM) + 1e4 * np.round(y_mm / _FLAT_SAMPLE_MM)
            self.places_mm = np.column_stack([x_mm, y_mm])[np.unique(square, return_index=True)[1]]
            return
        self._supports = [
            number
            for number, (x, y) in enumerate(scan.panel.supports_mm, start=1)
            if ((x_mm - x) ** 2 + (y_mm - y) ** 2).min() < _SUPPORT_REACH_MM**2
        ]
        if not self._supports:
            raise InputError(
                scan.origin,
                "its spots reach none of the four supports, so the mirror's height is unknown",
                "Scan the panel's whole length, and check the panel type and greyThres",
            )
        self.places_mm = scan.panel.supports_mm[np.array(self._supports) - 1]

    def seated(self, bump: Spline) -> Spline:
        """By the median, which lets one high support show as itself and not lift the whole map."""
        heights_mm = np.sort(bump.at(*self.places_mm.T)[0])
        middle = len(heights_mm) // 2
        return bump.raised(-float(heights_mm[middle] + heights_mm[-1 - middle]) / 2)

    def support_heights_mm(self, bump: Spline) -> dict[int, float]:
        """Over each support that the spots reach, by its number."""
        return dict(zip(self._supports, bump.at(*self.places_mm.T)[0].tolist(), strict=False))
