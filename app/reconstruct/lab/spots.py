"""Find the images of the point sources in one frame, to a fraction of a pixel."""

import math

import numpy as np

from ...model.arrays import Floats, Image, Ints

_MOST_BRIGHT_SHARE = 0.02
_MOST_PEAKS = 3000
_CENTROID_STEPS = 8
_SAME_SPOT_PX = 1.5


class TooBrightError(Exception):
    """So much of the frame is over the threshold that it is no picture of point sources."""


def find_spots(picture: Image, grey_threshold: float) -> Floats:
    """(u, v) of each spot. `grey_threshold` is on the 8-bit scale, whatever the picture's depth.

    Spots are local maxima, not connected regions: neighbours 4 px apart touch at any threshold.
    """
    threshold = int(grey_threshold * np.iinfo(picture.dtype).max / 255)
    bright_rows = np.flatnonzero(picture.max(axis=1) > threshold)
    bright = np.flatnonzero(picture[bright_rows] > threshold)
    if len(bright) > _MOST_BRIGHT_SHARE * picture.size:
        raise TooBrightError
    rows, columns = bright_rows[bright // picture.shape[1]], bright % picture.shape[1]
    background = float(np.median(picture[::64, ::64]))

    rows, columns = _peaks(picture, rows, columns, background)
    if len(rows) > _MOST_PEAKS:
        raise TooBrightError
    if not len(rows):
        return np.empty((0, 2))

    # A Gaussian spot is over the threshold on an area of 2π σ² ln(peak / threshold).
    peak = float(np.median(picture[rows, columns]))
    contrast = max((peak - background) / max(threshold - background, 1), 1.5)
    sigma_px = math.sqrt(len(bright) / len(rows) / (2 * math.pi * math.log(contrast)))
    centres_px = _centroids(picture, rows, columns, background, min(max(sigma_px, 0.9), 4.0))
    return _without_twins(centres_px)


def _peaks(picture: Image, rows: Ints, columns: Ints, background: float) -> tuple[Ints, Ints]:
    rows, columns = _clear_of_edges(picture, rows, columns, 1)
    around = _patches(picture, rows, columns, 1).reshape(-1, 9)
    is_peak = around.argmax(axis=1) == 4  # of equal pixels, argmax takes the first
    around = around[is_peak] - background
    # A hot pixel stands alone, where a lens spreads even a point over its neighbours.
    is_spread = around[:, [1, 3, 5, 7]].sum(axis=1) > 0.4 * around[:, 4]
    return rows[is_peak][is_spread], columns[is_peak][is_spread]


def _centroids(
    picture: Image, rows: Ints, columns: Ints, background: float, sigma_px: float
) -> Floats:
    """Centroids under a Gaussian window that follows the spot and fades out its neighbours."""
    radius = math.ceil(3 * sigma_px)
    rows, columns = _clear_of_edges(picture, rows, columns, radius)
    light = np.maximum(_patches(picture, rows, columns, radius) - background, 0.0)
    offsets = np.arange(-radius, radius + 1.0)
    window_px = 0.85 * sigma_px
    # The window holds the centroid back; for a Gaussian spot this gain undoes that exactly.
    gain = 1 + (window_px / sigma_px) ** 2
    shift = np.zeros((len(rows), 2))
    for _ in range(_CENTROID_STEPS):
        apart = offsets - shift[..., None]
        window = np.exp(-0.5 * (apart / window_px) ** 2)
        along_u = (window[:, 1, None, :] @ light)[:, 0] * window[:, 0]
        along_v = (light @ window[:, 0, :, None])[..., 0] * window[:, 1]
        profiles = np.stack([along_u, along_v], axis=1)
        shift += gain * (profiles * apart).sum(axis=2) / (profiles.sum(axis=2) + 1e-9)
    return np.asarray(np.column_stack([columns, rows]) + shift)


def _without_twins(centres_px: Floats) -> Floats:
    """A noisy or saturated spot has several peaks, whose centroids run together."""
    u, v = centres_px.T
    twins = (np.abs(u[:, None] - u) < _SAME_SPOT_PX) & (np.abs(v[:, None] - v) < _SAME_SPOT_PX)
    return np.asarray(centres_px[~np.tril(twins, -1).any(axis=1)])


def _clear_of_edges(picture: Image, rows: Ints, columns: Ints, radius: int) -> tuple[Ints, Ints]:
    height, width = picture.shape
    clear = (rows >= radius) & (rows < height - radius)
    clear &= (columns >= radius) & (columns < width - radius)
    return rows[clear], columns[clear]


def _patches(picture: Image, rows: Ints, columns: Ints, radius: int) -> Image:
    offsets = np.arange(-radius, radius + 1)
    around = offsets[:, None] * picture.shape[1] + offsets
    return np.asarray(picture.ravel()[(rows * picture.shape[1] + columns)[:, None, None] + around])
