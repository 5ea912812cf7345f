"""A map as a flat picture for the report."""

import io
import math

from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..model.maps import COVERAGE, MapKind
from ..model.surface import CELL_MM
from ..optics.maps import PanelMaps
from .colours import cell_colours, colour_scale

_INK = "#39424e"


def map_png(
    maps: PanelMaps,
    kind: MapKind,
    sun_angle_deg: float = 0.0,
    limits: tuple[float, float] | None = None,
) -> bytes:
    limits = limits or kind.limits
    figure = Figure(figsize=(4.7, 3.9), dpi=170)
    axes = figure.add_axes((0.14, 0.125, 0.67, 0.85))
    values = maps.values(kind, math.radians(sun_angle_deg))
    colours = cell_colours(kind, values, maps.state, limits)
    colours[~maps.drawn] = 255
    half_mm = CELL_MM / 2
    x_mm, y_mm = maps.x_mm, maps.y_mm
    extent = (x_mm[0] - half_mm, x_mm[-1] + half_mm, y_mm[0] - half_mm, y_mm[-1] + half_mm)
    axes.imshow(colours.transpose(1, 0, 2), origin="lower", extent=extent, interpolation="nearest")
    for number, (x, y) in enumerate(maps.panel.supports_mm, start=1):
        ring = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": _INK, "lw": 0.6}
        axes.text(x, y, str(number), ha="center", va="center", size=6.5, color=_INK, bbox=ring)
    away = ", away from the vertex →" if maps.panel.parabola else ""
    axes.set_xlabel(f"x (mm){away}", size=9, color=_INK)
    axes.set_ylabel("y (mm)", size=9, color=_INK)

    if kind is not COVERAGE:
        bar = figure.colorbar(
            ScalarMappable(Normalize(*limits), colour_scale(kind)),
            cax=axes.inset_axes((1.04, 0.0, 0.045, 1.0)),
            extend="both" if kind.signed else "max" if kind.unit else "neither",
        )
        bar.set_label(kind.unit or "share of the reflected light", size=9, color=_INK)
    for part in (axes, *axes.child_axes):
        part.tick_params(labelsize=8, colors=_INK, length=2.5, width=0.6)
        for spine in part.spines.values():
            spine.set(color=_INK, linewidth=0.6)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    return picture.getvalue()
