"""The order in which a crew passes some of a field's modules."""

import numpy as np

from ...model.arrays import Ints
from .field import Field


class Ground:
    """A crew goes along the rows, and leaves one only at its ends or on a road through it."""

    def __init__(self, field: Field) -> None:
        self._placed = field.placed
        doubled = np.radians([2 * stand.azimuth_deg for stand in field.stands[: field.placed]])
        axis = np.angle(np.exp(1j * doubled).sum()) / 2
        east_m, north_m = field.positions_m[: field.placed].T
        self._across_m = east_m * np.cos(axis) - north_m * np.sin(axis)
        self._along_m = east_m * np.sin(axis) + north_m * np.cos(axis)
        width_m, length_m = field.size_m

        by_across = np.argsort(self._across_m)
        is_new_row = np.diff(self._across_m[by_across], prepend=-np.inf) > width_m / 2
        self._row = np.empty(field.placed, int)
        self._row[by_across] = is_new_row.cumsum() - 1
        self._openings_m = []
        for in_row in np.split(by_across, np.flatnonzero(is_new_row))[1:]:
            along_m = np.sort(self._along_m[in_row])
            is_end = np.diff(along_m, prepend=-np.inf, append=np.inf) > 1.5 * length_m
            ends_m = along_m[is_end[:-1]] - length_m / 2, along_m[is_end[1:]] + length_m / 2
            self._openings_m.append(np.concatenate(ends_m))

    def walk(self, modules: Ints) -> tuple[list[int], float]:
        """Indices into `modules`, and the metres from the first to the last. Row follows row, each
        in the direction that makes the whole walk shortest. Modules that the layout lacks come
        last, by name, and add no distance."""
        placed = np.flatnonzero(modules < self._placed)
        rest = sorted(np.flatnonzero(modules >= self._placed).tolist(), key=lambda at: modules[at])
        if not len(placed):
            return rest, 0.0
        placed = placed[np.lexsort((self._along_m[modules[placed]], self._row[modules[placed]]))]
        rows = np.split(placed, np.flatnonzero(np.diff(self._row[modules[placed]])) + 1)
        # For each way of passing the row at hand: the shortest walk so far, and its rows.
        walks: list[tuple[float, list[Ints]]] = [(0.0, [])]
        for row in rows:
            length_m = float(np.ptp(self._along_m[modules[row]]))
            walks = [
                min(
                    (
                        (metres + length_m + self._over_m(before, way, modules), [*before, way])
                        for metres, before in walks
                    ),
                    key=lambda walk: walk[0],
                )
                for way in (row, row[::-1])
            ]
        metres, ways = min(walks, key=lambda walk: walk[0])
        return [*np.concatenate(ways).tolist(), *rest], metres

    def _over_m(self, before: list[Ints], way: Ints, modules: Ints) -> float:
        if not before:
            return 0.0
        start, end = modules[before[-1][-1]], modules[way[0]]
        openings_m = self._openings_m[self._row[start]]
        along_m = np.abs(openings_m - self._along_m[start]) + np.abs(
            openings_m - self._along_m[end]
        )
        return float(along_m.min() + abs(self._across_m[end] - self._across_m[start]))
