"""The folder that `inspect --out` writes."""

from contextlib import ExitStack
from pathlib import Path

from ..model.errors import InputError
from ..model.result import Result
from ..optics.maps import PanelMaps
from .files import written_whole
from .result_file import RESULT_NAME, write_result
from .surface_csv import surface_csv

OUTPUT_NAMES = (RESULT_NAME, "surface.csv", "report.html")


def check_output_folder(folder: Path, given: Path) -> None:
    """Refuse before the work, not after it."""
    if folder.is_file():
        raise InputError(folder, "is a file", "Give --out a folder")
    if given.resolve() in [(folder / name).resolve() for name in OUTPUT_NAMES]:
        raise InputError(given, "would be overwritten by the output", "Give --out another folder")


def write_outputs(result: Result, maps: PanelMaps, folder: Path) -> None:
    """All three are drafted before any replaces an older one, so a failure mixes no two runs."""
    from .report import report_html  # Matplotlib is slow to import

    with ExitStack() as stack:
        stored, table, report = (
            stack.enter_context(written_whole(folder / name)) for name in OUTPUT_NAMES
        )
        write_result(result, stored)
        table.write_text(surface_csv(maps.surface, result.panel), encoding="utf-8")
        report.write_text(report_html(result, maps), encoding="utf-8")
