"""Which source each spot is the image of.

Everything here works on apparent sources: the spots traced back, through the mirror as far as it
is known, onto the face of the array. There they lie in a row about 10 mm apart whatever the lens
and the panel. A slope error of 3 mrad shifts that row by a whole source, so position alone cannot
number it at first. The count starts at the doublet and runs while the steps stay even. Only when
the mirror has been fitted nearby does a position settle a number. A spot in doubt gets none.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.lab import DOUBLET, ROW_SOURCES, SOURCE_PITCH_MM, SOURCES_ARRAY_MM, UNNUMBERED

_NONE = -1
_LOOK_AHEAD = 4
_STEP_MM = (0.45 * SOURCE_PITCH_MM, 1.6 * SOURCE_PITCH_MM)
_STEEPEST_STEP = 0.6
_UNEVEN_STEP = 0.3
_DOUBLET_WIDTH_MM = (10.0, 40.0)
_MATCH_MM = 0.2 * SOURCE_PITCH_MM
_ANCHOR_STEPS = 3
_CLEAR_MAJORITY = 0.9


@dataclass(frozen=True, eq=False)
class Runs:
    """Unbroken stretches of the row. A lone spot is a run of its own."""

    run: Ints
    """The index of the run's first spot."""
    place: Ints
    """Steps from that spot."""
    step_mm: Floats
    """The apparent step from one spot to the next, (x, y); NaN for a lone spot."""

    def select(self, chosen: Bools) -> "Runs":
        return Runs(self.run[chosen], self.place[chosen], self.step_mm[chosen])


def find_runs(shot: Ints, apparent_mm: Floats) -> Runs:
    """`shot` is equal for the spots of one picture."""
    count = len(shot)
    following = _even_links(_nearest_links(shot, apparent_mm), apparent_mm)
    linked = np.flatnonzero(following != _NONE)
    step_mm = np.full((count, 2), np.nan)
    steps_mm = apparent_mm[following[linked]] - apparent_mm[linked]
    step_mm[following[linked]] = steps_mm
    step_mm[linked] = steps_mm

    # Pointer doubling: each pass doubles how far back every spot can see.
    run, place = np.arange(count), np.zeros(count, int)
    run[following[linked]], place[following[linked]] = linked, 1
    while place[run].any():
        run, place = run[run], place + place[run]
    return Runs(run, place, step_mm)


def number_from_doublets(shot: Ints, apparent_mm: Floats, runs: Runs) -> Ints:
    """Number the doublet and the runs beside it, in each picture that shows exactly one."""
    source = np.full(len(shot), UNNUMBERED)
    for spots in _grouped(np.arange(len(shot)), by=shot):
        in_row = np.isfinite(runs.step_mm[spots, 0])
        row = spots[in_row]
        readings = [
            (pair, anchors)
            for pair in _pairs_across(spots[~in_row], apparent_mm)
            if (anchors := _beside(apparent_mm[pair].mean(axis=0), row, apparent_mm, runs))
        ]
        if len(readings) != 1:
            continue
        pair, anchors = readings[0]
        source[pair] = DOUBLET
        for spot, its_source in anchors:
            mates = row[runs.run[row] == runs.run[spot]]
            _count_along(source, mates, runs, first=its_source - runs.place[spot])
    return source


def number_by_position(apparent_mm: Floats, runs: Runs, vouched: Bools) -> Ints:
    """Number the runs whose `vouched` spots (those on known mirror) agree on a count."""
    along = np.round(apparent_mm[:, 1] / SOURCE_PITCH_MM + (ROW_SOURCES - 1) / 2)
    nearest = np.clip(np.nan_to_num(along), 0, ROW_SOURCES - 1).astype(int)
    matches = np.hypot(*(apparent_mm - SOURCES_ARRAY_MM[nearest, :2]).T) < _MATCH_MM
    source = np.full(len(nearest), UNNUMBERED)
    has_a_vote = np.isin(runs.run, runs.run[vouched & matches], kind="table")
    for mates in _grouped(np.flatnonzero(has_a_vote), by=runs.run):
        voters = mates[vouched[mates]]
        votes = (nearest[voters] - runs.place[voters])[matches[voters]]
        if len(votes) < max(_CLEAR_MAJORITY * len(voters), 1) or np.ptp(votes):
            continue
        _count_along(source, mates, runs, first=votes[0])
    return source


