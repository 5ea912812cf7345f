"""Checks that keep a wrong camera, module or pose from becoming a plausible map."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Image, robust_sd
from ...model.errors import InputError
from ...model.field import FieldScan
from ...model.rigid import Rigid
from .rims import Rims, sight_rims

_REACH_PX = 8.0
_LEAST_FOUND = 0.35
_LEAST_FOUND_IN_COLUMN = 0.15
_SCATTER_MM = 8.0
_SCATTER_PX = 1.3
_SHIFT_MM = 8.0
"""Canting moves a rim by a few mm, and all of them the same way by less than this."""
_WIDTH_DOUBTED, _WIDTH_REFUSED = 0.12, 0.35


def rim_shift_rad(scan: FieldScan, shots: Sequence[tuple[Image, Rigid]], remedy: str) -> float:
    """How far across the picture the module is from where the poses put it. Refuses much."""
    rims = Rims.of(scan.module)
    distance_mm = float(np.mean([pose.translation_mm[2] for _, pose in shots]))
    pixel_mm = distance_mm / scan.lens.focal_px[1]
    reach_px = max(_REACH_PX, 2.5 * _SCATTER_MM / pixel_mm)
    seen = [sight_rims(rims, picture, scan.lens, pose, reach_px) for picture, pose in shots]
    offsets_px = np.array([each.offset_px for each in seen])
    in_view, found = np.array([each.in_view for each in seen]), np.isfinite(offsets_px)
    toward_x_px = offsets_px * rims.outward[:, 0]

    def misplaced(how: str) -> InputError:
        return InputError(
            scan.name, f"the module is not where the camera's poses put it: {how}", remedy
        )

    for part in (rims.runs_along_y, ~rims.runs_along_y):
        if found[:, part].sum() <= _LEAST_FOUND * in_view[:, part].sum():
            raise misplaced("its rims are not found")
        scatter_px = robust_sd(offsets_px[found & part])
        if scatter_px > max(_SCATTER_PX, _SCATTER_MM / pixel_mm) * 1.5:
            raise misplaced(f"its rims are {scatter_px:.1f} px or more away")
    for column in range(1, scan.module.columns + 1):
        part = rims.runs_along_y & (rims.column == column)
        if found[:, part].sum() < _LEAST_FOUND_IN_COLUMN * in_view[:, part].sum() - 3:
            raise misplaced(f"column {column} is not found")
    # Blur draws every rim inward alike, so the two sides are taken apart.
    sides = [found & (rims.outward[:, 0] == sign) for sign in (-1, 1)]
    shift_px = abs(float(np.mean([np.median(toward_x_px[side]) for side in sides if side.any()])))
    if shift_px * pixel_mm > max(_SHIFT_MM, 0.6 * pixel_mm):
        raise misplaced(f"it is {shift_px:.1f} px off across the trough")
    return shift_px / scan.lens.focal_px[1]


def band_width_warnings(scan: FieldScan, widths: Sequence[float | None]) -> list[str]:
    """`widths` are each row's, as shares of what the tube's diameter implies."""
    known = [width for width in widths if width]
    width = float(np.median(known)) if known else 1.0
    stated_mm = scan.module.receiver_diameter_mm
    seen = f"the band is that of a {width * stated_mm:.0f} mm tube, not of {stated_mm:g} mm"
    if abs(width - 1) > _WIDTH_REFUSED:
        remedy = "Check receiver_diameter_mm, and that the frames are listed with their own poses"
        raise InputError(scan.name, seen, remedy)
    if abs(width - 1) > _WIDTH_DOUBTED:
        return [
            f"In the frames {seen}. The slopes allow for that; the intercept factors are for "
            f"{stated_mm:g} mm. Check receiver_diameter_mm."
        ]
    return []
