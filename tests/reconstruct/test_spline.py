import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from troughscope.reconstruct.reach import distance_to_nearest_mm
from troughscope.reconstruct.spline import Spline


@settings(max_examples=10)
@given(st.floats(200, 900), st.floats(200, 900), st.floats(0, 6))
def test_slopes_integrate_to_the_closed_form(wavelength_x_mm, wavelength_y_mm, phase):
    x, y = np.random.default_rng(0).uniform((-100, 50), (500, 400), (8000, 2)).T
    a, b = 2 * np.pi / wavelength_x_mm, 2 * np.pi / wavelength_y_mm
    z = 0.2 * np.sin(a * x + phase) * np.cos(b * y) + 1e-3 * x
    slope_x = 0.2 * a * np.cos(a * x + phase) * np.cos(b * y) + 1e-3
    slope_y = -0.2 * b * np.sin(a * x + phase) * np.sin(b * y)
    found = Spline.zero((-100, 500), (50, 400), 20).fitted_to(x, y, slope_x, slope_y).at(x, y)
    assert np.std(found[0] - z) < 1e-4
    assert np.std(found[1] - slope_x) < 1e-5
    assert np.std(found[2] - slope_y) < 1e-5


def test_distances_match_brute_force():
    readings, places = np.random.default_rng(2).uniform((-300, 0), (200, 900), (2, 150, 2))
    exact = np.linalg.norm(places[:, None] - readings, axis=2).min(axis=1)
    assert distance_to_nearest_mm(readings, places) == pytest.approx(exact, abs=2.9)
