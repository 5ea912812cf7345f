"""A lab scan's folder: the settings, the frames, and optionally a `scan.toml`."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from ..model.errors import InputError, printable
from ..model.lab import LabScan
from ..model.progress import Progress
from ..model.result import Options
from .files import reading
from .frame_files import CAMERA_FOLDERS, FrameFiles, frame_path, png_bytes
from .lab_settings import LabSettings, settings_text
from .manifest import MANIFEST_NAME, MANIFEST_VERSION, stated_method
from .panel_file import find_panel, panel_table, presets
from .toml_file import checked, read_toml, write_toml

METHOD = "lab"
SETTINGS_NAMES = ("settings.txt", "AcamNew.txt")
_PANEL_NAME = "panel.toml"


class _Manifest(msgspec.Struct):
    panel: str | None = None
    simulated: bool = False


@dataclass(frozen=True)
class LabFolder:
    scan: LabScan
    files: list[Path]
    warnings: list[str]
    settings: LabSettings
    distrust: str | None


def is_lab_folder(path: Path) -> bool:
    if not path.is_dir():
        return False
    if method := stated_method(path):
        return method == METHOD
    return any((path / name).is_dir() for name in CAMERA_FOLDERS) or bool(own_settings_path(path))


def is_settings_file(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return b"Pc&EA&fcam_" in file.read(4096)


def read_lab_folder(
    folder: Path, options: Options, calibration: LabSettings | None = None
) -> LabFolder:
    """`calibration` stands for `options.calibration_file` where that is read already."""
    if options.calibration_file:
        calibration = LabSettings(options.calibration_file)
    own_path = own_settings_path(folder)
    settings = LabSettings(own_path) if own_path else calibration
    if settings is None:
        raise InputError(
            folder / SETTINGS_NAMES[0],
            "is missing",
            f"Copy the instrument's {SETTINGS_NAMES[1]} into the scan's folder",
        )
    calibration = calibration or settings
    rig = settings.rig(calibration, options.z_value_mm)
    files = list(dict.fromkeys([settings.path, calibration.path]))

    manifest = _Manifest()
    if (manifest_path := folder / MANIFEST_NAME).is_file():
        manifest = checked(read_toml(manifest_path, MANIFEST_VERSION), _Manifest, manifest_path)
        files.append(manifest_path)
        if manifest.panel and Path(manifest.panel).name != manifest.panel:
            raise InputError(
                manifest_path, "its panel is a path", "Name a preset, or a file in this folder"
            )
    panel = options.panel or find_panel(manifest.panel or settings.panel_name(), folder)

    warnings, distrust = [], None
    if calibration.awaits_water:
        distrust = "the calibration is unfinished"
        warnings.append(
            f"The cameras in {printable(calibration.path.name)} come from a chessboard, which is "
            "too coarse to measure by: the slopes may be off by tenths of a mrad, or more. "
            "Calibrate on water."
        )
    if own_path is None:
        warnings.append(
            f"The scan has no settings file, so its travel, zValue and x4set are those in "
            f"{printable(settings.path.name)}. Check that they are this scan's."
        )
    stated_focal_mm = settings.panel_focal_mm()
    if panel.parabola and stated_focal_mm not in (None, panel.parabola.focal_mm):
        warnings.append(
            f"The settings give panelFocal {stated_focal_mm:g} mm, but the figures are for "
            f"{panel.name}, whose focal length is {panel.parabola.focal_mm:g} mm. "
            "If that is the wrong design, name the right one with --panel."
        )
    frames = FrameFiles(folder)
    if len(rig.cameras) == 1 and frames.present(1):
        raise InputError(
            calibration.path,
            "has no lines for camera 2, whose frames are in the folder 1",
            "Restore them from the instrument's settings file",
        )
    scan = LabScan(str(folder), rig, rig.placed(panel), frames, manifest.simulated)
    return LabFolder(scan, files + frames.paths, warnings, settings, distrust)


def write_lab_folder(scan: LabScan, folder: Path, progress: Progress) -> None:
    """Write a scan into a folder that does not exist yet."""
    folder.mkdir()
    is_preset = presets().get(scan.panel.name) == replace(scan.panel, flat_height_mm=0.0)
    if not is_preset:
        write_toml(folder / _PANEL_NAME, panel_table(scan.panel))
    manifest = {
        "format_version": MANIFEST_VERSION,
        "method": METHOD,
        "simulated": scan.simulated,
        **({} if is_preset else {"panel": _PANEL_NAME}),
    }
    write_toml(folder / MANIFEST_NAME, manifest)
    text = settings_text(scan.rig, scan.panel.name if is_preset else None)
    (folder / SETTINGS_NAMES[0]).write_text(text, encoding="utf-8")

    def write_frame(shot: tuple[int, int]) -> None:
        frame_path(folder, *shot).write_bytes(png_bytes(scan.frames.read(*shot)))

    for name in CAMERA_FOLDERS:
        (folder / name).mkdir()
    shots = list(_shots(scan))
    with ThreadPoolExecutor(max_workers=4) as pool:
        for done, _ in enumerate(pool.map(write_frame, shots), start=1):
            progress("Writing frames", done / len(shots))


def _shots(scan: LabScan) -> Iterator[tuple[int, int]]:
    for camera in range(len(scan.rig.cameras)):
        for frame in scan.frames.present(camera):
            yield camera, frame


def own_settings_path(folder: Path) -> Path | None:
    with reading(folder):
        by_name = {path.name.lower(): path for path in folder.iterdir()}
    return next((by_name[n.lower()] for n in SETTINGS_NAMES if n.lower() in by_name), None)
