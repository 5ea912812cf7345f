"""Write a simulated lab scan where `inspect` can read it."""

from pathlib import Path

from ..formats.files import reading, written_whole
from ..formats.lab_folder import write_lab_folder
from ..formats.surface_csv import truth_csv
from ..model.errors import InputError
from ..model.panel import Panel
from ..model.progress import Progress
from .lab_frames import simulate_scan
from .shape import Defects

_LARGEST_DEFECT = 20.0


def write_simulated_scan(
    folder: Path, panel: Panel, defects: Defects, step_mm: float, seed: int, progress: Progress
) -> None:
    check_simulation(panel, defects, step_mm)
    check_new_folder(folder)
    progress("Tracing rays", 0.0)
    scan, mirror = simulate_scan(panel, defects, step_mm, seed)
    with written_whole(folder) as draft:
        write_lab_folder(scan, draft, progress)
        (draft / "truth.csv").write_text(truth_csv(mirror.truth()), encoding="utf-8")


def check_new_folder(folder: Path) -> None:
    with reading(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(folder, "exists already", "Name a new or empty folder")


def check_simulation(panel: Panel, defects: Defects, step_mm: float) -> None:
    sizes = (-_LARGEST_DEFECT, _LARGEST_DEFECT)
    _check("Step (mm)", step_mm, (2, 100))
    _check("Sag (mm)", defects.sag_mm, sizes)
    _check("Twist (mm)", defects.twist_mm, sizes)
    _check("Waviness (mrad)", defects.waviness_mrad, sizes)
    _check("Wavelength (mm)", defects.wavelength_mm, (20, 10_000))
    _check("High support (mm)", defects.high_support_mm, sizes)
    _check("Support's number", defects.high_support, (1, 4))
    for dent in defects.dents:
        _check("Dent's x (mm)", dent.x_mm, panel.extent_x_mm)
        _check("Dent's y (mm)", dent.y_mm, panel.extent_y_mm)
        _check("Dent's depth (mm)", dent.depth_mm, sizes)
        _check("Dent's radius (mm)", dent.radius_mm, (5, 1000))


def _check(name: str, value: float, limits: tuple[float, float]) -> None:
    if not limits[0] <= value <= limits[1]:
        raise InputError(name, f"{value:g} is out of range", "Give {:g} to {:g}".format(*limits))
