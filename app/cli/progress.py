"""The progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..model.progress import Progress, silent


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """On standard error, and only for a terminal, so that a log holds messages alone."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich.console import Console
    from rich.progress import Progress as ProgressBar

    with ProgressBar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)
        yield lambda stage, share: bar.update(task, description=stage, completed=share)
