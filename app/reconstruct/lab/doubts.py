"""What a fit's leftovers say against trusting it."""

import numpy as np

from ...model.panel import Panel
from .solver import Solution

_STALE_RAD = 0.06e-3
_NOISY_RAD = 0.15e-3
_MANY_LEFT_OUT = 0.2
_SUPPORT_OFF_MM = 0.5
_TILT_RAD = 0.2e-3
_SEAT_OR_CALIBRATION = (
    "Either the panel is badly seated, or the cameras, the source array or x4set have shifted "
    "since the calibration. If it is seated well, calibrate on water before you move a support."
)


def doubts(solution: Solution, panel: Panel, stale: str | None) -> list[str]:
    residuals = [stale] if stale else _scatter(solution)
    return [*residuals, *_left_out(solution), *_seating(solution, panel)]


def stale_calibration(solution: Solution) -> str | None:
    if (off_rad := solution.systematic_rad) <= _STALE_RAD:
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


def doubtful_tilt_rad(solution: Solution, panel: Panel) -> tuple[float, float] | None:
    """The mirror's tilt against its supports, in x and y, if it is large enough to doubt.

    Cameras that turn together, or a misplaced array, tilt the whole map and leave hardly any
    residual, so it may be the instrument's as well as the panel's.
    """
    heights_mm = solution.seat.support_heights_mm(solution.bump)
    if len(heights_mm) < 4:
        return None
    first, second, third, fourth = heights_mm.values()
    rise_mm = np.array([third + fourth - first - second, second + fourth - first - third]) / 2
    along_x, along_y = (rise_mm / np.ptp(panel.supports_mm, axis=0)).tolist()
    return (along_x, along_y) if max(abs(along_x), abs(along_y)) > _TILT_RAD else None


def _seating(solution: Solution, panel: Panel) -> list[str]:
    found = []
    heights_mm = solution.seat.support_heights_mm(solution.bump)
    if 0 < len(heights_mm) < 4:
        found.append(f"The scan reaches only {len(heights_mm)} of the 4 supports.")
    if off := {number: mm for number, mm in heights_mm.items() if abs(mm) > _SUPPORT_OFF_MM}:
        listed = ", ".join(f"{mm:+.2f} mm over support {number}" for number, mm in off.items())
        found.append(f"The mirror is off its design height by {listed}. {_SEAT_OR_CALIBRATION}")
    elif tilt_rad := doubtful_tilt_rad(solution, panel):
        found.append(
            f"The mirror is tilted against its supports by {tilt_rad[0] * 1e3:+z.2f} mrad in x and "
            f"{tilt_rad[1] * 1e3:+z.2f} in y, which is part of the figures. {_SEAT_OR_CALIBRATION}"
        )
    return found
