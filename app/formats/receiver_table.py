"""A receiver's survey as a table: sightings, total-station coordinates, or plain offsets."""

import re
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError, printable
from ..model.receiver import Receiver, Support
from ..model.table_hints import MM_PER_UNIT
from ..optics.receiver_alignment import from_coordinates, from_sightings
from .table import Table
from .table_finding import named_table

_PARTS = ("receiver", "torque tube", "rim")
_NEAREST_SUPPORTS_MM = 200.0
_MOST_SUPPORTS = 40
_FINEST_MM = 0.05
_LEAST_TORQUE_TUBE_SPAN = 0.7
_WORST_TORQUE_TUBE_MM = 5.0


def read_receiver(path: Path) -> Receiver:
    table = named_table(path, "support")
    if table.has("part"):
        receiver = _coordinates(table)
    elif table.has("dx_mm"):
        receiver = _offsets(table)
    else:
        receiver = _sightings(table)
    table.check_unread(
        lambda heading: heading.unit in MM_PER_UNIT and not heading.name.startswith("move"),
        "Name it as docs/module.md shows",
    )
    check_spacing(receiver, path)
    largest_mm = max(max(abs(each.dx_mm), abs(each.dz_mm or 0)) for each in receiver)
    if not table.has("part") and 0 < largest_mm < _FINEST_MM:
        cause = f"has no offset over {largest_mm:.2g} mm, which is finer than can be read"
        remedy = "If they are in metres or radians, say so in the header, as in dx (m)"
        raise InputError(path, cause, remedy)
    return receiver


def check_spacing(receiver: Receiver, subject: str | Path) -> None:
    if len(receiver) > _MOST_SUPPORTS:
        raise InputError(subject, f"has {len(receiver)} supports", "Give those of one module")
    if (np.diff([support.y_mm for support in receiver]) < _NEAREST_SUPPORTS_MM).any():
        cause = f"has supports less than {_NEAREST_SUPPORTS_MM:g} mm apart"
        raise InputError(subject, cause, "List each support once, with lengths in millimetres")


def _names(table: Table) -> list[str]:
    return [printable(" ".join(name.split()))[:40] for name in table.texts("support")]


def _places_mm(table: Table) -> Floats:
    """A row out of order is more likely a slip, or a total, than a support."""
    y_mm = table.numbers("y_mm")
    if np.diff(y_mm).min(initial=0) < 0 < np.diff(y_mm).max(initial=0):
        raise InputError(table.path, "has a y_mm out of order", "List the supports from end to end")
    return y_mm


def _offsets(table: Table) -> Receiver:
    y_mm, dx_mm = _places_mm(table), table.numbers("dx_mm")
    dz_mm = table.numbers("dz_mm", may_be_empty=True) if table.has("dz_mm") else y_mm * np.nan
    supports = (
        Support(name, y, dx, None if np.isnan(dz) else dz)
        for name, y, dx, dz in zip(
            _names(table), *np.array([y_mm, dx_mm, dz_mm]).tolist(), strict=True
        )
    )
    return tuple(sorted(supports, key=lambda support: support.y_mm))


def _sightings(table: Table) -> Receiver:
    if table.has("reading_mrad"):
        angle_mrad, distance_mm = (
            table.numbers(name, may_be_empty=True) for name in ("reading_mrad", "distance_mm")
        )
        if not (distance_mm > 1000)[np.isfinite(angle_mrad)].all():
            remedy = "Give each reading's distance from the eye to the tube, in millimetres"
            raise InputError(table.path, "has a distance_mm that is missing or too short", remedy)
        steps_mm = np.tan(angle_mrad / 1e3) * distance_mm
    else:
        steps_mm = table.numbers("reading_mm", may_be_empty=True)
    (unread,) = np.nonzero(np.isnan(steps_mm))
    if len(unread) > 1 or (not len(unread) and steps_mm[0]) or len(steps_mm) < 2:
        remedy = "Leave its reading empty, and give one for every other support"
        raise InputError(table.path, "does not tell which support is the rigid one", remedy)
    rigid = int(unread[0]) if len(unread) else 0
    return from_sightings(_names(table), _places_mm(table), steps_mm, rigid)


def _coordinates(table: Table) -> Receiver:
    parts = np.array([re.sub("[-_]", " ", text.lower()) for text in table.texts("part")], object)
    is_rigid = parts == "rigid"
    parts[is_rigid] = _PARTS[0]
    if unknown := set(parts.tolist()) - set(_PARTS):
        remedy = "Each is receiver, rigid (the receiver at its rigid support), torque tube or rim"
        raise InputError(table.path, f"has a part {min(unknown)[:30]!r}", remedy)
    points_mm = np.column_stack([table.numbers(f"{axis}_mm") for axis in "xyz"])
    tube_mm, torque_tube_mm, rims_mm = (points_mm[parts == part] for part in _PARTS)
    if len(tube_mm) < 2 or len(rims_mm) not in (0, 2) or is_rigid.sum() > 1:
        remedy = "Give the receiver at each support, at most one as rigid, and two rims or none"
        raise InputError(table.path, "has too few or too many points of a kind", remedy)
    _check_torque_tube(torque_tube_mm, tube_mm, table.path)
    names = [name for name, part in zip(_names(table), parts, strict=True) if part == _PARTS[0]]
    rigid = int(is_rigid[parts == _PARTS[0]].argmax())
    return from_coordinates(names, tube_mm, torque_tube_mm, rims_mm, rigid)


def _check_torque_tube(points_mm: Floats, tube_mm: Floats, path: Path) -> None:
    """Its sag must be measured and not guessed, and a stray point would pass for sag."""
    remedy = "Give three or more points in a line along it, from end to end, in millimetres"
    reach_mm = tube_mm[-1] - tube_mm[0]
    length_mm2 = max(float(reach_mm @ reach_mm), 1e-9)
    along = (points_mm - tube_mm[0]) @ reach_mm / length_mm2
    has_middle = len(along) and (np.abs(along - (along.min() + along.max()) / 2) < 0.3).any()
    if not has_middle or np.ptp(along) < _LEAST_TORQUE_TUBE_SPAN:
        raise InputError(path, "does not show how the torque tube sags", remedy)
    powers = np.vander(along, 3)
    left_mm = points_mm - powers @ np.linalg.lstsq(powers, points_mm)[0]
    if (worst_mm := np.linalg.norm(left_mm, axis=1).max()) > _WORST_TORQUE_TUBE_MM:
        cause = f"has a point {worst_mm:.0f} mm off the torque tube's curve"
        raise InputError(path, cause, remedy)
