"""Refine the pose of a camera on a rail, on the module's rims and facet gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats, Image, dot, robust_sd
from ...model.camera import Lens
from ...model.module import Module
from ...model.rigid import Rigid
from .pose_steps import TURN_ABOUT_Y
from .rail_search import first_pose
from .rims import POINTS_PER_RIM, Rims, RimSighting, rim_changes_px, sight_rims

_REACHES_PX = (14.0, 8.0, 5.0, 4.0)
_RIM_PLACE_MM = 2.5
"""Standard: how far a real rim is from the design's, canting and assembly together."""
_LEAST_NOISE_PX = 0.15
_POSE, _SLANT_Y, _SLANT_Z = 6, 6, 7


@dataclass(frozen=True, eq=False)
class RailPose:
    at_zero: Rigid
    """module_from_camera."""
    slant: Floats
    """The rail's dy/dx and dz/dx."""
    uncertainty: Floats
    is_parallel: bool
    doubt_rad: float = 0.0
    """By how much the mirror's shape contradicts the camera's tilt."""

    def at(self, x_mm: float) -> Rigid:
        return self.at_zero.shifted(x_mm * np.array([1.0, *self.slant]))


class RailSolver:
    def __init__(
        self, module: Module, lens: Lens, pictures: Sequence[Image], rail_mm: Floats
    ) -> None:
        self._module, self._lens, self._pictures, self._rail_mm = module, lens, pictures, rail_mm
        self._rims = Rims.of(module)

    def solve(self, distance_mm: float, is_parallel: bool) -> RailPose | None:
        """None if the rims are not found.

        A rail that is parallel to x fixes the camera's tilt far better than the mirror's shape can.
        """
        start = first_pose(self._module, self._lens, self._pictures, self._rail_mm, distance_mm)
        free = self._refined(RailPose(start, np.zeros(2), np.zeros(_POSE), False), _REACHES_PX)
        if free is None or not is_parallel:
            return free
        held = self._refined(replace(free, is_parallel=True), _REACHES_PX[-1:] * 2)
        askew_rad = abs(free.slant[1]) - 2 * free.uncertainty[TURN_ABOUT_Y]
        return held and replace(held, doubt_rad=max(askew_rad, self._off_centre_rad(held), 0.0))

    def _off_centre_rad(self, pose: RailPose) -> float:
        """By how much at least the rims would move the lens's centre. An error there passes for
        a rail that stands elsewhere, and tilts every facet."""
        sightings, offsets_px, design = self._rows(pose, _REACHES_PX[-1])
        here_px, beyond_px = np.swapaxes([seen.outward_px for seen in sightings], 0, 1)
        outward = beyond_px - here_px
        by_lens = [dot(outward, here_px - self._lens.centre_px), outward[..., 1]]
        fitted = _fit(
            offsets_px, np.dstack([design[..., :_SLANT_Z], *by_lens]), self._place_px(pose)
        )
        return (
            float(abs(fitted[0][-1]) - 2 * fitted[1][-1]) / self._lens.focal_px[1]
            if fitted
            else 0.0
        )

    def _refined(self, pose: RailPose, reaches_px: Sequence[float]) -> RailPose | None:
        for reach_px in reaches_px:
            _, offsets_px, design = self._rows(pose, reach_px)
            step = np.zeros(design.shape[-1])
            if pose.is_parallel:
                step[_SLANT_Z] = -pose.slant[1]
                offsets_px, design = offsets_px - design @ step, design[..., :_SLANT_Z]
            if (fitted := _fit(offsets_px, design, self._place_px(pose))) is None:
                return None
            step[: design.shape[-1]], uncertainty = fitted
            at_zero, slant = pose.at_zero.nudged(step[:_POSE]), pose.slant + step[_SLANT_Y:]
            pose = RailPose(at_zero, slant, uncertainty[:_POSE], pose.is_parallel)
        return pose

    def _rows(self, pose: RailPose, reach_px: float) -> tuple[list[RimSighting], Floats, Floats]:
        """The rims' offsets [frame, point], and how each follows the pose and the slant."""
        sightings, changes = [], []
        for picture, x_mm in zip(self._pictures, self._rail_mm, strict=True):
            sightings.append(sight_rims(self._rims, picture, self._lens, pose.at(x_mm), reach_px))
            by_pose = rim_changes_px(self._rims, sightings[-1], self._lens, pose.at(x_mm))
            changes.append(np.hstack([by_pose, by_pose[:, 1:3] * x_mm]))
        return sightings, np.array([seen.offset_px for seen in sightings]), np.array(changes)

    def _place_px(self, pose: RailPose) -> float:
        """A rim's points are off together, so each counts for a part of one."""
        pixel_mm = pose.at_zero.translation_mm[2] / self._lens.focal_px[0]
        return float(_RIM_PLACE_MM * np.sqrt(POINTS_PER_RIM) / pixel_mm)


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