def _grouped(spots: Ints, by: Ints) -> list[Ints]:
    in_order = spots[np.argsort(by[spots], kind="stable")]
    return np.split(in_order, np.flatnonzero(np.diff(by[in_order])) + 1)


def _count_along(source: Ints, mates: Ints, runs: Runs, first: int) -> None:
    """Number one run from `first`, unless the count would run off the array."""
    counted = first + runs.place[mates]
    if counted.min() >= 0 and counted.max() < ROW_SOURCES:
        source[mates] = counted


def _nearest_links(shot: Ints, apparent_mm: Floats) -> Ints:
    """For each spot the next along the row, where each of the two is the other's best choice."""
    count = len(shot)
    order = np.lexsort((apparent_mm[:, 1], shot))
    sorted_shot, sorted_mm = shot[order], apparent_mm[order]
    forward = np.full((_LOOK_AHEAD, count), np.inf)
    backward = forward.copy()
    for skip in range(1, _LOOK_AHEAD + 1):
        across, along = (sorted_mm[skip:] - sorted_mm[:-skip]).T
        possible = (sorted_shot[skip:] == sorted_shot[:-skip]) & (along > _STEP_MM[0])
        possible &= (along < _STEP_MM[1]) & (np.abs(across) < _STEEPEST_STEP * along)
        cost = np.where(possible, np.hypot(2 * across, along), np.inf)
        forward[skip - 1, :-skip] = backward[skip - 1, skip:] = cost
    first = np.flatnonzero(np.isfinite(forward.min(axis=0)))
    choice = forward.argmin(axis=0)[first]
    second = first + choice + 1
    mutual = backward.argmin(axis=0)[second] == choice
    following = np.full(count, _NONE)
    following[order[first[mutual]]] = order[second[mutual]]
    return following


def _even_links(following: Ints, apparent_mm: Floats) -> Ints:
    """Keep links that are like their neighbours: an odd one may hide a dead source or a glint."""
    has_link = following != _NONE
    step_mm = apparent_mm[following] - apparent_mm
    first = np.flatnonzero(has_link & has_link[following])
    second = following[first]
    change_mm = np.hypot(*(step_mm[second] - step_mm[first]).T)
    uneven = change_mm > _UNEVEN_STEP * np.minimum(step_mm[first, 1], step_mm[second, 1])
    keep = np.zeros_like(has_link)
    keep[first] = keep[second] = True
    keep[first[uneven]] = keep[second[uneven]] = False
    return np.where(keep, following, _NONE)


def _pairs_across(lone: Ints, apparent_mm: Floats) -> Ints:
    """Pairs of lone spots that lie as the doublet does, the one at lower x first."""
    across, along = (apparent_mm[lone] - apparent_mm[lone, None]).transpose(2, 0, 1)
    fits = (across > _DOUBLET_WIDTH_MM[0]) & (across < _DOUBLET_WIDTH_MM[1])
    return np.asarray(lone[np.argwhere(fits & (np.abs(along) < _STEEPEST_STEP * across))])


def _beside(middle_mm: Floats, row: Ints, apparent_mm: Floats, runs: Runs) -> list[tuple[int, int]]:
    """(spot, source) for the spots of the row that lie half a step before and after a point.

    Should neither be there, as beside a dead source, the next few steps out serve.
    """
    row = row[np.abs(apparent_mm[row, 1] - middle_mm[1]) < _ANCHOR_STEPS * _STEP_MM[1]]
    from_middle_mm, step_mm = apparent_mm[row] - middle_mm, runs.step_mm[row]
    steps = np.floor(from_middle_mm[:, 1] / step_mm[:, 1]) + 0.5
    fits = np.hypot(*(from_middle_mm - steps[:, None] * step_mm).T) < _MATCH_MM
    fits &= np.abs(steps) <= min(np.abs(steps).min(initial=np.inf), _ANCHOR_STEPS)
    sources = (steps[fits] + (ROW_SOURCES - 1) / 2).astype(int)
    return list(zip(row[fits].tolist(), sources.tolist(), strict=True))
