"""Point clouds as PLY, PCD or XYZ, alone or in a folder with a `scan.toml`."""

import io
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import msgspec
import numpy as np

from ..model.arrays import Floats
from ..model.ceilings import ARRAY_BYTES, CLOUD_POINTS, TABLE_BYTES, check_bytes, check_count
from ..model.cloud import CLOUD, CloudScan
from ..model.errors import InputError
from ..model.result import Options
from ..model.table_hints import MM_PER_UNIT, NO_HINTS, TableHints
from ..model.threads import cores
from .design_entry import design_entry, design_named
from .files import reading
from .headings import Heading
from .manifest import MANIFEST_NAME, MANIFEST_VERSION
from .scan_paths import inside
from .surface_columns import is_surface_header
from .table_finding import number_table
from .text import read_text
from .toml_file import checked, read_toml, write_toml

CLOUD_SUFFIXES = (".ply", ".pcd", ".xyz")
OTHER_CLOUD_SUFFIXES = (".las", ".laz", ".e57", ".pts", ".ptx")
_FEWEST_POINTS = 500
_HEADER_BYTES = 65_536
_PLY_BYTES = {"char": 1, "short": 2, "int": 4, "float": 4, "double": 8}


class _Manifest(msgspec.Struct, forbid_unknown_fields=True):
    method: str
    cloud: str
    unit: Literal["mm", "cm", "m", "in"] | None = None
    panel: str | None = None
    module: Any = None
    simulated: bool = False
    format_version: int = MANIFEST_VERSION


def is_cloud_file(path: Path) -> bool:
    return path.suffix.lower() in CLOUD_SUFFIXES and path.is_file()


def open3d(subject: str | Path) -> Any:
    try:
        import open3d
    except ImportError as error:
        remedy = "Install Troughscope with its extra [clouds], as docs/clouds.md shows"
        raise InputError(
            subject, f"is a point cloud, which needs Open3D ({error})", remedy
        ) from None
    open3d.utility.set_verbosity_level(open3d.utility.VerbosityLevel.Error)
    if cores() == 1 and hasattr(open3d.utility, "set_max_threads"):  # since 0.20
        open3d.utility.set_max_threads(1)
    return open3d


def read_cloud(path: Path, options: Options) -> tuple[CloudScan, list[Path]]:
    """The scan, and the files that it is made of."""
    if path.is_file():
        points, unit = _points(path, (options.table or NO_HINTS).length_unit, options.table)
        return CloudScan(str(path), points, options.panel, unit), [path]
    manifest = path / MANIFEST_NAME
    given = checked(read_toml(manifest, MANIFEST_VERSION), _Manifest, manifest, "clouds")
    design = options.panel or design_named(given.panel, given.module, manifest)
    cloud = inside(path, given.cloud, manifest)
    points, unit = _points(cloud, given.unit)
    return CloudScan(str(cloud), points, design, unit, given.simulated), [manifest, cloud]


def write_cloud_folder(scan: CloudScan, suffix: str, folder: Path) -> None:
    """Write a scan into a folder that does not exist yet."""
    folder.mkdir()
    path = folder / f"cloud{suffix}"
    if suffix == ".xyz":
        np.savetxt(path, scan.points, "%.6f")
    else:
        library = open3d(path.name)
        if not library.t.io.write_point_cloud(path, library.t.geometry.PointCloud(scan.points)):
            raise OSError("Open3D could not write it")
    head = {"format_version": MANIFEST_VERSION, "method": CLOUD, "simulated": scan.simulated}
    more = {"cloud": path.name, "unit": scan.unit}
    write_toml(folder / MANIFEST_NAME, head | more | design_entry(scan.design, folder))


def _points(
    path: Path, unit: str | None, hints: TableHints | None = None
) -> tuple[Floats, str | None]:
    """And their unit. One that is given comes before the header's."""
    if path.suffix.lower() not in CLOUD_SUFFIXES:
        raise InputError(path, "is no point cloud", "Export it as PLY, PCD or XYZ")
    is_text = path.suffix.lower() == ".xyz"
    points, stated = _of_text(path, hints) if is_text else (_of_open3d(path), [])
    if not unit and len(stated) == 3:
        unit = stated[0]
        points = points * [MM_PER_UNIT[each] / MM_PER_UNIT[unit] for each in stated]
    points = points[(np.abs(points) < 1e12).all(axis=1)]
    if len(points) < _FEWEST_POINTS:
        raise InputError(
            path, f"holds only {len(points)} points", f"A mirror takes {_FEWEST_POINTS} or more"
        )
    return points, unit


