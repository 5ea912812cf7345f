"""The settings file of ENEA's VISproPT instrument: on each line a key and its values."""

import math
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.camera import DISTORTION_TERMS, Lens
from ..model.errors import InputError
from ..model.lab import LabRig, RailCamera
from ..model.rigid import Rigid, rotation_about
from .files import read_text
from .table import parse_number

PANEL_TYPES = ("enea-inner", "enea-outer", "ls3-inner", "ls3-outer", "flat")
_CAMERA_KEYS = ("Pc&EA&fcam_{}", "camMat_{}#", "distCoeff_{}")
_MOST_FRAMES = 100_000
_PIXEL_MM = 0.00345
"""Only for the focal length in mm, which the format has a place for and the matrix overrides."""


class LabSettings:
    """A file's lines. Each key is checked when it is asked for, as not every use needs all."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        self._lines: dict[str, list[list[str]]] = {}
        for line in (read_text(path) if text is None else text).split("\n"):
            if words := line.replace(";", " ").replace('"', " ").split():
                self._lines.setdefault(words[0].lower(), []).append(words[1:])

    def rig(self, calibration: "LabSettings", z_value_mm: float | None = None) -> LabRig:
        """Cameras and array come from `calibration`; what changes with each scan, from here."""
        if z_value_mm is None:
            z_value_mm = self._number("zValue", "Add the line, or give it with --z-value")
        threshold = self._number("greyThres")
        if not 0 < threshold < 255:
            raise self._error(f"greyThres is {threshold:g}", "Give a grey level from 1 to 254")
        return LabRig(
            cameras=calibration.cameras(),
            lab_from_array=pose(calibration._rows("Ps&EsPS", 6)[0]),
            reference_cart_mm=self._number("x4set"),
            travel_mm=self._travel_mm(),
            z_value_mm=z_value_mm,
            grey_threshold=threshold,
        )

    def cameras(self) -> tuple[RailCamera, ...]:
        """An instrument with one camera has no line at all for the second."""
        has_second = any(key.format(2).lower() in self._lines for key in _CAMERA_KEYS)
        return (self._camera(1), self._camera(2)) if has_second else (self._camera(1),)

    def panel_name(self) -> str:
        remedy = "Give panelType from 0 to 4, or name the panel with --panel"
        panel_type = self._number("panelType", remedy)
        if panel_type not in range(len(PANEL_TYPES)):
            raise self._error(f"panelType is {panel_type:g}", remedy)
        return PANEL_TYPES[int(panel_type)]

    def panel_focal_mm(self) -> float | None:
        return self._number("panelFocal") if "panelfocal" in self._lines else None

    def _camera(self, number: int) -> RailCamera:
        key = f"camMat_{number}#"
        matrix = self._rows(key, 3, lines=3)
        zeros = matrix[[0, 1, 2, 2], [1, 0, 0, 1]]
        if min(matrix[0, 0], matrix[1, 1]) <= 0 or zeros.any() or matrix[2, 2] != 1:
            raise self._error(
                f"{key} is not a camera matrix", "Give the lines 'f 0 cx', '0 f cy' and '0 0 1'"
            )
        lens = Lens(
            focal_px=(float(matrix[0, 0]), float(matrix[1, 1])),
            centre_px=(float(matrix[0, 2]), float(matrix[1, 2])),
            distortion=tuple(self._rows(f"distCoeff_{number}", DISTORTION_TERMS)[0].tolist()),
        )
        return RailCamera(lens, pose(self._rows(f"Pc&EA&fcam_{number}", 7)[0, :6]))

    def _travel_mm(self) -> tuple[float, float, float]:
        low, high, step = self._rows("xMinMaxStep", 3)[0].tolist()
        if not (step > 0 and 0 < (high - low) / step < _MOST_FRAMES):
            raise self._error(
                f"xMinMaxStep is {low:g} {high:g} {step:g}",
                "Give the cart's lowest position, its highest and a positive step, in mm",
            )
        return low, high, step

    def _number(self, key: str, remedy: str | None = None) -> float:
        return float(self._rows(key, 1, remedy=remedy)[0, 0])

    def _rows(self, key: str, values: int, lines: int = 1, remedy: str | None = None) -> Floats:
        remedy = remedy or "Restore that line from the instrument's settings file"
        found = self._lines.get(key.lower())
        if found is None:
            raise self._error(f"lacks the key {key}", remedy)
        if len(found) != lines:
            surplus = "Delete the line that does not hold" if len(found) > lines else remedy
            raise self._error(f"has {len(found)} lines for {key}, not {lines}", surplus)
        for words in found:
            if len(words) != values:
                raise self._error(f"gives {key} {len(words)} of {values} values", remedy)
        try:
            rows = np.array([[parse_number(word) for word in words] for words in found])
        except ValueError:
            raise self._error(f"has a value for {key} that is not a number", remedy) from None
        if np.abs(rows).max() > 1e7:
            raise self._error(f"has an impossibly large value for {key}", remedy)
        return rows

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError(self.path, cause, remedy)


def pose(position_and_angles: Floats) -> Rigid:
    """From x, y, z (mm), yaw, pitch, roll (degrees): Rz(−yaw) · Ry(−pitch) · Rx(−roll)."""
    yaw, pitch, roll = np.radians(position_and_angles[3:])
    rotation = rotation_about(2, -yaw) @ rotation_about(1, -pitch) @ rotation_about(0, -roll)
    return Rigid(rotation, position_and_angles[:3])


def _position_and_angles(lab_from_part: Rigid) -> list[float]:
    rotation = lab_from_part.rotation
    yaw = -math.atan2(rotation[1, 0], rotation[0, 0])
    roll = -math.atan2(rotation[2, 1], rotation[2, 2])
    angles_deg = map(math.degrees, (yaw, math.asin(rotation[2, 0]), roll))
    return [*lab_from_part.translation_mm, *angles_deg]


def settings_text(rig: LabRig, panel_name: str | None = None) -> str:
    """The file for a rig. `panelType` is written only for a panel that has one."""
    lines: list[tuple[str, list[float]]] = []
    for number, camera in enumerate(rig.cameras, start=1):
        placement = _position_and_angles(camera.lab_from_camera)
        lines.append((f"Pc&EA&fcam_{number}", [*placement, camera.lens.focal_px[0] * _PIXEL_MM]))
    for number, camera in enumerate(rig.cameras, start=1):
        (focal_x, focal_y), (centre_x, centre_y) = camera.lens.focal_px, camera.lens.centre_px
        for row in ([focal_x, 0, centre_x], [0, focal_y, centre_y], [0.0, 0, 1]):
            lines.append((f"camMat_{number}#", row))
        lines.append((f"distCoeff_{number}", list(camera.lens.all_distortion_terms)))
    lines.append(("greyThres", [rig.grey_threshold]))
    lines.append(("Ps&EsPS", _position_and_angles(rig.lab_from_array)))
    if panel_name in PANEL_TYPES:
        lines.append(("panelType", [PANEL_TYPES.index(panel_name)]))
    lines.append(("zValue", [rig.z_value_mm]))
    lines.append(("xMinMaxStep", list(rig.travel_mm)))
    lines.append(("x4set", [rig.reference_cart_mm]))
    return "".join(
        "\t".join([key, *(f"{value:z.12g}" for value in values)]) + "\n" for key, values in lines
    )
