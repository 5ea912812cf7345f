"""A point cloud of a mirror, in whatever frame its instrument had."""

from dataclasses import dataclass

from .arrays import Floats
from .targets import Design

CLOUD = "cloud"
UNITS_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}


@dataclass(frozen=True, eq=False)
class CloudScan:
    """A design or a unit that is None is to be recognised."""

    origin: str
    points: Floats
    design: Design | None = None
    unit: str | None = None
    simulated: bool = False
