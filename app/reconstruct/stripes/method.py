"""The stripe method from end to end: three photos in, a result out."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...formats.files import describe_inputs
from ...formats.trough_folders import read_stripe_folder
from ...model.arrays import Floats
from ...model.errors import printable
from ...model.fitted import Fitted, Sections
from ...model.progress import Progress, silent
from ...model.result import Options, Result
from ...model.station import Station
from ...model.stripes import STRIPES, StripeScan
from ...optics.tracer.mirror import of_sections
from ...optics.tracer.scattered import scattered
from ..ray_sample import spread_evenly
from . import pictures
from .cloud import on_trough
from .numbering import Stripes, is_saturated, number_stripes
from .sampling import Axis, sample, smoothing_mm
from .sections import fit_sections
from .sheets import Sights, find_feet, find_projector, height_scale_uncertainty, triangulate
from .steps import clear_of, find_steps

_TITLES = ("Reference plane", "Tilted plane", "Trough")
_LOOSE_SHARE = 0.005
_FOCAL_OFF = 0.15


def measure(folder: Path, options: Options, progress: Progress) -> Result:
    progress("Reading the photos", 0.0)
    scan, files = read_stripe_folder(folder, options)
    return replace(
        reconstruct(scan, progress),
        name=printable(folder.resolve().name),
        inputs=describe_inputs(files, folder, options.hash_inputs),
    )


def reconstruct(scan: StripeScan, progress: Progress = silent) -> Result:
    progress("Numbering the stripes", 0.1)
    period_px = scan.period_mm * scan.lens.focal_px[0] / scan.camera_distance_mm
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda photo: number_stripes(photo, period_px), scan.photos))
        flat, tilted, seen = pool.map(lambda stripes: Sights.of(stripes, scan), found)
    progress("Placing the projector", 0.4)
    feet = find_feet(flat, scan)
    projector, plane_scatter_mm = find_projector(tilted, feet, scan)
    all_mm = triangulate(seen, feet, projector, scan)
    used = on_trough(all_mm, scan)

    progress("Fitting the sections", 0.55)
    period_mm = float(np.nanmedian(np.abs(np.diff(feet.y_mm))))
    steps = find_steps(all_mm[used], period_mm)
    used &= clear_of(steps, all_mm[:, 1], period_mm)
    sections = fit_sections(all_mm[used], steps, scan)
    focal_mm, axis = float(sections.focal_mm.mean()), Axis.through(sections, steps)
    points_mm = axis.in_trough_mm(all_mm[used])
    surface, slope_noise_rad = sample(points_mm, steps, scan.panel, focal_mm, period_mm)
    progress("Tracing rays", 0.7)
    vertices_mm = np.column_stack([sections.vertex_x_mm, sections.y_mm, sections.vertex_z_mm])
    mirror = of_sections(scan.panel, axis.in_trough_mm(vertices_mm), sections.focal_mm)
    light = scattered(mirror, scan.panel, focal_mm, scan.scatter_mrad)

    camera = replace(
        scan.camera, panel_from_camera=scan.camera.panel_from_camera.shifted(-axis.origin_mm)
    )
    projector_mm = np.array([0.0, projector.y_mm, projector.distance_mm]) - axis.origin_mm
    lit_mm = points_mm[spread_evenly(points_mm, scan.panel)]
    rays_mm = np.stack(np.broadcast_arrays(projector_mm, lit_mm, camera.position_mm), axis=1)
    in_use = (np.isfinite(feet.under(flat)), np.isfinite(feet.under(tilted)), used)
    exhibits = tuple(map(pictures.numbered, _TITLES, scan.photos, found, in_use))
    u_focal_mm = _mean_uncertainty_mm(sections, scan)
    doubts = _doubts(scan, focal_mm, u_focal_mm, projector.u_distance_mm / projector.distance_mm)
    return Result(
        name=scan.origin,
        method=STRIPES,
        panel=scan.panel,
        surface=surface,
        distrust=next(iter(doubts), None),
        warnings=(*doubts.values(), *_saturation(scan, found)),
        settings=(
            (
                "Stripes on the trough",
                f"{len(np.unique(seen.number[used]))}, in {used.sum():,} points",
            ),
            ("Scatter of the tilted plane's points", f"{plane_scatter_mm:.3f} mm"),
            ("Tilt", f"{scan.tilt_deg:g}° ± {scan.tilt_uncertainty_deg:g}°"),
            ("The maps' origin", "on the line through the vertices, at " + _place(axis.origin_mm)),
            (
                "Slopes",
                f"from the heights, smoothed with a σ of {smoothing_mm(period_mm):g} mm; "
                f"their noise is at least {slope_noise_rad * 1e3:.1f} mrad",
            ),
        ),
        simulated=scan.simulated,
        station=Station(rays_mm, exhibits[::-1], camera, projector_mm=projector_mm),
        fitted=Fitted(focal_mm, None, u_focal_mm, sections, steps, projector, light),
    )


def _place(origin_mm: Floats) -> str:
    return f"x = {origin_mm[0]:z.2f}, z = {origin_mm[2]:z.2f} mm of the scan's frame".replace(
        "-", "−"
    )


def _mean_uncertainty_mm(sections: Sections, scan: StripeScan) -> float:
    """The sections' noise averages out, and the calibration's share does not."""
    shared_mm = height_scale_uncertainty(scan) * sections.focal_mm
    noise_mm2 = (sections.u_focal_mm**2 - shared_mm**2).clip(0).sum() / len(shared_mm) ** 2
    return float(np.sqrt(noise_mm2 + shared_mm.mean() ** 2))


def _doubts(
    scan: StripeScan, focal_mm: float, u_focal_mm: float, projector_share: float
) -> dict[str, str]:
    """Each warning stands under the few words in which a verdict refers to it."""
    assert scan.panel.parabola
    doubts, design_mm = {}, scan.panel.parabola.focal_mm
    if abs(focal_mm / design_mm - 1) > _FOCAL_OFF:
        doubts["the design may be the wrong one"] = (
            f"The focal length is {focal_mm:.1f} mm, and the design's {design_mm:g}. Check the "
            "design, tilt_deg and distance_mm before you use the figures."
        )
    if (share := max(u_focal_mm / focal_mm, projector_share)) > _LOOSE_SHARE:
        doubts["the calibration is loose"] = (
            f"The projector's distance or the focal length is uncertain by {share:.1%}. Tilt the "
            "plane more, measure its tilt better, or take sharper photos."
        )
    return doubts


def _saturation(scan: StripeScan, found: list[Stripes]) -> list[str]:
    return [
        f"{stripes.clipped_share:.0%} of the stripes in {printable(Path(photo.origin).name)} are "
        "saturated. Their centres are less certain, and where they run together they are left "
        "out. Shorten the exposure."
        for photo, stripes in zip(scan.photos, found, strict=True)
        if is_saturated(stripes)
    ]
