"""The virtual lab instrument: ENEA's published layout, with cameras of its own."""

from dataclasses import replace

import numpy as np

from ..model.arrays import Floats, unit
from ..model.camera import Lens
from ..model.lab import LabRig, RailCamera
from ..model.panel import Panel
from ..model.rigid import Rigid, rotation_about

FRAME_SIZE_PX = (2448, 2048)


def virtual_rig(panel: Panel, step_mm: float) -> LabRig:
    """The rig, with the cart's travel set so that the spots sweep this panel."""
    rig = LabRig(
        cameras=(
            _camera((570.0, 800.0, 1400.0), 260.0, 2410.0, (1231.4, 1018.2), -0.11),
            _camera((568.5, -805.0, 1401.0), -245.0, 2416.0, (1215.9, 1032.7), -0.12),
        ),
        lab_from_array=Rigid(rotation_about(1, np.radians(-30.6)), np.array([-760, 0, 1483.7])),
        reference_cart_mm=1200.0,
        travel_mm=(0.0, step_mm, step_mm),
        z_value_mm=32.5,
        grey_threshold=50.0,
    )
    low_mm, high_mm = _travel_mm(rig, rig.placed(panel))
    steps = np.ceil((high_mm - low_mm) / step_mm)
    return replace(rig, travel_mm=(high_mm - float(steps) * step_mm, high_mm, step_mm))


def _camera(
    position_mm: tuple[float, float, float],
    aim_y_mm: float,
    focal_px: float,
    centre_px: tuple[float, float],
    k1: float,
) -> RailCamera:
    forward = unit(np.array([0.0, aim_y_mm, 0.0]) - position_mm)
    down = unit(np.cross(forward, [0.0, -1.0, 0.0]))
    rotation: Floats = np.column_stack([np.cross(down, forward), down, forward])
    lens = Lens((focal_px, focal_px), centre_px, (k1, 0.08, 0.0004, -0.0003, -0.01))
    return RailCamera(lens, Rigid(rotation, np.array(position_mm)))


def _travel_mm(rig: LabRig, panel: Panel) -> tuple[float, float]:
    """The cart positions between which the ideal mirror's length sends light to the cameras."""
    x_mm = np.linspace(*panel.extent_x_mm, 50)
    z_mm, slope = panel.profile(x_mm)
    source_x, _, source_z = rig.panel_from_array(panel).translation_mm
    at_reference_mm = rig.cameras[0].lab_from_camera.translation_mm + rig.lab_origin_panel_mm(panel)
    from_vertical_rad = np.arctan2(x_mm - source_x, source_z - z_mm) - 2 * np.arctan(slope)
    camera_x_mm = x_mm + (at_reference_mm[2] - z_mm) * np.tan(from_vertical_rad)
    cart_mm = np.clip(camera_x_mm - at_reference_mm[0] + rig.reference_cart_mm, -1000, 4000)
    margin_mm = 30.0
    low_mm, high_mm = np.round([cart_mm.min() - margin_mm, cart_mm.max() + margin_mm], -1)
    return float(low_mm), float(high_mm)
