"""What `troughscope inspect` does with a measured panel."""

import sys
from pathlib import Path

from ..formats import outputs
from ..formats.files import write_text_whole
from ..formats.round_robin import round_robin_text
from ..formats.summary_json import summary_json
from ..model.result import Result
from ..optics.figures import figures
from ..optics.maps import PanelMaps
from ..optics.verdict import verdict
from .options import print_json
from .progress import progress_bar


def report_panel(
    result: Result, out: Path | None, round_robin: Path | None, as_json: bool
) -> str | None:
    """Returns pass, fail or undecided; None without limits."""
    maps = PanelMaps(result.surface, result.panel)
    if out:
        with progress_bar() as progress:
            progress("Writing the report", 1.0)
            outputs.write_outputs(result, maps, out)
    if round_robin:
        write_text_whole(round_robin, round_robin_text(maps.surface, result.panel))
        if result.distrust:
            print(f"Warning: {round_robin} cannot say that {result.distrust}.", file=sys.stderr)
    judged = verdict(result)
    if as_json:
        print_json(summary_json(result, figures(result, maps), judged))
    else:
        from .terminal import print_figures

        print_figures(result, figures(result, maps), judged)
        if out:
            print(f"\nWrote {', '.join(outputs.output_names(result))} to {out}")
        if round_robin:
            print(f"\nWrote {round_robin}")
    return judged.outcome if judged else None
