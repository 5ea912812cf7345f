import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from troughscope.reconstruct.integration import SlopeFit
from troughscope.reconstruct.reach import distance_to_nearest_mm
from troughscope.reconstruct.spline import Spline

KNOTS = Spline.zero((-100, 500), (50, 400), 20)


@settings(max_examples=10)
@given(st.floats(200, 900), st.floats(200, 900), st.floats(0, 6))
def test_slopes_integrate_to_the_closed_form(wavelength_x_mm, wavelength_y_mm, phase):
    x, y = np.random.default_rng(0).uniform((-100, 50), (500, 400), (8000, 2)).T
    a, b = 2 * np.pi / wavelength_x_mm, 2 * np.pi / wavelength_y_mm
    z = 0.2 * np.sin(a * x + phase) * np.cos(b * y) + 1e-3 * x
    slope_x = 0.2 * a * np.cos(a * x + phase) * np.cos(b * y) + 1e-3
    slope_y = -0.2 * b * np.sin(a * x + phase) * np.sin(b * y)
    found = SlopeFit(KNOTS, x, y).spline(slope_x, slope_y).at(x, y)
    assert np.std(found[0] - z) < 1e-4
    assert np.std(found[1] - slope_x) < 1e-5
    assert np.std(found[2] - slope_y) < 1e-5


def test_variances_are_those_of_repeated_fits_to_noise():
    generator = np.random.default_rng(1)
    x, y = generator.uniform((-100, 50), (500, 400), (6000, 2)).T
    grid, datum = (np.arange(-60, 470, 47.0), np.arange(80, 380, 31.0)), np.array([[0.0, 90.0]])
    fit = SlopeFit(KNOTS, x, y)
    splines = [fit.spline(*generator.normal(size=(2, len(x)))) for _ in range(300)]
    fields = [each.raised(-each.at(*datum.T)[0][0]).on_grid(*grid) for each in splines]
    ratios = np.var(fields, axis=0) / fit.variances_on_grid(*grid, datum)
    assert ratios.mean(axis=(1, 2)) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("moved_mm", [0.01, 60.0])
def test_an_earlier_factorisation_does_not_change_the_answer(moved_mm):
    generator = np.random.default_rng(1)
    x, y = generator.uniform((-100, 50), (440, 400), (6000, 2)).T
    slopes = generator.normal(0, 1e-3, (2, len(x)))
    fresh, borrowing = (
        SlopeFit(KNOTS, x + moved_mm, y, earlier).spline(*slopes).at(x + moved_mm, y)[1]
        for earlier in (None, SlopeFit(KNOTS, x, y))
    )
    assert borrowing == pytest.approx(fresh, abs=1e-6)


def test_distances_match_brute_force():
    readings, places = np.random.default_rng(2).uniform((-300, 0), (200, 900), (2, 150, 2))
    exact = np.linalg.norm(places[:, None] - readings, axis=2).min(axis=1)
    assert distance_to_nearest_mm(readings, places) == pytest.approx(exact, abs=2.9)
