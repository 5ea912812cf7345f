"""Integration of scattered slopes: the smooth surface whose gradient fits them best."""

import math
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, product

import numpy as np
from scipy.linalg import solveh_banded

from ..model.arrays import Floats, Ints
from ..model.panel import Span

_ORDER = 4
_POWERS_TO_BASIS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6

# (order of difference in x, in y, weight), a weight of 1 being one slope reading for each knot.
# Third differences hardly touch a measured shape; second differences keep gaps from swinging.
_PENALTIES = (
    (3, 0, 1e-3),
    (2, 1, 3e-3),
    (1, 2, 3e-3),
    (0, 3, 1e-3),
    (2, 0, 1e-4),
    (1, 1, 2e-4),
    (0, 2, 1e-4),
    (0, 0, 1e-10),
)


@dataclass(frozen=True)
class _Axis:
    start_mm: float
    knot_mm: float
    intervals: int

    @classmethod
    def over(cls, span_mm: Span, knot_mm: float) -> "_Axis":
        return cls(span_mm[0], knot_mm, max(1, math.ceil((span_mm[1] - span_mm[0]) / knot_mm)))

    @property
    def size(self) -> int:
        return self.intervals + _ORDER - 1

    def basis(self, positions_mm: Floats) -> tuple[Ints, Floats, Floats]:
        """Each position's interval, and its four B-splines' values and derivatives (per knot).

        Beyond the ends the spline keeps the value and slope that it has there.
        """
        knots = np.clip((positions_mm - self.start_mm) / self.knot_mm, 0, self.intervals)
        interval = np.minimum(knots.astype(int), self.intervals - 1)
        t = knots - interval
        powers = np.stack([np.ones_like(t), t, t * t, t * t * t])
        derivatives = _POWERS_TO_BASIS[1:].T * (1, 2, 3)
        return interval, _POWERS_TO_BASIS.T @ powers, derivatives @ powers[:3]


@dataclass(frozen=True, eq=False)
class Spline:
    """A bicubic B-spline with even knots: height in mm over (x, y) in mm."""

    x: _Axis
    y: _Axis
    coefficients_mm: Floats

    @classmethod
    def zero(cls, span_x_mm: Span, span_y_mm: Span, knot_mm: float) -> "Spline":
        x, y = _Axis.over(span_x_mm, knot_mm), _Axis.over(span_y_mm, knot_mm)
        return cls(x, y, np.zeros((x.size, y.size)))

    def raised(self, height_mm: float) -> "Spline":
        return replace(self, coefficients_mm=self.coefficients_mm + height_mm)

    def at(self, x_mm: Floats, y_mm: Floats) -> tuple[Floats, Floats, Floats]:
        """Height (mm), x slope and y slope at finite points."""
        i, value_x, rise_x = self.x.basis(x_mm)
        j, value_y, rise_y = self.y.basis(y_mm)
        near = self.coefficients_mm.ravel()[self._coefficient_indices(i, j)]
        across = np.einsum("abn,bn->an", near, value_y)
        return (
            np.einsum("an,an->n", across, value_x),
            np.einsum("an,an->n", across, rise_x) / self.x.knot_mm,
            np.einsum("abn,bn,an->n", near, rise_y, value_x) / self.y.knot_mm,
        )

    def fitted_to(self, x_mm: Floats, y_mm: Floats, slope_x: Floats, slope_y: Floats) -> "Spline":
        """The least-squares fit on the same knots. Slopes leave its overall height open."""
        i, value_x, rise_x = self.x.basis(x_mm)
        j, value_y, rise_y = self.y.basis(y_mm)
        pull = (rise_x * (slope_x * self.x.knot_mm))[:, None] * value_y
        pull += value_x[:, None] * (rise_y * (slope_y * self.y.knot_mm))
        right_side = np.bincount(
            self._coefficient_indices(i, j).ravel(), pull.ravel(), self.coefficients_mm.size
        )

        # The lower band of the normal matrix: band[d, a, b] couples coefficient (a, b) with the
        # one that lies d places later in memory.
        band = np.zeros(((_ORDER - 1) * (self.y.size + 1) + 1, self.x.size, self.y.size))
        cells_x, cells_y = self.x.intervals, self.y.intervals
        cell = i * cells_y + j
        for a, c in combinations_with_replacement(range(_ORDER), 2):
            rises, values = rise_x[a] * rise_x[c], value_x[a] * value_x[c]
            for b, d in combinations_with_replacement(range(_ORDER), 2):
                terms = rises * (value_y[b] * value_y[d]) + values * (rise_y[b] * rise_y[d])
                sums = np.bincount(cell, terms, cells_x * cells_y).reshape(cells_x, cells_y)
                rows = (c - a) * self.y.size
                band[rows + d - b, a : a + cells_x, b : b + cells_y] += sums
                if c > a and d > b:
                    band[rows + b - d, a : a + cells_x, d : d + cells_y] += sums
        self._add_penalties(band)

        solution = solveh_banded(
            band.reshape(len(band), -1), right_side, lower=True, check_finite=False
        )
        return replace(self, coefficients_mm=solution.reshape(self.coefficients_mm.shape))

    def _coefficient_indices(self, i: Ints, j: Ints) -> Ints:
        steps = np.arange(_ORDER)
        return np.asarray((steps[:, None] * self.y.size + steps)[..., None] + (i * self.y.size + j))

    def _add_penalties(self, band: Floats) -> None:
        for order_x, order_y, weight in _PENALTIES:
            along_x, along_y = _roughness(self.x.size, order_x), _roughness(self.y.size, order_y)
            for dx, dy in product(range(order_x + 1), range(-order_y, order_y + 1)):
                if dx > 0 or dy >= 0:
                    block = weight * np.outer(np.diagonal(along_x, dx), np.diagonal(along_y, dy))
                    rows, columns = block.shape
                    first = max(-dy, 0)
                    band[dx * self.y.size + dy, :rows, first : first + columns] += block


def _roughness(size: int, order: int) -> Floats:
    differences = np.diff(np.eye(size), order, axis=0)
    return np.asarray(differences.T @ differences)
