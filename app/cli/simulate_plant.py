"""`troughscope simulate plant`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .options import MODULE_HELP, PANEL_HELP


def _count(text: str) -> Any:
    return typer.Option(metavar="N", help=text)


def plant(
    out: Annotated[Path, typer.Argument(help="A new folder for the scans and the layout.")],
    loops: Annotated[int, _count("In the field.")] = 2,
    collectors: Annotated[int, _count("In a loop.")] = 2,
    modules: Annotated[int, _count("In a collector.")] = 2,
    panels: Annotated[int, _count("Surface files of a factory's batch.")] = 16,
    surveys: Annotated[int, _count("2 flies some modules again, after a crew's work.")] = 2,
    module: Annotated[str, typer.Option(metavar="PRESET_OR_FILE", help=MODULE_HELP)] = "ls3",
    panel: Annotated[str, typer.Option(metavar="PRESET_OR_FILE", help=PANEL_HELP)] = "ls3-inner",
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same plant.")] = 0,
) -> None:
    """Render a small plant's scans and a batch of panels, to try 'survey' on."""
    from ..formats.module_file import find_module
    from ..formats.panel_file import find_panel
    from ..simulate.plant import PlantPlan, write_simulated_plant
    from .progress import progress_bar

    plan = PlantPlan(loops, collectors, modules, panels, surveys, seed)
    with progress_bar() as progress:
        write_simulated_plant(out, find_module(module), find_panel(panel), plan, progress)
    print(f"Wrote a simulated plant to {out}. Measure it with 'troughscope survey'.")
