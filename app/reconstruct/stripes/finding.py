"""The centre of every bright stripe, row by row."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...model.arrays import Floats, Image, Ints

_ROWS_A_PERIOD = 5
_SMOOTHING_PERIODS = 0.16
_FAINT = 0.12
"""Of the contrast that the photo's best stripes have."""
_PROMINENT = 0.35
"""Of the contrast round about. The gap of the marker holds nothing higher."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """By row, and along each row from the left. A row is the mean of `row_px` of the photo's."""

    row: Ints
    u_px: Floats
    contrast: Floats
    row_px: int
    rows: int

    @property
    def pixels(self) -> Floats:
        return np.column_stack([self.u_px, (self.row + 0.5) * self.row_px - 0.5])


def find_peaks(photo: Image, period_px: float) -> Peaks:
    """A smoothed stripe peaks midway between its edges, also where its top is clipped flat."""
    row_px = max(round(period_px / _ROWS_A_PERIOD), 1)
    rows, width = photo.shape[0] // row_px, photo.shape[1]
    sums = photo[: rows * row_px].reshape(rows, row_px, width).sum(axis=1, dtype=np.float32)
    sigma_px = max(_SMOOTHING_PERIODS * period_px, 0.7)
    smooth = cv2.GaussianBlur(sums, (2 * round(4 * sigma_px) + 1, 1), sigma_px)

    def extreme(pick: int, periods: float) -> Floats:
        window = np.ones((1, 2 * round(periods * period_px / 2) + 1), np.uint8)
        return np.asarray(cv2.morphologyEx(smooth, pick, window), np.float32)

    rise = np.diff(smooth, axis=1)
    row, before = np.nonzero((rise[:, :-1] > 0) & (rise[:, 1:] <= 0))
    at = (row, before + 1)
    contrast = smooth[at] - extreme(cv2.MORPH_ERODE, 1.3)[at]
    around = extreme(cv2.MORPH_GRADIENT, 3.0)[at]
    kept = contrast > _PROMINENT * around
    kept &= contrast > _FAINT * np.quantile(around, 0.9) if len(around) else kept
    row, before = row[kept], before[kept]
    up, down = rise[row, before], rise[row, before + 1]
    return Peaks(row, before + 0.5 + up / (up - down), contrast[kept], row_px, rows)
