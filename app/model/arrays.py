"""Array types, and the vector helpers that every layer needs. Vectors lie along the last axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Image = NDArray[np.unsignedinteger[Any]]


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", first, second))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.sqrt(dot(vectors, vectors))[..., None])


def normal_from_slopes(slope_x: Floats, slope_y: Floats) -> Floats:
    """Unit normal on the mirror's side (positive z) of a surface with these tangents."""
    return unit(np.stack([-slope_x, -slope_y, np.ones_like(slope_x)], axis=-1))


def reflect(direction: Floats, normal: Floats) -> Floats:
    return direction - 2 * dot(direction, normal)[..., None] * normal


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def between(flags: Bools, axis: int = 0) -> Bools:
    """Along an axis, from the first flag that is true to the last."""
    from_the_end = np.flip(np.maximum.accumulate(np.flip(flags, axis), axis), axis)
    return np.asarray(np.maximum.accumulate(flags, axis) & from_the_end)
