"""Which of the triangulated points lie on the trough."""

import numpy as np

from ...model.arrays import Bools, Floats, robust_sd
from ...model.errors import InputError
from ...model.stripes import StripeScan

_ROUNDS = 8
_OFF_SHARE = 0.02
"""Of the aperture. A point farther from the parabola is of something else."""
_RIM_MM, _END_MM = 2.0, 15.0
_LEAST_ACROSS = 0.7
_FOCAL_RATIO = 1.6


def on_trough(points_mm: Floats, scan: StripeScan) -> Bools:
    panel, origin = scan.panel, scan.photos[2].origin
    assert panel.parabola
    half_mm, (x_mm, y_mm, z_mm) = panel.extent_x_mm[1], points_mm.T
    within = (y_mm > panel.extent_y_mm[0] - _END_MM) & (y_mm < panel.extent_y_mm[1] + _END_MM)
    fits = within & (np.abs(x_mm) < 0.7 * half_mm)
    terms = np.column_stack([x_mm**2, x_mm, np.ones_like(x_mm), y_mm, x_mm * y_mm])
    shape = np.zeros(terms.shape[1])
    for _ in range(_ROUNDS if fits.sum() > 100 else 0):
        shape = np.linalg.lstsq(terms[fits].T @ terms[fits], terms[fits].T @ z_mm[fits])[0]
        off_mm = z_mm - terms @ shape
        fits = within & (np.abs(off_mm) < max(3 * robust_sd(off_mm[fits]), _OFF_SHARE * half_mm))
    if not 1 / _FOCAL_RATIO < 4 * shape[0] * panel.parabola.focal_mm < _FOCAL_RATIO:
        cause = f"shows no trough with a focal length near {panel.parabola.focal_mm:g} mm"
        raise InputError(
            origin, cause, "Check which photo is which, the design, and tilt_deg with its sign"
        )
    across_mm = x_mm + shape[1] / (2 * shape[0])
    fits &= np.abs(across_mm) < half_mm - _RIM_MM
    seen = np.ptp(across_mm[fits]) / (2 * half_mm) if fits.any() else 0.0
    if seen < _LEAST_ACROSS:
        cause = f"its marker can be followed across only {seen:.0%} of the aperture"
        raise InputError(origin, cause, "Light the whole trough, and keep the marker free of glare")
    return np.asarray(fits)