def _of_text(path: Path, hints: TableHints | None) -> tuple[Floats, list[str]]:
    """With the units that the axes' headings name. Not by Open3D, which would take "1,5 2,5 3,5"
    for no point, and say nothing."""
    remedy = "Export it with x, y and z in each line"
    text = read_text(path, TABLE_BYTES, remedy)
    check_count(path, text.count("\n"), CLOUD_POINTS, "lines")
    comments = re.findall("#.*", text[:_HEADER_BYTES])  # which NumPy would pass over
    is_hinted = hints and (hints.columns or hints.decimal)
    if not (is_hinted or any(map(is_surface_header, comments))):
        with suppress(ValueError):  # the quick way, for plain numbers
            return np.loadtxt(io.StringIO(f"0 0 0\n{text}"), usecols=(0, 1, 2), ndmin=2)[1:], []
    table = number_table(path, is_surface_header, remedy=remedy, hints=hints)
    headings = list(map(Heading.of, (hints or NO_HINTS).columns)) or table.headings
    names = [heading.name for heading in headings]
    if table.width < 3:
        raise InputError(path, f"has only {table.width} columns", remedy)
    if not {"x", "y", "z"} <= set(names[: table.width]):
        return table.rows(columns=range(3)), []
    columns = [names.index(axis) for axis in "xyz"]
    units = [unit for at in columns if (unit := headings[at].unit) in MM_PER_UNIT]
    return table.rows(columns=columns), units


def _of_open3d(path: Path) -> Floats:
    count = _stated_count(path)
    try:
        cloud = open3d(path).t.io.read_point_cloud(path, format=path.suffix[1:].lower())
        points = np.asarray(cloud.point.positions.numpy(), float) if count else np.zeros((0, 3))
    except (RuntimeError, KeyError):
        points = np.zeros((0, 3))
    if len(points) != count:
        raise _damaged(path)
    return points


def _stated_count(path: Path) -> int:
    """And that the file is long enough: Open3D fills a short one's end with arbitrary numbers."""
    with reading(path), path.open("rb") as file:
        head = file.read(_HEADER_BYTES).decode("latin-1")
        ply = re.match(
            r"(?s)ply\s.*?format (\w+).*?element vertex (\d{1,18})"
            r"(.*?)(?:element.*?)?end_header\r?\n",
            head if "end_header" in head else "",
        )
        pcd = re.match(
            r"(?s:.*?)^SIZE ([\d ]+)(?s:.*?)^POINTS (\d{1,18})\s+DATA (\w+)\r?\n", head, re.M
        )
        if ply and path.suffix.lower() == ".ply":
            encoding, count, start = ply[1], int(ply[2]), ply.end()
            kinds = re.findall(r"property u?([a-z]+)(\d*)", ply[3])
            size = sum(int(bits or 0) // 8 or _PLY_BYTES.get(kind, 0) for kind, bits in kinds)
        elif pcd and path.suffix.lower() == ".pcd":
            encoding, count, start = pcd[3], int(pcd[2]), pcd.end()
            size = sum(map(int, pcd[1].split())) * (encoding == "binary")
        else:
            raise _damaged(path)
        check_count(path, count, CLOUD_POINTS, "points")
        check_bytes(path, path.stat().st_size, ARRAY_BYTES)
        file.seek(start)
        if encoding == "ascii":
            is_whole = sum(len(line.split()) >= 3 for line in file) >= count
        else:
            is_whole = path.stat().st_size >= start + count * size
    if not is_whole:
        raise _damaged(path)
    return count


def _damaged(path: Path) -> InputError:
    kind = path.suffix[1:].upper()
    return InputError(path, f"is cut off, or no {kind} point cloud", "Copy or export it again")
