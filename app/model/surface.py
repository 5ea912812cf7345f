"""A measured surface: the value in which every method ends."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Bools, Floats

CELL_MM = 10.0
"""Maps and `surface.csv` have their points at multiples of this."""


@dataclass(frozen=True, eq=False)
class Surface:
    """Points in the panel frame, with slopes as tangents. What was not seen is None, not zero."""

    x_mm: Floats
    y_mm: Floats
    z_mm: Floats | None
    slope_x: Floats
    slope_y: Floats | None
    measured: Bools
    """False where the values are filled in from the neighbourhood."""

    def select(self, chosen: Bools) -> "Surface":
        return Surface(
            x_mm=self.x_mm[chosen],
            y_mm=self.y_mm[chosen],
            z_mm=None if self.z_mm is None else self.z_mm[chosen],
            slope_x=self.slope_x[chosen],
            slope_y=None if self.slope_y is None else self.slope_y[chosen],
            measured=self.measured[chosen],
        )


def cell_centres_mm(low_mm: float, high_mm: float) -> Floats:
    """The multiples of `CELL_MM` from `low_mm` to `high_mm`."""
    return np.arange(math.ceil(low_mm / CELL_MM), math.floor(high_mm / CELL_MM) + 1) * CELL_MM
