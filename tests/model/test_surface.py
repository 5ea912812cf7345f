import numpy as np

from troughscope.model.surface import Uncertainty


def test_the_uncertainty_is_the_same_to_the_last_bit_however_its_arrays_lie_in_memory():
    """A fit leaves them transposed and a result file does not, yet both must print the same."""
    random = np.random.default_rng(0)
    noise, modes = random.random((3, 500), "f").T, random.random((20, 3, 500), "f").T
    fitted, reopened = Uncertainty(noise, modes, 8.0), Uncertainty(noise.copy(), modes.copy(), 8.0)
    chosen = random.random(500) < 0.9
    assert np.array_equal(fitted.standard, reopened.standard)
    assert np.array_equal(fitted.select(chosen).standard, reopened.select(chosen).standard)
    assert np.allclose(fitted.standard, np.hypot(noise, np.linalg.norm(modes, axis=2)))
