"""The `troughscope` command. Commands import their work when they run, so that help is quick."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from .._version import __version__
from ..model.errors import InputError
from .calibrate import calibrate
from .compare import compare
from .export import export
from .flux import flux
from .inspect import inspect
from .patterns import patterns
from .plant import plant
from .receiver import receiver
from .rig import rig
from .simulate import simulate
from .survey import survey
from .targets import targets
from .trace import trace
from .view import learn, view

_BAD_INPUT = 2

commands = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
commands.command()(inspect)
commands.command()(view)
commands.command()(compare)
commands.command()(export)
commands.command()(survey)
commands.command()(receiver)
commands.command()(trace)
commands.command()(flux)
commands.command()(learn)
commands.command()(patterns)
commands.add_typer(plant, name="plant")
commands.add_typer(calibrate, name="calibrate")
commands.add_typer(targets, name="targets")
commands.add_typer(rig, name="rig")
commands.add_typer(simulate, name="simulate")


@commands.callback(invoke_without_command=True)
def _troughscope(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Measure parabolic-trough mirrors. With no command, opens the 3D app on a simulated scan."""
    if version:
        print(f"troughscope {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        view()


def main() -> None:
    # Our matrices are small: BLAS threads gain nothing, and spin against ours and the browser's.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and surveys make many objects and no garbage, which the default rate searches in vain.
    gc.set_threshold(50_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a Windows pipe has no minus sign
    try:
        commands(prog_name="troughscope")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(_BAD_INPUT)
    finally:
        gc.freeze()  # or Python spends a tenth of a second on garbage as it exits
