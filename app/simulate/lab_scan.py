"""Write a simulated lab scan where `inspect` can read it."""

from pathlib import Path

from ..formats.files import check_new_folder, written_whole
from ..formats.lab_folder import write_lab_folder
from ..formats.surface_csv import truth_csv
from ..model.errors import check_range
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


def check_simulation(panel: Panel, defects: Defects, step_mm: float) -> None:
    sizes = (-_LARGEST_DEFECT, _LARGEST_DEFECT)
    check_range("Step (mm)", step_mm, (2, 100))
    check_range("Sag (mm)", defects.sag_mm, sizes)
    check_range("Twist (mm)", defects.twist_mm, sizes)
    check_range("Waviness (mrad)", defects.waviness_mrad, sizes)
    check_range("Wavelength (mm)", defects.wavelength_mm, (20, 10_000))
    check_range("High support (mm)", defects.high_support_mm, sizes)
    check_range("Support's number", defects.high_support, (1, 4))
    for dent in defects.dents:
        check_range("Dent's x (mm)", dent.x_mm, panel.extent_x_mm)
        check_range("Dent's y (mm)", dent.y_mm, panel.extent_y_mm)
        check_range("Dent's depth (mm)", dent.depth_mm, sizes)
        check_range("Dent's radius (mm)", dent.radius_mm, (5, 1000))
