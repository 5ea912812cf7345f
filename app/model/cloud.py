"""A point cloud of a mirror, in whatever frame its instrument had."""

from dataclasses import dataclass

from .arrays import Floats
from .targets import Design

CLOUD = "cloud"


@dataclass(frozen=True, eq=False)
class CloudScan:
    """A design or a unit that is None is to be recognised."""

    origin: str
    points: Floats
    design: Design | None = None
    unit: str | None = None
    simulated: bool = False
