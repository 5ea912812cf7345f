"""Move a set of points as one body, until some measure of their misses is least."""

from collections.abc import Callable

import numpy as np

from ..model.arrays import Floats
from ..model.rigid import Rigid

_PROBES = np.repeat([1e-3, 1e-6], 3)
_MOST_ROUNDS = 25
_SETTLED_MM = 1e-4


def fitted_rigid(
    start: Rigid,
    points_mm: Floats,
    misses: Callable[[Floats], Floats],
    free: tuple[int, ...] = (0, 1, 2, 3, 4, 5),
    knee: float = np.inf,
) -> Rigid:
    """By Gauss–Newton. `free` picks among the shifts along x, y and z and the turns about them.
    Misses past `knee` count less (Cauchy)."""
    pose = start
    for _ in range(_MOST_ROUNDS):
        places_mm = pose.points(points_mm)
        middle_mm, now = places_mm.mean(axis=0), misses(places_mm)
        probes = np.diag(_PROBES)[list(free)]
        rates = np.array([misses(about(middle_mm, each).points(places_mm)) for each in probes])
        weights = 1 / np.hypot(1, now / knee)
        step = np.linalg.lstsq(((rates - now) * weights).T, -now * weights, rcond=1e-6)[0] @ probes
        pose = about(middle_mm, step).after(pose)
        if np.abs(pose.points(points_mm) - places_mm).max() < _SETTLED_MM:
            break
    return pose


def about(middle_mm: Floats, shift_and_turn: Floats) -> Rigid:
    """The motion whose turn is about this point."""
    motion = Rigid.of_vector(shift_and_turn)
    return motion.shifted(middle_mm - motion.directions(middle_mm))
