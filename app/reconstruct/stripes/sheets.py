"""The stripes' sheets of light: where each meets the reference plane, and where they all meet."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Bools, Floats, Ints, robust_sd
from ...model.errors import InputError
from ...model.fitted import Projector
from ...model.stripes import StripeScan
from .numbering import Stripes

_STRAY_SIGMAS = 4.0
_ROUNDS = 8
_OFF_THE_PLANE = 0.05
"""Of a period. Stripes are found ten times better."""
_LEAST_ANGLE_RAD = np.radians(3)
_CHECK_TILTED = "Camera and projector must not move between the photos; check tilt_deg too"


@dataclass(frozen=True, eq=False)
class Sights:
    """Where the lines of sight to the stripes cross z = 0."""

    x_mm: Floats
    y_mm: Floats
    number: Ints

    @classmethod
    def of(cls, stripes: Stripes, scan: StripeScan) -> "Sights":
        along = scan.camera.sights(stripes.pixels)
        if not np.isfinite(along).all():
            cause = "the lens's distortion cannot be undone over the whole frame"
            raise InputError(scan.origin, cause, "Check distortion and focal_px under [camera]")
        x_mm, y_mm = -scan.camera_distance_mm * along[:, :2].T / along[:, 2]
        return cls(x_mm, y_mm, stripes.number)


@dataclass(frozen=True, eq=False)
class Feet:
    """Each stripe on the reference plane, as y = y_mm + slant · x; NaN where it is not seen."""

    first: int
    y_mm: Floats
    slant: Floats

    def under(self, sights: Sights) -> Floats:
        at = (sights.number - self.first).clip(0, len(self.y_mm) - 1)
        return np.asarray(self.y_mm[at] + self.slant[at] * sights.x_mm)


def find_feet(sights: Sights, scan: StripeScan) -> Feet:
    """A smooth model tells the plane from its background. The stripes then keep their own places,
    as a projector's are never quite even."""
    first, reach = int(sights.number.min()) - 1, float(np.abs(sights.number).max())
    k, x_mm = sights.number / reach, sights.x_mm
    terms = np.column_stack([x_mm, x_mm * k, np.vander(k, 6)])
    on_plane = _near_middle(sights)
    for _ in range(_ROUNDS):
        own = terms[on_plane]
        model = np.linalg.lstsq(own.T @ own, own.T @ sights.y_mm[on_plane])[0]
        off_mm = sights.y_mm - terms @ model
        on_plane = (
            np.abs(off_mm) < _STRAY_SIGMAS * robust_sd(off_mm[on_plane]) + 0.01 * scan.period_mm
        )
    if robust_sd(off_mm) > _OFF_THE_PLANE * scan.period_mm:
        cause = f"its stripes are {robust_sd(off_mm):.1f} mm from straight and regular"
        raise InputError(scan.photos[0].origin, cause, "Give the photo of the flat reference plane")
    size = int(sights.number.max()) - first + 2
    slant = model[0] + model[1] * (np.arange(size) + first) / reach
    at = sights.number[on_plane] - first
    counts = np.bincount(at, minlength=size)
    sums_mm = np.bincount(at, sights.y_mm[on_plane] - slant[at] * x_mm[on_plane], size)
    return Feet(first, sums_mm / np.where(counts > 0.3 * counts.max(), counts, np.nan), slant)


