"""A calibration's report: one HTML file that needs nothing else."""

from ..model.calibration import Step
from .calibration_pictures import residual_cards
from .calibration_summary import calibration_texts
from .plots import PAPER_INK
from .templates import render_stamped


def calibration_report_html(step: Step) -> str:
    return render_stamped(
        "calibration.html",
        name=step.name,
        step=step,
        inputs=step.inputs,
        texts=calibration_texts(step.calibration),
        cards=residual_cards(step.calibration, PAPER_INK),
    )
