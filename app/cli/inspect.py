"""`troughscope inspect`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..model.errors import InputError
from .options import PanelOption, SettingsOption, ZValueOption, comma_separated, reading_options


def inspect(
    path: Annotated[Path, typer.Argument(help="A scan's folder, a surface file or a result.")],
    panel: PanelOption = None,
    settings: SettingsOption = None,
    z_value_mm: ZValueOption = None,
    angles: Annotated[
        str | None,
        typer.Option(metavar="DEG,…", help="Longitudinal sun angles.", show_default="0,35,70"),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write result.h5, surface.csv and report.html here."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Measure a panel: its slope and height deviations, and its intercept factor."""
    from ..formats.outputs import OUTPUT_NAMES, check_output_folder, write_outputs
    from ..formats.summary import summary_json
    from ..inspection import inspect_path
    from ..optics.figures import figures
    from ..optics.maps import PanelMaps
    from .progress import progress_bar

    angles_deg = None if angles is None else _angles_deg(angles)
    options = reading_options(panel, settings, z_value_mm, hash_inputs=out is not None)
    if out:
        check_output_folder(out, path)
    with progress_bar() as progress:
        result = inspect_path(path, options, progress)
        result = replace(result, angles_deg=angles_deg or result.angles_deg)
        maps = PanelMaps(result.surface, result.panel)
        if out:
            progress("Writing the report", 1.0)
            write_outputs(result, maps, out)

    if as_json:
        print(json.dumps(summary_json(result, figures(result, maps)), indent=2, allow_nan=False))
        return
    from .terminal import print_figures

    print_figures(result, figures(result, maps))
    if out:
        print(f"\nWrote {', '.join(OUTPUT_NAMES)} to {out}")


def _angles_deg(text: str) -> tuple[float, ...]:
    remedy = "Give degrees between -90 and 90, as in 0,35,70"
    angles_deg = comma_separated(text, "--angles", remedy)
    if max(map(abs, angles_deg)) >= 90:
        raise InputError("--angles", f"{text!r} puts the sun at or behind the aperture", remedy)
    return tuple(dict.fromkeys(angles_deg))
