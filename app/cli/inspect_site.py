"""What the commands do with a site result or a comparison."""

from pathlib import Path

from ..formats.outputs import write_together
from ..formats.site_outputs import SiteOutputs
from ..model.site import SiteResult
from .options import print_json
from .progress import progress_bar


def report_site(result: SiteResult, out: Path | None, as_json: bool) -> None:
    outputs = SiteOutputs(result)
    if out:
        with progress_bar() as progress:
            progress("Writing the report", 1.0)
            write_together(out, outputs.names, outputs.write)
    if as_json:
        print_json(outputs.json)
        return
    from .terminal import Terminal

    terminal, sheet = Terminal(), outputs.sheet
    terminal.say(f"{result.name}{' (simulated data)' * result.simulated}", "bold")
    terminal.say(f"{sheet.headline}\n")
    for label, text in sheet.facts:
        terminal.say(f"{label}: {text}")
    for listing in sheet.listings:
        if listing.brief:
            terminal.table(
                [listing.headings[0] or listing.title, *listing.headings[1:]], listing.rows
            )
    terminal.warn(result.warnings)
    if out:
        print(f"\nWrote {', '.join(outputs.names)} to {out}")
