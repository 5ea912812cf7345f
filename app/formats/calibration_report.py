"""A calibration's report: one HTML file that needs nothing else."""

from datetime import date

from .. import __version__
from ..model.calibration import Step
from .calibration_pictures import residual_cards
from .calibration_summary import calibration_texts
from .plots import PAPER_INK
from .templates import render


def calibration_report_html(step: Step) -> str:
    return render(
        "calibration.html",
        name=step.name,
        step=step,
        inputs=step.inputs,
        texts=calibration_texts(step.calibration),
        cards=residual_cards(step.calibration, PAPER_INK),
        version=__version__,
        today=date.today().isoformat(),
    )
