"""What `troughscope inspect` does with a measured module."""

from functools import partial
from pathlib import Path

from ..formats import module_summary as summary
from ..formats.module_json import module_json
from ..formats.module_outputs import MODULE_OUTPUT_NAMES, write_module_output
from ..formats.outputs import write_together
from ..model.field import ModuleResult
from ..optics.module_analysis import ModuleAnalysis
from .options import print_json
from .progress import progress_bar


def report_module(result: ModuleResult, out: Path | None, as_json: bool) -> str:
    """Returns pass, fail or undecided."""
    analysis = ModuleAnalysis(result)
    if out:
        with progress_bar() as progress:
            progress("Writing the report", 1.0)
            write_together(out, MODULE_OUTPUT_NAMES, partial(write_module_output, analysis))
    if as_json:
        print_json(module_json(analysis))
    else:
        _print(analysis)
        if out:
            print(f"\nWrote {', '.join(MODULE_OUTPUT_NAMES)} to {out}")
    verdicts = summary.verdict_counts(analysis).keys()
    if verdicts & {"adjust", "replace"}:
        return "fail"
    return "undecided" if "unmeasured" in verdicts else "pass"


def _print(analysis: ModuleAnalysis) -> None:
    from .terminal import Terminal

    result, terminal = analysis.result, Terminal()
    simulated = " (simulated data)" if result.simulated else ""
    terminal.say(f"{result.name}: {result.module.title}{simulated}", "bold")
    terminal.say(summary.headline(analysis))
    terminal.say(summary.slope_text(analysis))
    headings, *totals = summary.module_rows(analysis)
    if totals:
        terminal.table(headings, totals)
    rows = [summary.facet_row(result.module, finding) for finding in analysis.findings]
    terminal.table(
        [
            "Facet",
            "Verdict",
            f"At {headings[1]}",
            "After",
            summary.moves_heading(result.module),
            "",
        ],
        [
            [row["name"], row["label"], *row["before"][:1], *row["after"][:1]]
            + (["  ".join(row["moves"]), row["uncertainty"]] if row["moves"] else [])
            for row in rows
        ],
    )
    terminal.say(f"\n{summary.sign_note(analysis)}")
    terminal.warn(analysis.warnings)
