"""What moving its fixing points does to a facet."""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, lagrange
from ..model.module import Facet, Row

_STEPS = 400


@dataclass(frozen=True, eq=False)
class MoveEffects:
    """For 1 mm at each adjusted point, along the normal and toward the focus: the changes of
    height and of the slopes' tangents in each cell, indexed [x, y, point]."""

    height_mm: Floats
    slope_x: Floats
    slope_y: Floats


def move_effects(facet: Facet) -> MoveEffects:
    rise_mm, slope_x = _across(facet.row)
    y_mm = facet.cells_y_mm - facet.centre_y_mm
    # Each section moves by itself, by an amount that is a line (or a parabola) through the bolts.
    share = lagrange(np.array(facet.row.fixing_y_mm or (0.0,)), y_mm)
    share_slope = np.gradient(share, y_mm, axis=0)

    def spread(across: Floats, along: Floats) -> Floats:
        return np.asarray(
            np.einsum("xi,yj->xyij", across, along).reshape(len(across), len(along), -1)
        )

    return MoveEffects(spread(rise_mm, share), spread(slope_x, share), spread(rise_mm, share_slope))


def turn_per_move_rad(row: Row) -> float:
    """How far a Fresnel row turns when its +x rim moves 1 mm toward the receiver."""
    rim_mm = np.array(row.x_mm[1])
    (rim_z_mm, slope), axle_z_mm = row.profile(rim_mm), row.profile(np.array(row.held_x_mm))[0]
    return float(np.hypot(1, slope) / (rim_mm - row.held_x_mm + (rim_z_mm - axle_z_mm) * slope))


def _across(row: Row) -> tuple[Floats, Floats]:
    """The changes of height and of slope at fixed x, indexed [cell, adjusted line].

    Between two lines of bolts the glass turns as a rigid body. With three it also bends, as a beam
    does: the moment rises linearly from the outer two to the middle one.
    """
    x_mm = np.linspace(*row.x_mm, _STEPS)
    z_mm, slope = row.profile(x_mm)
    turns = [np.ones(_STEPS)]
    if len(row.fixing_x_mm) == 3:
        turns.append(np.cumsum(np.interp(x_mm, sorted(row.fixing_x_mm), (0, 1, 0))) / _STEPS)
    adjusted_mm = row.fixing_x_mm[1:] or (row.x_mm[1],)

    def from_held_line(steps: Floats) -> Floats:
        total = np.concatenate([[0.0], np.cumsum(steps)])
        return np.asarray(total - np.interp(row.held_x_mm, x_mm, total))

    rises, slopes, moves = [], [], []
    for turn in turns:
        between = (turn[1:] + turn[:-1]) / 2
        shift_x, shift_z = (
            from_held_line(between * step) for step in (-np.diff(z_mm), np.diff(x_mm))
        )
        rise = shift_z - slope * shift_x
        rises.append(np.interp(row.cells_x_mm, x_mm, rise))
        slopes.append(np.interp(row.cells_x_mm, x_mm, np.gradient(rise, x_mm)))
        moves.append(np.interp(adjusted_mm, x_mm, rise / np.hypot(1, slope)))
    per_move = np.linalg.inv(np.transpose(moves))
    return np.transpose(rises) @ per_move, np.transpose(slopes) @ per_move
