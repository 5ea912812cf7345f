"""The lab method from end to end: a scan in, a result out."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...formats.files import describe_inputs
from ...formats.lab_folder import METHOD, read_lab_folder
from ...model.arrays import Floats
from ...model.errors import InputError, printable
from ...model.lab import UNNUMBERED, LabRecord, LabScan, Spots
from ...model.panel import Panel
from ...model.progress import Progress, part, silent
from ...model.result import Options, Result
from ...model.surface import Surface, cell_centres_mm
from ..reach import distance_to_nearest_mm
from ..spline import Spline
from .detection import detect
from .solver import Solution, solve

MEASURED_WITHIN_MM = 10.0
FILLED_WITHIN_MM = 50.0
_STALE_RESIDUAL_RAD = 0.06e-3
_NOISY_RESIDUAL_RAD = 0.15e-3
_USELESS_RESIDUAL_RAD = 1.5e-3
_SUPPORT_OFF_MM = 0.5
_MANY_LEFT_OUT = 0.2
_MANY_OUTLIERS = 0.02


def measure(folder: Path, options: Options, progress: Progress) -> Result:
    read = read_lab_folder(folder, options)
    result = reconstruct(read.scan, progress)
    return replace(
        result,
        name=printable(folder.resolve().name),
        warnings=(*read.warnings, *result.warnings),
        inputs=describe_inputs(read.files, folder, options.hash_inputs),
    )


def reconstruct(scan: LabScan, progress: Progress = silent) -> Result:
    found = detect(scan, part(progress, 0.0, 0.7))
    solution = solve(scan, found, part(progress, 0.7, 1.0))
    if solution.residual_rad > _USELESS_RESIDUAL_RAD:
        raise InputError(
            scan.origin,
            f"its spots contradict each other by {solution.residual_rad * 1e3:.1f} mrad RMS",
            "Use the settings that belong to this scan, or calibrate the instrument again",
        )
    spots = Spots(found.camera, found.frame, found.pixel, solution.source, solution.point_mm)
    return Result(
        name=scan.origin,
        method=METHOD,
        panel=scan.panel,
        surface=_sampled(solution.bump, scan.panel, solution.point_mm[spots.used]),
        warnings=(*found.warnings, *_doubts(solution)),
        settings=_how_measured(scan, solution),
        simulated=scan.simulated,
        lab=LabRecord(
            rig=scan.rig,
            frame_size_px=found.frame_size_px,
            spots=spots,
            iterations=solution.iterations,
            residual_rad=solution.residual_rad,
            frames=scan.frames,
        ),
    )


def _sampled(bump: Spline, panel: Panel, points_mm: Floats) -> Surface:
    """Cells near a spot are measured. Small gaps on the panel are filled in; large ones stay."""
    axes_mm = [
        cell_centres_mm(min(extent[0], along.min()), max(extent[1], along.max()))
        for extent, along in zip((panel.extent_x_mm, panel.extent_y_mm), points_mm.T, strict=False)
    ]
    cells_mm = np.stack(np.meshgrid(*axes_mm), axis=-1).reshape(-1, 2)
    x_mm, y_mm = cells_mm.T
    distance_mm = distance_to_nearest_mm(points_mm, cells_mm)
    measured = distance_mm <= MEASURED_WITHIN_MM
    filled = (distance_mm <= FILLED_WITHIN_MM) & panel.contains(x_mm, y_mm)
    ideal_z_mm, ideal_slope = panel.profile(x_mm)
    bump_mm, slope_x, slope_y = bump.at(x_mm, y_mm)
    surface = Surface(x_mm, y_mm, ideal_z_mm + bump_mm, ideal_slope + slope_x, slope_y, measured)
    return surface.select(measured | filled)


def _doubts(solution: Solution) -> list[str]:
    doubts = []
    if solution.systematic_rad > _STALE_RESIDUAL_RAD:
        doubts.append(
            f"The spots depart systematically from the surface, by "
            f"{solution.systematic_rad * 1e3:.2f} mrad RMS: the calibration looks stale, or zValue "
            "is wrong. The maps may be off by many times that."
        )
    elif solution.residual_rad > _NOISY_RESIDUAL_RAD:
        doubts.append(
            f"The spots scatter {solution.residual_rad * 1e3:.2f} mrad RMS about the surface. "
            "The frames are noisy, or the mirror has ripples too fine for the maps to show."
        )
    left_out = float(np.mean(solution.source == UNNUMBERED))
    if left_out > _MANY_LEFT_OUT or solution.outlier_share > _MANY_OUTLIERS:
        doubts.append(
            f"{left_out:.0%} of the spots were left out, having no certain source or not fitting "
            "their neighbours. Look in the frames for stray light, dirt or a hidden doublet."
        )
    heights_mm = solution.support_heights_mm
    if 0 < len(heights_mm) < 4:
        doubts.append(f"The scan reaches only {len(heights_mm)} of the 4 supports.")
    if off := {number: mm for number, mm in heights_mm.items() if abs(mm) > _SUPPORT_OFF_MM}:
        listed = ", ".join(f"{mm:+.2f} mm over support {number}" for number, mm in off.items())
        doubts.append(
            f"The mirror is off its design height by {listed}. Check how the panel is seated, "
            "and x4set and xMinMaxStep in the settings."
        )
    return doubts


def _how_measured(scan: LabScan, solution: Solution) -> tuple[tuple[str, str], ...]:
    low_mm, high_mm, step_mm = scan.rig.travel_mm
    used = int((solution.source != UNNUMBERED).sum())
    return (
        ("Cart travel", f"{high_mm:g} to {low_mm:g} mm in steps of {step_mm:g} mm"),
        ("Spots", f"{used:,} used of {len(solution.source):,} found"),
        ("Fit", f"converged in {solution.iterations} iterations"),
        ("Scatter of the spots about it", f"{solution.residual_rad * 1e3:.3f} mrad RMS"),
    )
