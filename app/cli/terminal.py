"""What the commands show in a terminal."""

from rich import box
from rich.console import Console
from rich.table import Table

from ..formats.summary import coverage_text, intercept_rows, spread_rows
from ..model.result import Result
from ..optics.figures import Figures


def print_figures(result: Result, figures: Figures) -> None:
    # Names come from users, so nothing is read as markup.
    console = Console(markup=False, highlight=False, emoji=False)
    simulated = " (simulated data)" if result.simulated else ""
    console.print(f"{result.name}: {result.panel.title}{simulated}", style="bold", soft_wrap=True)
    console.print(coverage_text(figures))

    deviations = _table("Deviation", "RMS", "SD", "Mean")
    for row in spread_rows(figures):
        deviations.add_row(f"{row['label']} ({row['unit']})", *(row["cells"] or ["not given"]))
    console.print()
    console.print(deviations)
    if figures.intercept:
        intercepts = _table("Sun angle", "Intercept factor")
        for row in intercept_rows(figures):
            intercepts.add_row(row["angle"], row["value"])
        console.print()
        console.print(intercepts)
    for warning in result.warnings:
        console.print(f"\nWarning: {warning}", style="yellow", soft_wrap=True)


def _table(first: str, *numbers: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in numbers:
        table.add_column(heading, justify="right")
    return table
