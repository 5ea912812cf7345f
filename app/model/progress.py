"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done, and the share (0 to 1) of the whole job that is finished."""


def silent(_stage: str, _share: float) -> None:
    """The progress callback for callers who do not listen."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one step, which fills `start` to `end` of the whole."""
    return lambda stage, share: progress(stage, start + share * (end - start))
