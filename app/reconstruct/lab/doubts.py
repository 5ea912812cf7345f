"""What a fit's leftovers say against trusting it."""

import numpy as np

from ...model.arrays import Floats
from ...model.lab import UNNUMBERED
from .solver import Solution

_STALE_RAD = 0.06e-3
_NOISY_RAD = 0.15e-3
_MANY_LEFT_OUT = 0.2
_SUPPORT_OFF_MM = 0.5


def doubts(solution: Solution, rough_mm: Floats) -> list[str]:
    return [*_residuals(solution), *_left_out(solution, rough_mm), *_seating(solution)]


def _residuals(solution: Solution) -> list[str]:
    if solution.systematic_rad > _STALE_RAD:
        return [
            f"The spots depart systematically from the surface, by "
            f"{solution.systematic_rad * 1e3:.2f} mrad RMS: the calibration looks stale, or the "
            "settings are not this scan's. The maps may be off by many times that."
        ]
    if solution.residual_rad > _NOISY_RAD:
        return [
            f"The spots scatter {solution.residual_rad * 1e3:.2f} mrad RMS about the surface. "
            "The frames are noisy, or the mirror has ripples too fine for the maps to show."
        ]
    return []


def _left_out(solution: Solution, rough_mm: Floats) -> list[str]:
    found = []
    left_out = float(np.mean(solution.source == UNNUMBERED))
    if left_out > _MANY_LEFT_OUT:
        found.append(
            f"{left_out:.0%} of the spots were left out, having no certain source or not fitting "
            "their neighbours. Look in the frames for stray light, dirt or a hidden doublet."
        )
    if len(rough_mm):
        x_mm, y_mm = rough_mm[np.abs(rough_mm - np.median(rough_mm, axis=0)).sum(axis=1).argmin()]
        found.append(
            f"In {len(rough_mm):,} cells, such as at x = {x_mm:zg}, y = {y_mm:zg} mm, the spots "
            "fit no smooth surface, so those cells count as filled in. Look there for a sharp "
            "dent, ripples or dirt."
        )
    return found


def _seating(solution: Solution) -> list[str]:
    found = []
    heights_mm = solution.support_heights_mm
    if 0 < len(heights_mm) < 4:
        found.append(f"The scan reaches only {len(heights_mm)} of the 4 supports.")
    if off := {number: mm for number, mm in heights_mm.items() if abs(mm) > _SUPPORT_OFF_MM}:
        listed = ", ".join(f"{mm:+.2f} mm over support {number}" for number, mm in off.items())
        found.append(
            f"The mirror is off its design height by {listed}. Check how the panel is seated, "
            "and x4set and xMinMaxStep in the settings."
        )
    return found
