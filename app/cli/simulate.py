"""`troughscope simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from ..formats.typed import comma_separated
from ..model.errors import InputError
from .options import PANEL_HELP
from .simulate_field import field

simulate = typer.Typer(
    help="Render what the virtual instrument would record.", no_args_is_help=True
)
simulate.command()(field)


@simulate.command()
def lab(
    out: Annotated[Path, typer.Argument(help="A new folder for the scan and its truth.csv.")],
    panel: Annotated[str, typer.Option(metavar="PRESET_OR_FILE", help=PANEL_HELP)] = "ls3-inner",
    sag: Annotated[
        float, typer.Option(metavar="MM", help="Drop midway between the pairs of supports.")
    ] = 0.0,
    twist: Annotated[
        float, typer.Option(metavar="MM", help="Raise supports 1 and 4, and lower 2 and 3.")
    ] = 0.0,
    waviness: Annotated[
        float, typer.Option(metavar="MRAD", help="Peak slope of ripples across the curvature.")
    ] = 0.0,
    wavelength: Annotated[float, typer.Option(metavar="MM", help="Of those ripples.")] = 300.0,
    dent: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y,DEPTH,RADIUS", help="A dent, in mm. May be given again."),
    ] = None,
    high_support: Annotated[
        float, typer.Option(metavar="MM", help="Raise one support by this much.")
    ] = 0.0,
    support: Annotated[int, typer.Option(metavar="1-4", help="Which support is high.")] = 4,
    step: Annotated[float, typer.Option(metavar="MM", help="The cart's step.")] = 10.0,
    seed: Annotated[int, typer.Option(min=0, help="For the image noise.")] = 0,
) -> None:
    """Render a scan by the lab instrument. With no defects, the mirror is perfect."""
    from ..formats.panel_file import find_panel
    from ..simulate.lab_scan import write_simulated_scan
    from ..simulate.shape import Defects, Dent
    from .progress import progress_bar

    defects = Defects(
        sag_mm=sag,
        twist_mm=twist,
        waviness_mrad=waviness,
        wavelength_mm=wavelength,
        dents=tuple(Dent(*_dent_numbers(text)) for text in dent or ()),
        high_support_mm=high_support,
        high_support=support,
    )
    with progress_bar() as progress:
        write_simulated_scan(out, find_panel(panel), defects, step, seed, progress)
    print(f"Wrote a simulated scan to {out}. Measure it with 'troughscope inspect' or 'view'.")


@simulate.command()
def calibration(
    out: Annotated[Path, typer.Argument(help="A new folder for the photos and the scan.")],
    seed: Annotated[int, typer.Option(min=0, help="For the noise and the settings' errors.")] = 0,
) -> None:
    """Render chessboard photos and a water scan, with rough settings to calibrate."""
    from ..simulate import calibration_set as made
    from .progress import progress_bar

    with progress_bar() as progress:
        dx_mm, dz_mm = made.write_calibration_set(out, seed, progress)
    lens = "calibrate lens {} --corners {}x{} --camera"
    first, second = (lens.format(name, *made.LENS_CORNERS) for name in made.LENS_FOLDERS)
    print(
        f"Wrote a simulated calibration set to {out}. To calibrate with it, run there:",
        f"{first} 1 --settings settings.txt --out step-1.txt",
        f"{second} 2 --settings step-1.txt --out step-2.txt",
        f"calibrate pose {made.BOARD_FOLDER} --settings step-2.txt --out step-3.txt",
        f"calibrate water {made.WATER_FOLDER} --settings step-3.txt "
        f"--offset={dx_mm:g},{dz_mm:g} --out calibrated.txt",
        sep="\n  troughscope ",
    )


def _dent_numbers(text: str) -> list[float]:
    remedy = "Give x, y, depth and radius in mm, as in 600,700,0.5,100"
    numbers = comma_separated(text, "--dent", remedy)
    if len(numbers) != 4:
        raise InputError("--dent", f"{text!r} has {len(numbers)} numbers, not 4", remedy)
    return numbers
