"""The places at which a scan stops the cart."""

import math

import numpy as np

from .arrays import Floats

Travel = tuple[float, float, float]
"""The cart's lowest and highest position, and its step, in mm. A scan runs from high to low."""


def stops_mm(travel_mm: Travel) -> Floats:
    low, high, step = travel_mm
    return high - step * np.arange(int((high - low) / step + 1e-6) + 1)


def covering(span_mm: tuple[float, float], step_mm: float) -> Travel:
    """Whole steps from the span's top to its bottom, or just beyond."""
    low_mm, high_mm = span_mm
    return high_mm - math.ceil((high_mm - low_mm) / step_mm) * step_mm, high_mm, step_mm
