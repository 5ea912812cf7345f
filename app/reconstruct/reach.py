"""How far a place is from the nearest reading."""

import cv2
import numpy as np

from ..model.arrays import Floats

_PIXEL_MM = 2.0


def distance_to_nearest_mm(readings_mm: Floats, places_mm: Floats) -> Floats:
    """For each (x, y) in `places_mm`, to within 3 mm.

    A raster's distance transform is several times faster here than a tree, import included.
    """
    if not len(readings_mm) or not len(places_mm):
        return np.full(len(places_mm), np.inf)
    readings = np.round(readings_mm[:, :2] / _PIXEL_MM).astype(int)
    places = np.round(places_mm[:, :2] / _PIXEL_MM).astype(int)
    low = np.minimum(readings.min(axis=0), places.min(axis=0))
    high = np.maximum(readings.max(axis=0), places.max(axis=0))
    empty = np.ones(high - low + 1, np.uint8)
    empty[tuple((readings - low).T)] = 0
    distance_px = cv2.distanceTransform(empty, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return np.asarray(distance_px[tuple((places - low).T)] * _PIXEL_MM, dtype=float)
