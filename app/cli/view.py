"""`troughscope view`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import PanelOption, SettingsOption, ZValueOption, reading_options


def view(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Scans, surface files or results. With none, a simulated scan."),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    panel: PanelOption = None,
    settings: SettingsOption = None,
    z_value_mm: ZValueOption = None,
) -> None:
    """Open the 3D app in the browser."""
    from ..formats.files import reading

    options = reading_options(panel, settings, z_value_mm)
    for path in paths or ():
        with reading(path):
            path.stat()

    from ..views.server import serve

    serve(paths or [], options, port, open_browser=not no_browser)
