"""What an infrared camera reports of a grey surface, and the surface's temperature from that."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats
from ..model.thermal import KELVIN, InfraredCamera

_SECOND_RADIATION_UM_K = 14_387.77
_TABLE_C = np.arange(-150.0, 1000.0, 0.25)


def reading_c(true_c: ArrayLike, emittance: float, sky_c: float, camera: InfraredCamera) -> Floats:
    seen = _leaving(true_c, emittance, sky_c, camera)
    return _temperature_c(seen, camera.emittance, camera.reflected_c, camera)


def surface_c(read_c: ArrayLike, emittance: float, sky_c: float, camera: InfraredCamera) -> Floats:
    """The camera's own correction is undone first. The air between absorbs nothing."""
    seen = _leaving(read_c, camera.emittance, camera.reflected_c, camera)
    return _temperature_c(seen, emittance, sky_c, camera)


def _leaving(own_c: ArrayLike, emittance: float, around_c: float, camera: InfraredCamera) -> Floats:
    table = _radiances(camera.band_um)
    own, around = (np.interp(np.asarray(c, float), _TABLE_C, table) for c in (own_c, around_c))
    return np.asarray(emittance * own + (1 - emittance) * around)


def _temperature_c(
    seen: Floats, emittance: float, around_c: float, camera: InfraredCamera
) -> Floats:
    table = _radiances(camera.band_um)
    own = (seen - (1 - emittance) * np.interp(around_c, _TABLE_C, table)) / emittance
    return np.asarray(np.interp(own, table, _TABLE_C))


@cache
def _radiances(band_um: tuple[float, float]) -> Floats:
    """Planck's law over the band, in arbitrary units."""
    lengths_um = np.linspace(*band_um, 60)[:, None]
    spectrum = lengths_um**-5 / np.expm1(_SECOND_RADIATION_UM_K / lengths_um / (_TABLE_C + KELVIN))
    return np.asarray(np.trapezoid(spectrum, axis=0))
