"""Measure a module: frames in, what each facet's cells showed out."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...formats.field_folder import read_field_folder
from ...formats.files import describe_inputs
from ...model.arrays import Image, Ints
from ...model.errors import InputError, UnreadableFrameError, listed, printable
from ...model.field import FieldScan, ModuleResult, Patch, Shot
from ...model.progress import Progress, silent
from ...model.result import Options
from ...model.rigid import Rigid
from .band import RowBand, find_band
from .cells import map_row
from .checks import band_width_warnings, rim_shift_rad
from .poses import poses_of
from .rectify import RowGrid

_PROBES = 7
_LEAST_MEASURED = 0.02
_FRAMES_OVER_A_FACET = 10
_Item = TypeVar("_Item")
_Done = TypeVar("_Done")


@dataclass(frozen=True, eq=False)
class _Frame:
    is_readable: bool = True
    pose: Rigid | None = None
    bands: list[RowBand | None] | None = None


def measure(path: Path, options: Options, progress: Progress) -> ModuleResult:
    if options.panel or options.z_value_mm is not None:
        remedy = "Leave out the panel and the z value: scan.toml describes the module"
        raise InputError(path, "is a scan of a module", remedy)
    scan, files = read_field_folder(path, options.calibration_file)
    return replace(
        reconstruct(scan, progress),
        name=printable(path.resolve().name),
        inputs=describe_inputs(files, path, options.hash_inputs),
    )


def reconstruct(scan: FieldScan, progress: Progress = silent) -> ModuleResult:
    progress("Finding the camera", 0.0)
    probes = _probes(scan)
    poses = poses_of(scan, probes)
    placed = [(probe, pose) for at, probe in probes.items() if (pose := poses.of(at, probe))]
    if not placed:
        raise InputError(scan.name, "too few targets are found in the frames", poses.remedy)
    shift_rad = rim_shift_rad(scan, placed, poses.remedy)
    pixel_mm = max(pose.translation_mm[2] for _, pose in placed) / min(scan.lens.focal_px)
    grids = [RowGrid(scan.module, row, pixel_mm) for row in scan.module.rows]

    def search(frame: int) -> _Frame:
        picture = probes[frame] if frame in probes else _read(scan, frame)
        if picture is None:
            return _Frame(is_readable=False)
        if (pose := poses.of(frame, picture)) is None:
            return _Frame()
        return _Frame(pose=pose, bands=find_band(grids, picture, scan.lens, pose))

    frames = []
    for frame in _in_threads(search, range(len(scan.images))):
        frames.append(frame)
        progress("Finding the receiver's image", 0.1 + 0.8 * len(frames) / len(scan.images))
    progress("Mapping the facets", 0.9)
    banded = [(frame.pose, frame.bands) for frame in frames if frame.pose and frame.bands]
    cameras_mm = np.reshape([pose.translation_mm for pose, _ in banded], (-1, 3))
    rows = list(
        _in_threads(
            lambda at: map_row(grids[at], [bands[at] for _, bands in banded], cameras_mm),
            range(len(grids) if banded else 0),
        )
    )
    sights = tuple(sight for row in rows for sight in row.sights)
    if not any((sight.state == Patch.MEASURED).mean() > _LEAST_MEASURED for sight in sights):
        raise InputError(
            scan.name,
            "no dark band of the receiver is found moving over the mirror",
            "Face the module to the camera, against a bright sky, and take a frame at least every "
            "100 mm across it",
        )

    account = poses.account()
    scatter_rad = max(row.edge_scatter_rad for row in rows) / np.sqrt(_FRAMES_OVER_A_FACET)
    shots = tuple(
        Shot(scan.images[at], frame.pose, account.uncertainty.get(at))
        for at, frame in enumerate(frames)
        if frame.pose
    )
    return ModuleResult(
        name=printable(scan.name),
        module=scan.module,
        sights=sights,
        view_uncertainty_rad=float(np.linalg.norm([account.pointing_rad, shift_rad, scatter_rad])),
        lens=scan.lens,
        size_px=scan.size_px,
        shots=shots,
        pose_source=poses.key,
        warnings=(
            *account.warnings,
            *band_width_warnings(scan, [row.band_width for row in rows]),
            *_lost_frames(scan, frames),
        ),
        settings=(
            ("Frames", f"{len(banded)} with the band, of {len(frames)}"),
            ("Camera poses", account.how),
        ),
        simulated=scan.simulated,
        receiver=scan.receiver,
        photo=lambda image: scan.read(scan.images.index(image)),
    )


def _in_threads(work: Callable[[_Item], _Done], items: Sequence[_Item]) -> Iterator[_Done]:
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _read(scan: FieldScan, frame: int) -> Image | None:
    with suppress(UnreadableFrameError):
        return scan.read(frame)
    return None


def _probes(scan: FieldScan) -> dict[int, Image]:
    """A few frames from all along the scan."""

    def readable(stretch: Ints) -> tuple[int, Image] | None:
        pictures = ((int(at), _read(scan, at)) for at in np.roll(stretch, len(stretch) // 2))
        return next(((at, picture) for at, picture in pictures if picture is not None), None)

    stretches = np.array_split(np.arange(len(scan.images)), _PROBES)
    probes = dict(filter(None, _in_threads(readable, stretches)))
    if len(probes) < 2:
        cause = f"its frames cannot be read, such as {scan.images[0]}"
        raise InputError(scan.name, cause, "Copy them into the folder under the names listed")
    return probes


def _lost_frames(scan: FieldScan, frames: list[_Frame]) -> list[str]:
    reasons: dict[str, Callable[[_Frame], bool]] = {
        "are missing or damaged": lambda frame: not frame.is_readable,
        "show too few targets": lambda frame: frame.is_readable and not frame.pose,
    }
    return [
        f"{len(lost)} of {len(frames)} frames {reason}, and are left out: {listed(lost, most=4)}."
        for reason, holds in reasons.items()
        if (lost := [name for name, frame in zip(scan.images, frames, strict=True) if holds(frame)])
    ]