def find_projector(sights: Sights, feet: Feet, scan: StripeScan) -> tuple[Projector, float]:
    """And the scatter, in mm of height, of the tilted plane about what it should be.

    A sheet from (y_p, z_p) through its foot has y − foot = z (y_p − foot) / z_p. That is linear in
    y_p / z_p and 1 / z_p, given the unmeasured x at which the tilted plane crosses z = 0.
    """
    origin, distance_mm = scan.photos[1].origin, scan.camera_distance_mm
    tilt_rad, foot_mm = np.radians(scan.tilt_deg), feet.under(sights)
    known = np.isfinite(foot_mm)
    if known.sum() < 100:
        raise InputError(origin, "shares too few stripes with the reference photo", _CHECK_TILTED)
    x_mm, y_mm, foot_mm = sights.x_mm[known], sights.y_mm[known], foot_mm[known]
    rise, fits = np.tan(tilt_rad), _near_middle(sights)[known]
    lean, nearness, crossing_mm = 0.0, 0.0, 0.0
    z_rate = -rise / (1 + rise * x_mm / distance_mm)
    for round_ in range(_ROUNDS):
        z_mm = z_rate * (crossing_mm - x_mm)
        parallax = y_mm / distance_mm + lean - nearness * foot_mm
        off_mm = y_mm - foot_mm - z_mm * parallax
        # At first the parallax is unknown, and any constant stands in for it.
        terms = np.column_stack([z_mm, -z_mm * foot_mm, z_rate * (parallax if round_ else 1)])
        if round_ > 2:
            fits = np.abs(off_mm) < _STRAY_SIGMAS * robust_sd(off_mm[fits]) + 1e-4
        inverse = np.linalg.pinv(terms[fits].T @ terms[fits])
        step = inverse @ (terms[fits].T @ off_mm[fits])
        lean, nearness = lean + step[0], nearness + step[1]
        crossing_mm += step[2] if round_ else 0.0

    if np.median(np.abs(y_mm - foot_mm)) < _OFF_THE_PLANE * scan.period_mm:
        cause = "shows the stripes where the reference photo does"
        raise InputError(origin, cause, "Give the photo of the tilted plane")
    if not robust_sd(off_mm) < _OFF_THE_PLANE * scan.period_mm or fits.mean() < 0.5:
        raise InputError(origin, "shows no plane that is tilted about y", _CHECK_TILTED)
    if not nearness > 0.02 / distance_mm:
        remedy = "Check the sign of tilt_deg: it is positive where the plane rises toward +x"
        raise InputError(origin, "puts the projector behind the plane", remedy)
    if np.median(np.abs(parallax)) < _LEAST_ANGLE_RAD:
        cause = "puts the projector too near the camera for any depth to show"
        raise InputError(origin, cause, "Move the projector aside, along the trough")
    # The rows of one stripe share the error of its foot, and JPEG's blocks.
    stripe = sights.number[known][fits] - feet.first
    pulls = np.column_stack([np.bincount(stripe, each * off_mm[fits]) for each in terms[fits].T])
    noise = np.sqrt((inverse @ pulls.T @ pulls @ inverse)[1, 1]) / nearness
    share = np.hypot(noise, height_scale_uncertainty(scan))
    projector = Projector(float(lean / nearness), float(1 / nearness), float(share / nearness))
    return projector, robust_sd(off_mm / parallax)


def height_scale_uncertainty(scan: StripeScan) -> float:
    """All heights are in proportion to the tangent of the stated tilt."""
    return float(
        2 * np.radians(scan.tilt_uncertainty_deg) / abs(np.sin(2 * np.radians(scan.tilt_deg)))
    )


def triangulate(sights: Sights, feet: Feet, projector: Projector, scan: StripeScan) -> Floats:
    """Where each line of sight meets its stripe's sheet; NaN for a stripe that has no foot."""
    foot_mm, distance_mm = feet.under(sights), scan.camera_distance_mm
    parallax = sights.y_mm / distance_mm + (projector.y_mm - foot_mm) / projector.distance_mm
    z_mm = (sights.y_mm - foot_mm) / np.where(np.abs(parallax) > _LEAST_ANGLE_RAD, parallax, np.nan)
    nearer = 1 - z_mm / distance_mm
    return np.column_stack([sights.x_mm * nearer, sights.y_mm * nearer, z_mm])


def _near_middle(sights: Sights) -> Bools:
    """Surely on the body that the camera faces, and not on its background."""
    across_mm = np.abs(sights.x_mm)
    return np.asarray(across_mm <= np.quantile(across_mm, 0.4))
