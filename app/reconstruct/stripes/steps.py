"""Steps at joints: places along the trough where the whole section jumps in height."""

import numpy as np

from ...model.arrays import Bools, Floats, robust_sd
from ...model.fitted import Step
from .sections import fit_with_covariance

_SLICE_MM = 2.0
_WIDE_MM, _NARROW_MM = 40.0, 12.0
_SMALLEST_MM = 0.08
_SIGMAS = 6.0
_BLURRED_MM = 3.0
"""A stripe that straddles a step is of neither side."""
_MOST_STEPS = 30


def find_steps(points_mm: Floats) -> tuple[Step, ...]:
    x_mm, y_mm, z_mm = points_mm.T
    # A smooth trough is taken out, so that slices which a stripe crosses at different x compare.
    along = np.polynomial.legendre.legvander(2 * (y_mm - y_mm.min()) / np.ptp(y_mm) - 1, 6)
    across = x_mm / np.abs(x_mm).max()
    terms = np.hstack([along, along * across[:, None], along * across[:, None] ** 2])
    off_mm = z_mm - terms @ np.linalg.lstsq(terms.T @ terms, terms.T @ z_mm)[0]
    at = ((y_mm - y_mm.min()) / _SLICE_MM).astype(int)
    counts, sums_mm = np.bincount(at).astype(float), np.bincount(at, off_mm).astype(float)
    wide_mm = _jumps_mm(counts, sums_mm, _WIDE_MM)
    least_mm = max(_SMALLEST_MM, _SIGMAS * robust_sd(wide_mm))

    found_mm: list[float] = []
    while len(found_mm) < _MOST_STEPS:
        wide_mm, narrow_mm = (_jumps_mm(counts, sums_mm, mm) for mm in (_WIDE_MM, _NARROW_MM))
        # A dent's flank looks like a step from afar, but not from close by.
        sharp = (np.abs(wide_mm) > least_mm) & (
            np.abs(narrow_mm - wide_mm) < 0.35 * np.abs(wide_mm)
        )
        if not sharp.any():
            break
        edge = int(np.abs(wide_mm * sharp).argmax())
        sums_mm[edge:] -= wide_mm[edge] * counts[edge:]
        place_mm = float(y_mm.min() + edge * _SLICE_MM)
        if any(abs(place_mm - earlier_mm) < _NARROW_MM for earlier_mm in found_mm):
            break
        found_mm.append(place_mm)
    places_mm = np.sort(found_mm)
    sized = (_sized(points_mm, place_mm, places_mm) for place_mm in places_mm.tolist())
    return tuple(
        step for step in sized if abs(step.size_mm) > max(_SMALLEST_MM, 4 * step.u_size_mm)
    )


def clear_of(steps: tuple[Step, ...], y_mm: Floats) -> Bools:
    return np.asarray((np.abs(y_mm[:, None] - [s.y_mm for s in steps]) > _BLURRED_MM).all(axis=1))


def _jumps_mm(counts: Floats, sums_mm: Floats, reach_mm: float) -> Floats:
    """At each slice's low edge, between two lines of one slope. 0 where a side is nearly empty."""
    reach = round(reach_mm / _SLICE_MM)
    offsets = np.arange(-reach, reach) + 0.5
    terms = np.array([np.ones_like(offsets), offsets / reach, np.sign(offsets) / 2])
    terms[:, np.abs(offsets) < 1] = 0
    weights, values = (
        np.lib.stride_tricks.sliding_window_view(np.pad(each, (reach, reach - 1)), 2 * reach)
        for each in (counts, sums_mm)
    )
    normal = np.einsum("ik,jk,sk->sij", terms, terms, weights) + 1e-6 * np.eye(3)
    jumps_mm = np.linalg.solve(normal, (values @ terms.T)[..., None])[:, 2, 0]
    sides = np.minimum(weights[:, :reach].sum(axis=1), weights[:, reach:].sum(axis=1))
    return np.asarray(jumps_mm * (sides > 0.5 * reach * np.median(counts)))


def _sized(points_mm: Floats, place_mm: float, all_mm: Floats) -> Step:
    """From the points themselves, each side with a parabola of its own."""
    from_mm = points_mm[:, 1] - place_mm
    parts = np.searchsorted(all_mm, points_mm[:, 1]) - np.searchsorted(all_mm, place_mm)
    same_parts = (parts == 0) | (parts == 1)
    near = (np.abs(from_mm) > _BLURRED_MM) & (np.abs(from_mm) < _WIDE_MM) & same_parts
    x_mm, along = points_mm[near, 0], from_mm[near] / _WIDE_MM
    across = (x_mm - x_mm.mean()) / x_mm.std()
    section = np.column_stack([np.ones_like(across), across, across**2 - 1])
    terms = np.hstack([section * (along[:, None] > 0), section, section * along[:, None]])
    fitted, covariance = fit_with_covariance(terms, points_mm[near])
    return Step(place_mm, float(fitted[0]), float(np.sqrt(covariance[0, 0])))
