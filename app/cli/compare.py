"""`troughscope compare`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import JsonOption, OutOption, PanelOption, reading_options


def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A scan, a surface file or a result.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another, of the same design.")],
    panel: PanelOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Give A − B where both are measured: for panels' surfaces, or for surveys of targets."""
    from dataclasses import replace

    from ..formats.outputs import check_output_folder
    from ..formats.result_file import RESULT_NAME, is_result
    from ..inspection import inspect_path
    from ..model.progress import part
    from ..optics import comparison
    from .inspect_site import report_site
    from .progress import progress_bar

    options, results = reading_options(panel, None, None, out is not None), []
    with progress_bar() as progress:
        for at, path in enumerate((first, second)):
            is_stored = path.exists() and is_result(path)
            if out:
                check_output_folder(
                    out, path / RESULT_NAME if is_stored and path.is_dir() else path
                )
            own = replace(options, panel=None) if is_stored else options
            results.append(inspect_path(path, own, part(progress, at / 2, (at + 1) / 2)))
    report_site(comparison.compare(*results), out, as_json)
