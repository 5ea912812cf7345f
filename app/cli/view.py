"""`troughscope view` and `troughscope learn`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import (
    IntegrationOption,
    NoBrowserOption,
    PanelOption,
    PortOption,
    SelfCalibrateOption,
    SettingsOption,
    ZValueOption,
    reading_options,
)


def view(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Scans, surface files or results. With none, a simulated scan."),
    ] = None,
    port: PortOption = 0,
    no_browser: NoBrowserOption = False,
    panel: PanelOption = None,
    settings: SettingsOption = None,
    z_value_mm: ZValueOption = None,
    integration: IntegrationOption = None,
    self_calibrate: SelfCalibrateOption = False,
) -> None:
    """Open the 3D app in the browser."""
    from ..demo import measure_demo
    from ..inspection import inspect_path
    from ..model.progress import part
    from .progress import progress_bar

    options = reading_options(panel, settings, z_value_mm, True, integration, self_calibrate)
    paths = paths or []
    # Measured before the server starts, so that bad input ends the command as it does `inspect`.
    with progress_bar() as progress:
        results = [
            inspect_path(path, options, part(progress, at / len(paths), (at + 1) / len(paths)))
            for at, path in enumerate(paths)
        ] or [measure_demo(progress)]
        progress("Starting the app", 1.0)
        from ..views.server import serve

    serve(results, port, open_browser=not no_browser)


def learn(
    step: Annotated[int, typer.Option(metavar="N", help="The step to start at.")] = 1,
    port: PortOption = 0,
    no_browser: NoBrowserOption = False,
) -> None:
    """Open the lessons on ray reversibility in the browser. They need no data."""
    from ..formats.course_file import course
    from ..model.errors import check_range

    check_range("--step", step, (1, len(course().steps)))
    from ..views.server import serve

    serve([], port, open_browser=not no_browser, page_name="lessons", lesson=step - 1)
