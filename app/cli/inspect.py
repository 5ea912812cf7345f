"""`troughscope inspect`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..formats.typed import comma_separated, typed_number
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
    max_slope: Annotated[str | None, _limit("MRAD", "The greatest RMS slope deviation.")] = None,
    max_slope_y: Annotated[str | None, _limit("MRAD", "That in y, if it differs.")] = None,
    max_height: Annotated[str | None, _limit("MM", "The greatest RMS height deviation.")] = None,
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
    from ..model.limits import by_angle
    from ..optics.figures import figures
    from ..optics.maps import PanelMaps
    from ..optics.verdict import verdict
    from .progress import progress_bar

    angles_deg = None if angles is None else _angles_deg(angles)
    options = reading_options(panel, settings, z_value_mm, hash_inputs=out is not None)
    greatest, least = _limits(max_slope, max_slope_y, max_height, min_intercept, own_shape)
    if out:
        outputs.check_output_folder(out, path)
    if round_robin:
        check_output_file(round_robin, "--round-robin", [path, *([settings] if settings else [])])
    with progress_bar() as progress:
        result = inspect_path(path, options, progress)
        result = replace(result, angles_deg=angles_deg or result.angles_deg)
        limits = replace(greatest, intercept=by_angle(least, result.angles_deg))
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

    if round_robin and result.distrust:
        print(f"Warning: {round_robin} cannot say that {result.distrust}.", file=sys.stderr)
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
    slope_y: str | None,
    height: str | None,
    intercept: str | None,
    own_shape: bool,
) -> tuple["Limits", list[float]]:
    """The limits of the deviations, and the least intercept factors, whose angles come later."""
    from ..model.limits import Limits

    given = {"--max-slope": slope, "--max-slope-y": slope_y or slope, "--max-height": height}
    x_mrad, y_mrad, height_mm = (
        None if text is None else typed_number(text, option) for option, text in given.items()
    )
    remedy = "Give shares with decimal points, as in 0.99,0.98,0.9"
    least = [] if intercept is None else comma_separated(intercept, "--min-intercept", remedy)
    return Limits(x_mrad, y_mrad, height_mm, own_shape=own_shape), least


def _angles_deg(text: str) -> tuple[float, ...]:
    remedy = "Give degrees between -90 and 90, as in 0,35,70"
    angles_deg = comma_separated(text, "--angles", remedy)
    if max(map(abs, angles_deg)) >= 90:
        raise InputError("--angles", f"{text!r} puts the sun at or behind the aperture", remedy)
    return tuple(dict.fromkeys(angles_deg))
