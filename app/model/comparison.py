"""One measurement less another, at the places that both have."""

from dataclasses import dataclass
from typing import ClassVar

from .arrays import Floats
from .module import Module
from .panel import Panel
from .site import SiteResult


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(SiteResult):
    method: ClassVar[str] = "compare"
    places_mm: Floats
    height_mm: Floats | None
    slope_x_mrad: Floats | None = None
    slope_y_mrad: Floats | None = None
    targets: tuple[str, ...] = ()
    """The names of the places, if they are targets and not the cells of a map."""
    frame: str = ""
    """What holds the two together, in words."""
    panel: Panel | None = None
    module: Module | None = None
