"""The virtual reference: what a small flat mirror shows, extended over the whole field.

Zernike's polynomials are fitted to its phase, less the phase that the screen's pose implies. A
small error of pose makes that difference quadratic over the screen, so it extends exactly.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Floats, reflect, rms
from ...model.errors import InputError
from ...model.fringe import FringeScan, View
from ...model.station import Screen
from .geometry import on_design, shown_by_design
from .reading import Reading, read
from .zernike import zernike_terms

_POSE_ORDER, _CHECK_ORDER = 2, 5
_ROUNDS = 4
_NUDGES = np.array([0.1, 0.1, 0.1, 1e-4, 1e-4, 1e-4])
_RIM_SHARE = 0.06
_CONFIRMED_RAD = 0.05e-3
"""No flat mirror is levelled better, so a smaller miss is not laid at the screen's door."""
_NOT_FLAT_RAD = 0.03e-3
_FIELD_SAMPLES = 60
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Check:
    screen: Screen
    """To be measured with."""
    finding: str
    warning: str | None = None
    distrust: str | None = None
    field_miss_mm: Floats | None = None
    """The virtual reference less the stated pose's, on a grid over the panel: [x, y]."""
    reading: Reading | None = None


def check_screen(scan: FringeScan, flat: View) -> Check:
    try:
        reading = read(scan, flat, needs_dot=False)
    except InputError as error:
        warning = f"The screen's pose is unchecked. {error}"
        return Check(scan.screen, "could not be read", warning)
    virtual = _VirtualReference(scan, flat, reading)
    field_mm = _field_mm(scan)
    miss_mm = np.linalg.norm(virtual.extended(scan.screen, field_mm), axis=-1)
    miss_rad = rms(miss_mm[np.isfinite(miss_mm)]) / (2 * reading.path_mm)
    seen = {"field_miss_mm": miss_mm.reshape(_FIELD_SAMPLES, -1), "reading": reading}

    screen, noise_rad = scan.screen, 0.0
    for _ in range(_ROUNDS):
        screen, noise_rad = virtual.corrected(screen, field_mm)
    if (unexplained_rad := virtual.unexplained_mm(screen) / (2 * reading.path_mm)) > _NOT_FLAT_RAD:
        warning = (
            f"No pose of the screen explains the reference photo: {unexplained_rad * 1e3:.2f} mrad "
            "RMS is left. Either that mirror is not flat, or the lens or the periods are not as "
            "stated and the maps are wrong too. The stated pose was used."
        )
        distrust = "the reference contradicts the calibration"
        return Check(scan.screen, "fits no pose of the screen", warning, distrust, **seen)
    if miss_rad < max(_CONFIRMED_RAD, 3 * noise_rad):
        finding = f"confirms the screen's pose, to {miss_rad * 1e3:.3f} mrad of slope"
        return Check(scan.screen, finding, **seen)

    stated, found = scan.screen.panel_from_screen, screen.panel_from_screen
    turn_rad = np.arccos(np.clip((np.trace(found.rotation @ stated.rotation.T) - 1) / 2, -1, 1))
    pose = found.as_vector()
    finding = "moves the screen to position_mm = [{:.2f}, {:.2f}, {:.2f}], ".format(*pose[:3])
    finding += "rotation_rad = [{:.5f}, {:.5f}, {:.5f}]".format(*pose[3:])
    warning = (
        f"By the reference mirror, the screen is {found.distance_mm(stated):.1f} mm and "
        f"{turn_rad * 1e3:.1f} mrad from its stated pose, which would have put the slopes about "
        f"{miss_rad * 1e3:.2f} mrad off. The maps use the corrected pose. They are right if that "
        "mirror lay level, at its stated height."
    )
    if reading.has_dot or scan.pattern.spans(screen.size_mm):
        return Check(screen, finding, warning, **seen)
    warning += " It does not show the dot, so the screen may be off by whole fringes as well."
    return Check(screen, finding, warning, "the screen's pose is uncertain", **seen)


