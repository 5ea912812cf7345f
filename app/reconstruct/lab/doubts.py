"""What a fit's leftovers say against trusting it."""

import numpy as np

from ...model.panel import Panel
from .residuals import systematic_rad
from .solver import Solution

_STALE_RAD = 0.06e-3
_NOISY_RAD = 0.15e-3
_MANY_LEFT_OUT = 0.2
_SUPPORT_OFF_MM = 0.5
_TILT_RAD = 0.2e-3


def doubts(solution: Solution, panel: Panel, stale: str | None) -> list[str]:
    residuals = [stale] if stale else _scatter(solution)
    return [*residuals, *_left_out(solution), *_seating(solution, panel)]


def stale_calibration(solution: Solution) -> str | None:
    spots, used = solution.spots, solution.spots.used
    off_rad = systematic_rad(
        solution.residuals_rad, spots.mirror_panel_mm[used].T, spots.camera[used]
    )
    if off_rad <= _STALE_RAD:
        return None
    return (
        f"The spots depart systematically from the surface, by {off_rad * 1e3:.2f} mrad "
        "RMS: the calibration looks stale, or the settings are not this scan's. The maps may be "
        "off by many times that, so do not use them: check the settings, then calibrate on water. "
        "If that was just done, check the water's height."
    )


def _scatter(solution: Solution) -> list[str]:
    if solution.residual_rad > _NOISY_RAD:
        return [
            f"The spots scatter {solution.residual_rad * 1e3:.2f} mrad RMS about the surface. "
            "The frames are noisy, or the mirror has ripples too fine for the maps to show."
        ]
    return []


def _left_out(solution: Solution) -> list[str]:
    if (left_out := float(np.mean(~solution.spots.used))) <= _MANY_LEFT_OUT:
        return []
    return [
        f"{left_out:.0%} of the spots were left out, having no certain source or not fitting "
        "their neighbours. Look in the frames for stray light, dirt or a hidden doublet."
    ]


def _seating(solution: Solution, panel: Panel) -> list[str]:
    found = []
    heights_mm = solution.seat.support_heights_mm(solution.bump)
    if 0 < len(heights_mm) < 4:
        found.append(f"The scan reaches only {len(heights_mm)} of the 4 supports.")
    if off := {number: mm for number, mm in heights_mm.items() if abs(mm) > _SUPPORT_OFF_MM}:
        listed = ", ".join(f"{mm:+.2f} mm over support {number}" for number, mm in off.items())
        found.append(
            f"The mirror is off its design height by {listed}. Check how the panel is seated, "
            "and the positions of the source array and the cart in the settings."
        )
    elif len(heights_mm) == 4:
        # A misplaced source array tilts the whole map, and leaves hardly any residual.
        first, second, third, fourth = heights_mm.values()
        rise_mm = np.array([third + fourth - first - second, second + fourth - first - third]) / 2
        tilt_rad = rise_mm / np.ptp(panel.supports_mm, axis=0)
        if np.abs(tilt_rad).max() > _TILT_RAD:
            found.append(
                "The mirror is tilted against its supports by {:+z.2f} mrad in x and {:+z.2f} in "
                "y, which is part of the figures. Check how the panel is seated, and the position "
                "of the source array in the settings.".format(*tilt_rad * 1e3)
            )
    return found
