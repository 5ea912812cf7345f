"""A registered cloud on the 10 mm grid, smoothed no more than its noise demands."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, joined, robust_sd
from ...model.panel import Panel, Span
from ...model.surface import CELL_MM, Surface, Uncertainty, cell_centres_mm
from ..local_planes import Planes, ScatteredHeights
from ..reach import distance_to_nearest_mm

SMOOTHINGS_MM = (6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 25.0)
"""The σ of the window. A wider one would iron out the ripples that cost the most light."""
GOOD_NOISE_RAD, MOST_NOISE_RAD = 0.3e-3, 1e-3
_FARTHEST_MM = 25.0
_OUTLIER_SIGMAS = 4.5
_LOOSE_RATIO = 4.5
_FEWEST_ON_PANE = 50


@dataclass(frozen=True, eq=False)
class Sampled:
    surface: Surface
    """Without slopes if they would be noisier than `MOST_NOISE_RAD`."""
    points: int
    noise_mm: float
    spacing_mm: float
    smoothing_mm: float
    slope_noise_rad: float


@dataclass(frozen=True, eq=False)
class _Cells:
    places_mm: Floats
    distance_mm: Floats
    value_mm: Floats
    slopes: Floats
    gains: Floats


class _Pane:
    """One piece of glass. No window reaches across a gap, where the next may be a step higher."""

    def __init__(self, panel: Panel, spans_mm: tuple[Span, Span], places_mm: Floats) -> None:
        ideal_mm, slope = panel.profile(places_mm[:, 0])
        self._places_mm, self._axes_mm = places_mm, [cell_centres_mm(*span) for span in spans_mm]
        self._heights = ScatteredHeights(
            places_mm[:, :2], places_mm[:, 2] - ideal_mm, self._axes_mm
        )
        self.spacing_mm = float(np.sqrt(np.ptp(places_mm[:, :2], axis=0).prod() / len(places_mm)))
        sigma_mm = max(12.0, 2 * self.spacing_mm)
        for wider in (3, 1.5, 1):
            off_mm = self._heights.off_mm(self.planes(wider * sigma_mm)) / np.hypot(1, slope)
            self.noise_mm = robust_sd(off_mm)
            self.kept = np.abs(off_mm) < _OUTLIER_SIGMAS * self.noise_mm + 0.2 * wider
            self._heights.keep(self.kept)

    def planes(self, sigma_mm: float) -> Planes:
        return self._heights.planes(sigma_mm)

    def cells(self, sigma_mm: float) -> _Cells:
        planes = self.planes(sigma_mm)
        cells_mm = np.stack(np.meshgrid(*self._axes_mm, indexing="ij"), axis=-1).reshape(-1, 2)
        gains = np.column_stack([planes.value_gain, *[planes.slope_gain_per_mm] * 2])
        distance_mm = distance_to_nearest_mm(self._places_mm[self.kept], cells_mm)
        return _Cells(cells_mm, distance_mm, planes.value_mm, planes.slopes.T, gains)


def sample(panel: Panel, panes_mm: list[tuple[Span, Span]], places_mm: Floats) -> Sampled:
    x_mm, y_mm, z_mm = places_mm.T
    near = np.abs(z_mm - panel.profile(x_mm)[0]) < _FARTHEST_MM
    # With some slack, as the design's rim is not exactly the glass's.
    owns = (
        (
            spans,
            near & (abs(x_mm - x_mm.clip(*spans[0])) < 3) & (abs(y_mm - y_mm.clip(*spans[1])) < 3),
        )
        for spans in panes_mm
    )
    panes = [
        _Pane(panel, spans, places_mm[own]) for spans, own in owns if own.sum() >= _FEWEST_ON_PANE
    ]
    noise_mm = float(np.median([pane.noise_mm for pane in panes]))
    spacing_mm = float(np.median([pane.spacing_mm for pane in panes]))

    def slope_noise_rad(sigma_mm: float) -> float:
        """Of a Gaussian window's plane through evenly scattered points."""
        return float(noise_mm * spacing_mm / (sigma_mm**2 * np.sqrt(8 * np.pi)))

    wide_enough = [each for each in SMOOTHINGS_MM if each >= 0.8 * spacing_mm]
    quiet = [each for each in wide_enough if slope_noise_rad(each) <= GOOD_NOISE_RAD]
    sigma_mm = quiet[0] if quiet else max(SMOOTHINGS_MM[-1], 0.8 * spacing_mm)
    cells = joined([pane.cells(sigma_mm) for pane in panes], np.concatenate)
    reach_mm = max(0.71 * CELL_MM + 2, 1.5 * spacing_mm)
    usual = np.median(cells.gains[cells.distance_mm <= reach_mm, 1])
    is_firm = cells.gains[:, 1] < _LOOSE_RATIO * usual
    ideal_mm, slope = panel.profile(cells.places_mm[:, 0])
    # Noise along the normal is larger along z, and a slope's is smaller as an angle.
    aslant = np.hypot(1, slope)[:, None] ** (1, -1, 1)
    shared_by = 4 * np.pi * (sigma_mm / CELL_MM) ** 2
    uncertainty = Uncertainty(
        noise_mm * cells.gains * aslant, np.zeros((len(slope), 3, 0)), shared_by
    )
    has_slopes = bool(wide_enough) and slope_noise_rad(sigma_mm) <= MOST_NOISE_RAD
    surface = Surface(
        x_mm=cells.places_mm[:, 0],
        y_mm=cells.places_mm[:, 1],
        z_mm=ideal_mm + cells.value_mm,
        slope_x=slope + cells.slopes[:, 0] if has_slopes else None,
        slope_y=cells.slopes[:, 1] if has_slopes else None,
        measured=is_firm & (cells.distance_mm <= reach_mm),
        uncertainty=uncertainty if has_slopes else None,
    )
    is_known = (cells.distance_mm <= max(reach_mm, sigma_mm)) & (
        cells.gains[:, 1] < 2 * _LOOSE_RATIO * usual
    )
    points = sum(int(pane.kept.sum()) for pane in panes)
    return Sampled(
        surface.select(is_known), points, noise_mm, spacing_mm, sigma_mm, slope_noise_rad(sigma_mm)
    )
