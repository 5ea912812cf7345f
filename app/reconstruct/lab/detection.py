"""Find the spots in every frame of a scan, and say which frames gave none."""

import os
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import InputError
from ...model.lab import LabScan, UnreadableFrameError
from ...model.progress import Progress
from .spots import TooBrightError, find_spots

_Shot = tuple[int, int]
_OFF_CENTRE_SHARE = 0.1
_UNREADABLE = "cut off or unreadable"
_TOO_BRIGHT = "too bright to show single spots"


@dataclass(frozen=True, eq=False)
class Detections:
    camera: Ints
    frame: Ints
    pixel: Floats
    frame_size_px: tuple[int, int]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class _Finding:
    size_px: tuple[int, int] | None
    pixels: Floats
    fault: str | None = None


def detect(scan: LabScan, progress: Progress) -> Detections:
    shots, warnings = _planned_shots(scan)
    findings: dict[_Shot, _Finding] = {}
    pool = ThreadPoolExecutor(max_workers=min(os.cpu_count() or 1, 4))
    try:
        for shot, finding in zip(shots, pool.map(lambda s: _search(scan, s), shots), strict=True):
            findings[shot] = finding
            progress("Finding spots", len(findings) / len(shots))
    finally:
        pool.shutdown(cancel_futures=True)

    frame_size_px = _common_size(scan, findings)
    counts = [len(finding.pixels) for finding in findings.values()]
    if not any(counts):
        raise _no_spots(scan, findings)
    for fault in (_UNREADABLE, _TOO_BRIGHT):
        if names := [scan.frames.name(*s) for s, found in findings.items() if found.fault == fault]:
            warnings.append(f"Left out as {fault}: {_listed(names)}.")
    camera, frame = np.repeat(np.array(shots), counts, axis=0).T
    pixel = np.concatenate([finding.pixels for finding in findings.values()])
    return Detections(camera, frame, pixel, frame_size_px, warnings)


def _planned_shots(scan: LabScan) -> tuple[list[_Shot], list[str]]:
    planned = len(scan.rig.cart_mm)
    shots, warnings = [], []
    for camera in range(len(scan.rig.cameras)):
        present = scan.frames.present(camera)
        if present and max(present) >= planned:
            raise InputError(
                Path(scan.origin, scan.frames.name(camera, max(present))),
                f"lies beyond the cart's travel, which has frames 0 to {planned - 1}",
                "Number the frames from 0, and set xMinMaxStep to the travel of this scan",
            )
        missing = [str(frame) for frame in sorted(set(range(planned)) - set(present))]
        if not present:
            warnings.append(f"Camera {camera + 1} has no frames.")
        elif missing:
            noun = "frame" if len(missing) == 1 else "frames"
            warnings.append(f"Camera {camera + 1} is missing {noun} {_listed(missing)}.")
        shots += [(camera, frame) for frame in present]
    if not shots:
        raise InputError(
            scan.origin, "holds no frames", "Put each camera's pictures into the folders 0 and 1"
        )
    return shots, warnings


def _search(scan: LabScan, shot: _Shot) -> _Finding:
    nothing = np.empty((0, 2))
    try:
        picture = scan.frames.read(*shot)
    except UnreadableFrameError:
        return _Finding(None, nothing, _UNREADABLE)
    size_px = (picture.shape[1], picture.shape[0])
    try:
        return _Finding(size_px, find_spots(picture, scan.rig.grey_threshold))
    except TooBrightError:
        return _Finding(size_px, nothing, _TOO_BRIGHT)


def _common_size(scan: LabScan, findings: dict[_Shot, _Finding]) -> tuple[int, int]:
    """The settings state no size, but a lens's centre is always near the middle of its frame."""
    sizes = {shot: found.size_px for shot, found in findings.items() if found.size_px}
    if not sizes:
        raise InputError(scan.origin, f"every frame is {_UNREADABLE}", "Copy the scan again")
    common = Counter(sizes.values()).most_common(1)[0][0]
    for (camera, frame), size_px in sizes.items():
        centre_px = np.array(scan.rig.cameras[camera].lens.centre_px)
        if np.abs(centre_px / size_px - 0.5).max() > _OFF_CENTRE_SHARE:
            expected = "the calibration has the middle near ({:.0f}, {:.0f})".format(*centre_px)
        elif size_px != common:
            expected = "the other frames have {} × {}".format(*common)
        else:
            continue
        raise InputError(
            Path(scan.origin, scan.frames.name(camera, frame)),
            f"has the wrong size, {size_px[0]} × {size_px[1]} px, where {expected}",
            "Use the camera's original frames, neither cropped nor scaled, with their own settings",
        )
    return common


def _no_spots(scan: LabScan, findings: dict[_Shot, _Finding]) -> InputError:
    threshold = f"greyThres ({scan.rig.grey_threshold:g})"
    if any(finding.fault == _TOO_BRIGHT for finding in findings.values()):
        return InputError(
            scan.origin,
            f"no spots were found, as the frames are {_TOO_BRIGHT}",
            f"Darken the room, or raise {threshold} in the settings",
        )
    return InputError(
        scan.origin,
        "no spots were found in any frame",
        f"Check that the source array was on, or lower {threshold} in the settings",
    )


def _listed(names: Sequence[str], most: int = 6) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
