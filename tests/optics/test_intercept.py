import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from troughscope.formats.panel_file import presets
from troughscope.model.arrays import dot, unit
from troughscope.model.surface import Surface
from troughscope.model.tracing import SUN_HALF_ANGLE_RAD
from troughscope.optics.intercept import mean_intercept, reflect_sun
from troughscope.optics.solar_spot import lit_strips_mm, rim_rays

OUTER = presets()["ls3-outer"]
PARABOLA = OUTER.parabola


def point(x_mm, tilt_x_rad=0.0, tilt_y_rad=0.0):
    x = np.array([x_mm])
    z, slope = OUTER.profile(x)
    tilted = np.tan(np.arctan(slope) + tilt_x_rad)
    return Surface(x, np.array([120.0]), z, tilted, np.tan([tilt_y_rad]), np.array([True]))


def to_focus_mm(surface):
    """A parabola's point is f + z from its focus."""
    place = np.array([surface.x_mm[0], 0, surface.z_mm[0]])
    return PARABOLA.focal_mm + PARABOLA.module_from_panel.points(place)[2]


@given(st.floats(-300, 1160), st.floats(-1.3, 1.3))
def test_an_ideal_mirror_aims_at_the_axis(x_mm, angle_rad):
    ray = reflect_sun(point(x_mm), PARABOLA, angle_rad)
    assert ray.miss_mm[0] == pytest.approx(0, abs=1e-8)
    assert ray.path_mm[0] == pytest.approx(to_focus_mm(point(x_mm)) / math.cos(angle_rad))
    assert ray.reflected[0, 1] == pytest.approx(-math.sin(angle_rad))


def test_a_ray_that_grazes_the_tube_loses_half():
    tilt_rad = math.asin(35 / to_focus_mm(point(400))) / 2
    ray = reflect_sun(point(400, tilt_rad), PARABOLA, 0)
    assert ray.miss_mm[0] == pytest.approx(-35)  # a steeper mirror throws toward lower x
    assert ray.intercept[0] == pytest.approx(0.5)


@given(st.floats(-300, 1160), st.floats(-0.01, 0.01), st.floats(-0.01, 0.01), st.floats(-1.2, 1.2))
def test_the_cone_model_agrees_with_rays_traced_one_by_one(x_mm, tilt_x, tilt_y, angle_rad):
    ray = reflect_sun(point(x_mm, tilt_x, tilt_y), PARABOLA, angle_rad)
    scatter = np.random.default_rng(0).uniform(-1, 1, (40_000, 2))
    scatter = scatter[np.hypot(*scatter.T) < 1] * SUN_HALF_ANGLE_RAD
    sideways = np.linalg.svd(ray.reflected)[2][1:]
    directions = ray.reflected + scatter @ sideways
    between = unit(np.cross(directions, (0, 1, 0)))
    distances_mm = between @ (PARABOLA.focus_panel_mm - ray.point_mm[0])
    assert ray.intercept[0] == pytest.approx(np.mean(np.abs(distances_mm) < 35), abs=0.012)


def test_light_sent_away_from_the_tube_is_not_caught():
    ray = reflect_sun(point(400, math.pi / 2 - 1e-4), PARABOLA, 0)
    assert abs(ray.miss_mm[0]) < 1
    assert ray.intercept[0] == 0


def test_filled_points_do_not_count_and_a_flat_mirror_has_no_intercept():
    good, bad = point(100), point(200, 0.05)
    both = {name: np.append(value, vars(bad)[name]) for name, value in list(vars(good).items())[:6]}
    assert mean_intercept(Surface(**both), OUTER, 0) == 0.5
    assert mean_intercept(Surface(**both | {"measured": np.array([True, False])}), OUTER, 0) == 1
    assert mean_intercept(good, presets()["flat"], 0) is None


@pytest.mark.parametrize(("tilt_rad", "angle_rad"), [(0, 0), (0.002, 0.6), (-0.005, -1.1)])
def test_the_solar_spots_outline_is_on_the_tube_and_on_the_cone(tilt_rad, angle_rad):
    ray = reflect_sun(point(700, tilt_rad), PARABOLA, angle_rad)
    strips = lit_strips_mm(ray, 200).reshape(-1, 3)
    ends, hits = rim_rays(ray, 32)
    outline = np.vstack([strips[np.isfinite(strips[:, 1])], ends[hits]])
    assert len(outline) > 40
    assert np.hypot(*(outline - PARABOLA.focus_panel_mm)[:, ::2].T) == pytest.approx(35)
    off_axis_rad = np.arccos(dot(unit(outline - ray.point_mm), ray.reflected))
    assert off_axis_rad == pytest.approx(SUN_HALF_ANGLE_RAD, rel=1e-4)
    assert hits.all() == (ray.intercept[0] == 1)