def _field_mm(scan: FringeScan) -> Floats:
    """The places of the screen that the panel shows. NaN beside the screen."""
    design = scan.mirror.design
    axes_mm = (
        np.linspace(*span, _FIELD_SAMPLES) for span in (design.extent_x_mm, design.extent_y_mm)
    )
    x_mm, y_mm = (each.ravel() for each in np.meshgrid(*axes_mm, indexing="ij"))
    points_mm = np.column_stack([x_mm, y_mm, design.ideal(x_mm, y_mm)[0]])
    shown_mm = shown_by_design(design, scan.camera, scan.screen, points_mm)
    return np.where(scan.screen.holds(shown_mm)[:, None], shown_mm, np.nan)


class _VirtualReference:
    def __init__(self, scan: FringeScan, flat: View, reading: Reading) -> None:
        sights = scan.camera.sights(reading.pixels[reading.used])
        points_mm = on_design(flat.design, scan.camera.position_mm, sights)
        rim_mm = _RIM_SHARE * min(np.ptp(flat.design.extent_x_mm), np.ptp(flat.design.extent_y_mm))
        inner = flat.design.contains(points_mm[:, 0], points_mm[:, 1], -rim_mm)
        inner = inner if inner.sum() > 100 else np.isfinite(points_mm[:, 0])
        self._points_mm, self._onward = points_mm[inner], reflect(sights[inner], _UP)
        self._seen_mm, self._path_mm = reading.screen_mm[reading.used][inner], reading.path_mm
        self._centre_mm = self._seen_mm.mean(axis=0)
        self._radius_mm = float(np.linalg.norm(self._seen_mm - self._centre_mm, axis=1).max())

    def extended(self, screen: Screen, places_mm: Floats, order: int = _POSE_ORDER) -> Floats:
        """How far the phase is from what `screen` implies, in mm, at any places on it."""
        return self._terms(places_mm, order) @ self._coefficients(self._misses_mm(screen), order)

    def unexplained_mm(self, screen: Screen) -> float:
        return rms(self.extended(screen, self._seen_mm, _CHECK_ORDER))

    def corrected(self, screen: Screen, field_mm: Floats) -> tuple[Screen, float]:
        """One step toward the pose that gives the polynomials, and the noise of slope over the
        field that the step carries."""
        misses_mm = self._misses_mm(screen)
        rates = np.array(
            [(misses_mm - self._misses_mm(_nudged(screen, nudge))) for nudge in np.diag(_NUDGES)]
        )
        smooth_mm = self.extended(screen, self._seen_mm)
        solver = np.linalg.pinv(rates.reshape(len(_NUDGES), -1).T)
        step = solver @ smooth_mm.ravel()

        terms = self._terms(field_mm[np.isfinite(field_mm[:, 0])], _POSE_ORDER)
        over_field = np.array([(terms @ self._coefficients(r, _POSE_ORDER)).ravel() for r in rates])
        gain = np.trace(over_field @ over_field.T @ solver @ solver.T) / len(terms)
        # Neighbouring nodes share their noise, about nine at a time.
        noise_mm = 3 * rms(misses_mm - smooth_mm) * float(np.sqrt(gain))
        return _nudged(screen, step * _NUDGES), noise_mm / (2 * self._path_mm)

    def _misses_mm(self, screen: Screen) -> Floats:
        return self._seen_mm - screen.met(self._points_mm, self._onward)

    def _terms(self, places_mm: Floats, order: int) -> Floats:
        return zernike_terms((places_mm - self._centre_mm) / self._radius_mm, order)

    def _coefficients(self, values_mm: Floats, order: int) -> Floats:
        return np.asarray(np.linalg.lstsq(self._terms(self._seen_mm, order), values_mm)[0])


def _nudged(screen: Screen, shift_and_turn: Floats) -> Screen:
    return replace(screen, panel_from_screen=screen.panel_from_screen.nudged(shift_and_turn))
