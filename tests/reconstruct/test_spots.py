import numpy as np
import pytest
from scipy.special import erf

from troughscope.reconstruct.lab.spots import TooBrightError, find_spots


def picture_of(centres, sigma=1.0, peak=200.0, background=0.0, noise=0.0):
    """Gaussians integrated over each pixel, which is not how the simulator draws them."""
    light = np.full((300, 500), background)
    for centre in centres:
        across, down = (
            np.diff(erf((np.arange(size + 1) - 0.5 - at) / (sigma * 2**0.5)))
            for size, at in zip(light.shape[::-1], centre, strict=True)
        )
        light += peak * np.pi / 2 * sigma**2 * np.outer(down, across)
    light += np.random.default_rng(0).normal(0, noise, light.shape)
    return np.round(light).clip(0, 255).astype(np.uint8)


def row(spacing_px):
    steps = np.arange(20)
    return np.column_stack([30.3 + spacing_px * steps, 70.1 + 0.37 * steps])


@pytest.mark.parametrize(
    ("spacing_px", "look", "tolerance_px"),
    [
        (9.13, {}, 0.02),
        (4.13, {}, 0.15),
        (9.13, {"background": 25.0, "noise": 3.0}, 0.1),
        (12.13, {"peak": 1500.0, "sigma": 1.4}, 0.1),
        (17.13, {"sigma": 2.8, "noise": 3.0}, 0.1),
    ],
    ids=["plain", "touching", "noisy", "saturated", "blurred"],
)
def test_each_spot_is_found_once_to_a_fraction_of_a_pixel(spacing_px, look, tolerance_px):
    found = find_spots(picture_of(row(spacing_px), **look), 50)
    assert found[np.argsort(found[:, 0])] == pytest.approx(row(spacing_px), abs=tolerance_px)


def test_sixteen_bits_give_the_same_spots():
    picture = picture_of(row(9.13))
    deep = picture.astype(np.uint16) * 257
    assert find_spots(deep, 50) == pytest.approx(find_spots(picture, 50), abs=1e-6)


def test_hot_pixels_and_spots_cut_by_the_edge_are_left_out():
    picture = picture_of([(0.4, 50), (250, 299)])
    picture[100, 100] = 255
    assert len(find_spots(picture, 50)) == 0


def test_a_lit_room_is_not_searched():
    with pytest.raises(TooBrightError):
        find_spots(np.full((300, 500), 90, np.uint8), 50)
