"""The three sources of the camera's poses, behind one face."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ...formats.field_folder import FEWEST_TARGETS
from ...model.arrays import Floats, Image
from ...model.errors import InputError, listed
from ...model.field import FieldScan, Rail
from ...model.rigid import Rigid
from .pose_steps import TURN_ABOUT_Y
from .rail_pose import RailSolver
from .target_pose import TargetPose, centre_sd_px, solver_for

_GIVEN_RAD = 1e-4
"""What given poses are trusted to at best."""
_LEAST_CENTRE_SD_PX = 0.02
_POOR_CENTRE_SD_PX = 0.15
_RAIL_DOUBTED_RAD, _RAIL_REFUSED_RAD, _RAIL_NONSENSE_RAD = 1.5e-3, 7e-3, 0.06
_RAIL_REMEDY = (
    "Check the lens calibration, distance_mm and [module]. If the rail was not parallel to the "
    "aperture, set rail_is_parallel = false under [camera]"
)


@dataclass(frozen=True, eq=False)
class PoseAccount:
    how: str
    pointing_rad: float
    """The standard uncertainty, common to all frames, of the camera's turn about y."""
    uncertainty: Mapping[int, Floats] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


class Poses(Protocol):
    key: str
    are_recorded: bool
    """And not solved from each frame itself, so that a frame may belie its pose."""
    remedy: str
    """For when the module is not where these poses put it."""

    def of(self, frame: int, picture: Image) -> Rigid | None:
        """module_from_camera. Called from several threads."""

    def account(self) -> PoseAccount:
        """Once all frames are done."""


def poses_of(scan: FieldScan, probes: Mapping[int, Image]) -> Poses:
    if scan.poses:
        return _Given(scan.poses)
    return _OnRail(scan, scan.rail, probes) if scan.rail else _FromTargets(scan, probes)


def _lens_rad(scan: FieldScan) -> float:
    """An error of the picture's centre turns a rail's camera by this, and a drone's by half."""
    return scan.centre_uncertainty_px / scan.lens.focal_px[1]


class _Given:
    key, are_recorded = "given", True
    remedy = (
        "Check the poses, [camera] and [module]. For a rail, give only image and x_mm, with "
        "distance_mm, and the pose is solved"
    )

    def __init__(self, poses: tuple[Rigid, ...]) -> None:
        self._poses = poses

    def of(self, frame: int, picture: Image) -> Rigid:
        return self._poses[frame]

    def account(self) -> PoseAccount:
        return PoseAccount("given for each frame", _GIVEN_RAD)


class _OnRail:
    key, are_recorded = "rail", True
    remedy = (
        "Check [camera], its distance_mm and [module]; that x_mm grows with x, in mm; and that "
        "the pictures have +y to the right and +x down"
    )

    def __init__(self, scan: FieldScan, rail: Rail, probes: Mapping[int, Image]) -> None:
        self._x_mm = rail.x_mm
        pictures, at_mm = list(probes.values()), rail.x_mm[list(probes)]
        solver = RailSolver(scan.module, scan.lens, pictures, at_mm)
        pose = solver.solve(rail.distance_mm, rail.is_parallel)
        if pose is None or pose.doubt_rad > _RAIL_NONSENSE_RAD:
            raise InputError(
                scan.name, "the module's rims are not found in the frames", self.remedy
            )
        if pose.doubt_rad > _RAIL_REFUSED_RAD:
            cause = f"the module's outline and the rail disagree by {pose.doubt_rad * 1e3:.0f} mrad"
            raise InputError(scan.name, cause, _RAIL_REMEDY)
        self._pose, self._lens_rad = pose, _lens_rad(scan)

    def of(self, frame: int, picture: Image) -> Rigid:
        return self._pose.at(self._x_mm[frame])

    def account(self) -> PoseAccount:
        pose = self._pose
        slant = "" if pose.is_parallel else f"; it runs {abs(pose.slant[1]) * 1e3:.1f} mrad askew"
        doubt = (
            f"The module's outline and the rail disagree by {pose.doubt_rad * 1e3:.0f} mrad or "
            f"more. Unless a wing is bent, all moves are off alike. {_RAIL_REMEDY}."
        )
        return PoseAccount(
            f"from the rail's positions, refined on the facets' rims{slant}",
            float(np.linalg.norm([pose.uncertainty[TURN_ABOUT_Y], self._lens_rad, pose.doubt_rad])),
            dict.fromkeys(range(len(self._x_mm)), pose.uncertainty),
            (doubt,) if pose.doubt_rad > _RAIL_DOUBTED_RAD else (),
        )


class _FromTargets:
    key, are_recorded = "targets", False
    remedy = (
        f"Check that at least {FEWEST_TARGETS} targets are in view, spread over both ends, and "
        "that [[targets]], [camera] and [module] are this scan's"
    )

    def __init__(self, scan: FieldScan, probes: Mapping[int, Image]) -> None:
        self._scan = scan
        self._solver = solver_for(scan.targets, scan.lens, list(probes.values())[::2])
        self._solved: dict[int, TargetPose] = {}

    def of(self, frame: int, picture: Image) -> Rigid | None:
        if found := self._solved.get(frame) or self._solver.solve(picture):
            self._solved[frame] = found
        return found.module_from_camera if found else None

    def account(self) -> PoseAccount:
        scan, solved = self._scan, dict(sorted(self._solved.items()))
        poses = list(solved.values())
        sd_px = max(centre_sd_px(poses), _LEAST_CENTRE_SD_PX)
        distance_mm = np.mean([pose.module_from_camera.translation_mm[2] for pose in poses])
        # Misses that stay from frame to frame are the survey's or the lens's, and do not average.
        survey_px = scan.target_uncertainty_mm * scan.lens.focal_px[0] / distance_mm
        lasting_px = max(sd_px, survey_px)
        pointing_rad = lasting_px * np.mean([pose.per_px[TURN_ABOUT_Y] for pose in poses])
        used = {int(target) for pose in poses for target in pose.used}
        warnings = []
        if unused := [target.name for at, target in enumerate(scan.targets) if at not in used]:
            warnings.append(
                f"Targets that were hidden in every frame, or are not where scan.toml says: "
                f"{listed(unused)}. The poses rest on the other {len(used)}."
            )
        if sd_px > max(_POOR_CENTRE_SD_PX, 2 * survey_px):
            warnings.append(
                f"The targets are seen {sd_px:.2f} px RMS from their surveyed places, which makes "
                "the moves less certain. Check the survey and the lens calibration."
            )
        return PoseAccount(
            f"solved from {len(used)} targets, which fit to {sd_px:.2f} px RMS",
            float(np.hypot(pointing_rad, _lens_rad(scan) / 2)),
            {frame: lasting_px * pose.per_px for frame, pose in solved.items()},
            tuple(warnings),
        )
