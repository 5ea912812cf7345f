"""The folder that `inspect --out` writes."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from ..model.errors import InputError
from ..model.result import Result
from ..optics.maps import PanelMaps
from .files import written_whole
from .fitted_summary import SECTIONS_NAME, sections_csv
from .result_file import RESULT_NAME, write_result
from .surface_csv import surface_csv

SURFACE_NAME = "surface.csv"
REPORT_NAME = "report.html"
OUTPUT_NAMES = (RESULT_NAME, SURFACE_NAME, REPORT_NAME)


def check_output_folder(
    folder: Path, given: Path | None, names: Sequence[str] = OUTPUT_NAMES
) -> None:
    """Refuse before the work, not after it."""
    if folder.is_file():
        raise InputError(folder, "is a file", "Give --out a folder")
    if given and given.resolve() in [(folder / name).resolve() for name in names]:
        raise InputError(given, "would be overwritten by the output", "Give --out another folder")


def output_names(result: Result) -> tuple[str, ...]:
    return (
        (*OUTPUT_NAMES, SECTIONS_NAME) if result.fitted and result.fitted.sections else OUTPUT_NAMES
    )


def write_outputs(result: Result, maps: PanelMaps, folder: Path) -> None:
    write_together(
        folder, output_names(result), lambda name, path: write_output(name, result, maps, path)
    )


def write_together(folder: Path, names: Sequence[str], write: Callable[[str, Path], None]) -> None:
    """All are drafted before any replaces an older one, so a failure mixes no two runs."""
    for name in names:
        if (folder / name).is_dir():
            raise InputError(folder / name, "is a folder", "Move it, or write to another folder")
    with ExitStack() as stack:
        for name in names:
            write(name, stack.enter_context(written_whole(folder / name)))


def write_output(name: str, result: Result, maps: PanelMaps, path: Path) -> None:
    """Write the one of `output_names` that is called `name`."""
    if name == RESULT_NAME:
        write_result(result, path)
    elif name == SURFACE_NAME:
        path.write_text(surface_csv(maps.surface, result.panel), encoding="utf-8")
    elif name == SECTIONS_NAME and result.fitted and result.fitted.sections:
        path.write_text(sections_csv(result.fitted.sections), encoding="utf-8")
    else:
        from .report import report_html  # Matplotlib is slow to import

        path.write_text(report_html(result, maps), encoding="utf-8")
