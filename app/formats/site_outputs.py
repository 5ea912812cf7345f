"""The JSON and the files of a site result."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..model.comparison import Comparison, TargetComparison
from ..model.flux import FluxSurvey
from ..model.site import SiteResult
from ..model.targets import TargetSurvey
from ..model.thermal import ThermalSurvey
from .comparison_sheet import comparison_sheet
from .flux_sheet import flux_sheet
from .outputs import REPORT_NAME
from .result_file import RESULT_NAME, write_result
from .sheet import Sheet
from .target_comparison_sheet import target_comparison_sheet
from .target_survey_sheet import survey_sheet
from .templates import render_stamped
from .thermal_sheet import thermal_sheet

_SHEETS: dict[type[SiteResult], Callable[[Any], Sheet]] = {
    TargetSurvey: survey_sheet,
    ThermalSurvey: thermal_sheet,
    FluxSurvey: flux_sheet,
    Comparison: comparison_sheet,
    TargetComparison: target_comparison_sheet,
}


class SiteOutputs:
    def __init__(self, result: SiteResult) -> None:
        self.result, self.sheet = result, _SHEETS[type(result)](result)

    @property
    def json(self) -> dict[str, Any]:
        result = self.result
        head = {"method": result.method, "warnings": list(result.warnings)}
        return head | {"simulated": result.simulated} | self.sheet.json

    @property
    def names(self) -> tuple[str, ...]:
        return (RESULT_NAME, REPORT_NAME, *self.sheet.files)

    def write(self, name: str, path: Path) -> None:
        if name == RESULT_NAME:
            write_result(self.result, path)
        else:
            text = self.sheet.files.get(name, self._report)
            path.write_text(text if isinstance(text, str) else text(), encoding="utf-8")

    def _report(self) -> str:
        from .plots import PAPER_INK  # Matplotlib is slow to import
        from .station_cards import exhibit_cards

        result = self.result
        return render_stamped(
            "site_report.html",
            result=result,
            name=result.name,
            inputs=result.inputs,
            sheet=self.sheet,
            plots=exhibit_cards(self.sheet.plots(PAPER_INK)),
            wide_plots=exhibit_cards(self.sheet.wide_plots(PAPER_INK)),
            exhibits=exhibit_cards(result.exhibits),
        )
