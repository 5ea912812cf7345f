"""Refine the pose of a camera on a rail, on the module's rims and facet gaps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Image, robust_sd
from ...model.camera import Lens
from ...model.module import Module
from ...model.rigid import Rigid
from .rail_search import first_pose
from .rims import POINTS_PER_RIM, Rims, sight_rims

_REACHES_PX = (14.0, 8.0, 5.0, 4.0)
_RIM_PLACE_MM = 2.5
"""Standard: how far a real rim is from the design's, canting and assembly together."""
_LEAST_NOISE_PX = 0.15
_ASKEW_RAD = 0.003
"""Canting alone makes the rims suggest a slant of up to this."""
_POSE, _SLANT_Y, _SLANT_Z = 6, 6, 7


@dataclass(frozen=True, eq=False)
class RailPose:
    at_zero: Rigid
    """module_from_camera."""
    slant: Floats
    """The rail's dy/dx and dz/dx."""
    uncertainty: Floats
    is_parallel: bool

    def at(self, x_mm: float) -> Rigid:
        return self.at_zero.shifted(x_mm * np.array([1.0, *self.slant]))


def solve_rail(
    module: Module, lens: Lens, pictures: Sequence[Image], rail_mm: Floats, distance_mm: float
) -> RailPose | None:
    """None if the rims are not found.

    The rail's own direction fixes the camera's tilt far better than the mirror's shape can, so it
    is taken to be parallel to x unless the rims plainly contradict that.
    """
    rims = Rims.of(module)
    start = first_pose(module, lens, pictures, rail_mm, distance_mm)
    free: RailPose | None = RailPose(start, np.zeros(2), np.zeros(_POSE), is_parallel=False)
    for reach_px in _REACHES_PX:
        free = free and _stepped(free, rims, lens, pictures, rail_mm, reach_px)
    if free is None or abs(free.slant[1]) > _ASKEW_RAD + 2 * free.uncertainty[4]:
        return free
    held: RailPose | None = RailPose(free.at_zero, free.slant, free.uncertainty, is_parallel=True)
    for _ in range(2):
        held = held and _stepped(held, rims, lens, pictures, rail_mm, _REACHES_PX[-1])
    return held


def _stepped(
    pose: RailPose,
    rims: Rims,
    lens: Lens,
    pictures: Sequence[Image],
    rail_mm: Floats,
    reach_px: float,
) -> RailPose | None:
    sightings = [
        sight_rims(rims, picture, lens, pose.at(x_mm), reach_px)
        for picture, x_mm in zip(pictures, rail_mm, strict=True)
    ]
    offsets_px = np.array([sighting.offset_px for sighting in sightings])
    changes = np.array([sighting.changes for sighting in sightings])
    design = np.concatenate([changes, changes[..., 1:3] * rail_mm[:, None, None]], axis=-1)
    step = np.zeros(design.shape[-1])
    if pose.is_parallel:
        step[_SLANT_Z] = -pose.slant[1]
        offsets_px, design = offsets_px - design @ step, design[..., :_SLANT_Z]
    # A rim's points are off together, so each counts for a part of one.
    pixel_mm = pose.at_zero.translation_mm[2] / lens.focal_px[0]
    fitted = _fit(offsets_px, design, _RIM_PLACE_MM * np.sqrt(POINTS_PER_RIM) / pixel_mm)
    if fitted is None:
        return None
    step[: design.shape[-1]], uncertainty = fitted
    at_zero, slant = pose.at_zero.nudged(step[:_POSE]), pose.slant + step[_SLANT_Y:]
    return RailPose(at_zero, slant, uncertainty[:_POSE], pose.is_parallel)


def _fit(offsets_px: Floats, design: Floats, place_px: float) -> tuple[Floats, Floats] | None:
    """The step and its standard uncertainty, from arrays indexed [frame, point].

    Each point has an unknown offset that is the same in all frames. Taking most of its mean out of
    its rows accounts for that exactly.
    """
    found = np.isfinite(offsets_px)
    both = np.concatenate([design, np.nan_to_num(offsets_px)[..., None]], axis=-1)
    used, noise_px = found, place_px
    for _ in range(5):
        if used.any(axis=0).sum() < 5 * design.shape[-1]:
            return None
        counts = np.maximum(used.sum(axis=0), 1)
        means = np.einsum("fp,fpn->pn", used, both) / counts[:, None]
        share = 1 - noise_px / np.sqrt(noise_px**2 + counts * place_px**2)
        rows = (both - share[:, None] * means)[used]
        normal = rows.T @ rows
        try:
            inverse = np.linalg.inv(normal[:-1, :-1])
        except np.linalg.LinAlgError:
            return None
        step = inverse @ normal[:-1, -1]
        left_px = both[..., -1] - design @ step
        jitter_px = left_px - (means[:, -1] - means[:, :-1] @ step)
        noise_px = max(robust_sd(jitter_px[used]), _LEAST_NOISE_PX)
        typical_px = max(robust_sd(left_px[found]), 0.5)
        used = found & (np.abs(left_px) < 3 * typical_px) & (np.abs(jitter_px) < 4 * noise_px)
    return step, noise_px * np.sqrt(np.abs(inverse.diagonal()))
