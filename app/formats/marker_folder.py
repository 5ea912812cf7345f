"""A folder of OpenCSP's marker survey: photos, a camera file, and three small tables in metres."""

import re
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import InputError
from ..model.targets import Datum, ScaleBar
from .manifest import MANIFEST_NAME
from .table import Table

DISTANCES_NAME = "point_pair_distances.csv"
_ALIGNMENT_NAME, _ROUGH_NAME = "alignment_points.csv", "known_point_locations.csv"
_PHOTOS_NAME = "aruco_marker_images"
_MM = 1000.0


def is_marker_folder(path: Path) -> bool:
    names = (_PHOTOS_NAME, DISTANCES_NAME, _ALIGNMENT_NAME, _ROUGH_NAME)
    return not (path / MANIFEST_NAME).exists() and any((path / name).exists() for name in names)


def marker_tables(folder: Path) -> tuple[tuple[ScaleBar, ...], tuple[Datum, ...], list[Path]]:
    """Any of them may be missing. A marker's number stands for its corner 0."""
    paths = [folder / name for name in (DISTANCES_NAME, _ALIGNMENT_NAME, _ROUGH_NAME)]
    bars = tuple(
        ScaleBar((f"{first:.0f}.0", f"{second:.0f}.0"), _MM * metres)
        for first, second, metres in _rows(paths[0], "two markers and their distance", 3).tolist()
    )
    datum = tuple(
        Datum(f"{row[0]:.0f}.0", tuple((_MM * row[1:]).tolist()), is_rough=path is paths[2])
        for path in paths[1:]
        for row in _rows(path, "a marker, x, y and z", 4)
    )
    return bars, datum, [path for path in paths if path.is_file()]


def _rows(path: Path, words: str, columns: int) -> Floats:
    if not path.is_file() or not re.search(rb"\d", path.read_bytes()):
        return np.zeros((0, columns))
    table = Table(path, fewest=2, remedy=f"Give {words} in each row")
    rows, header = table.rows(), (table.header or "").lower()
    is_in_order = re.findall(r"\b[xyz]\b", header) in ([], ["x", "y", "z"]) and not re.match(
        r"\W*(rough )?([xyz]|distance)\b", header
    )
    is_whole = rows.shape[1] >= columns and np.isnan(rows[:, columns:]).all()
    if not (is_in_order and is_whole and (rows[:, 0] % 1 == 0).all()):
        cause = f"its rows are not {words}, in this order"
        raise InputError(path, cause, "Correct it; lengths are in metres")
    return rows[:, :columns]
