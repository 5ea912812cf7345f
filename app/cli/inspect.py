"""`troughscope inspect`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..formats.typed import comma_separated
from ..model.errors import InputError
from .options import (
    JsonOption,
    PanelOption,
    SettingsOption,
    ZValueOption,
    print_json,
    reading_options,
)

if TYPE_CHECKING:
    from ..model.limits import Limits

_STATUS = {"pass": 0, "fail": 1, "undecided": 3}


def _limit(metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel="Pass or fail")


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
    round_robin: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Export the round robin's eight columns to this file."),
    ] = None,
    max_slope: Annotated[
        str | None,
        _limit("MRAD[,MRAD]", "The greatest RMS slope deviation, or that in x and in y."),
    ] = None,
    max_height: Annotated[float | None, _limit("MM", "The greatest RMS height deviation.")] = None,
    min_intercept: Annotated[
        str | None, _limit("SHARE,…", "The least intercept factor, or one for each angle.")
    ] = None,
    own_shape: Annotated[
        bool, _limit(None, "Judge the panel without what its supports could remove.", "--own-shape")
    ] = False,
    check: Annotated[
        bool, _limit(None, "Exit with status 1 on a fail, and 3 when undecided.", "--check")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Measure a panel: its slope and height deviations, and its intercept factor."""
    from ..formats import outputs
    from ..formats.files import check_output_file, written_whole
    from ..formats.summary_json import summary_json
    from ..inspection import inspect_path
    from ..optics.figures import figures
    from ..optics.maps import PanelMaps
    from ..optics.verdict import verdict
    from .progress import progress_bar

    angles_deg = None if angles is None else _angles_deg(angles)
    options = reading_options(panel, settings, z_value_mm, hash_inputs=out is not None)
    if out:
        outputs.check_output_folder(out, path)
    if round_robin:
        check_output_file(round_robin, "--round-robin", [path, *([settings] if settings else [])])
    with progress_bar() as progress:
        result = inspect_path(path, options, progress)
        result = replace(result, angles_deg=angles_deg or result.angles_deg)
        limits = _limits(max_slope, max_height, min_intercept, own_shape, result.angles_deg)
        if not limits:  # a stored result keeps its own
            limits = replace(result.limits, own_shape=own_shape or result.limits.own_shape)
        if (check or own_shape) and not limits:
            remedy = "Give --max-slope, --max-height or --min-intercept"
            raise InputError("--check" if check else "--own-shape", "there are no limits", remedy)
        result = replace(result, limits=limits)
        maps = PanelMaps(result.surface, result.panel)
        if out:
            progress("Writing the report", 1.0)
            outputs.write_outputs(result, maps, out)
        if round_robin:
            with written_whole(round_robin) as draft:
                outputs.write_output(outputs.ROUND_ROBIN_NAME, result, maps, draft)

    judged = verdict(result)
    if as_json:
        print_json(summary_json(result, figures(result, maps), judged))
    else:
        from .terminal import print_figures

        print_figures(result, figures(result, maps), judged)
        if out:
            print(f"\nWrote {', '.join(outputs.OUTPUT_NAMES)} to {out}")
        if round_robin:
            print(f"\nWrote {round_robin}")
    if check and judged:
        raise typer.Exit(_STATUS[judged.outcome])


def _limits(
    slope: str | None,
    height_mm: float | None,
    intercept: str | None,
    own_shape: bool,
    angles_deg: tuple[float, ...],
) -> "Limits":
    from ..model.limits import Limits, by_angle

    slope_x_mrad = slope_y_mrad = None
    if slope is not None:
        remedy = "Give mrad for both axes, or for x and y, as in 2.5,4"
        slopes_mrad = comma_separated(slope, "--max-slope", remedy)
        if len(slopes_mrad) > 2:
            raise InputError("--max-slope", f"{slope!r} has more than two numbers", remedy)
        slope_x_mrad, slope_y_mrad = slopes_mrad[0], slopes_mrad[-1]
    remedy = "Give shares, as in 0.99,0.98,0.9"
    least = [] if intercept is None else comma_separated(intercept, "--min-intercept", remedy)
    return Limits(slope_x_mrad, slope_y_mrad, height_mm, by_angle(least, angles_deg), own_shape)


def _angles_deg(text: str) -> tuple[float, ...]:
    remedy = "Give degrees between -90 and 90, as in 0,35,70"
    angles_deg = comma_separated(text, "--angles", remedy)
    if max(map(abs, angles_deg)) >= 90:
        raise InputError("--angles", f"{text!r} puts the sun at or behind the aperture", remedy)
    return tuple(dict.fromkeys(angles_deg))
