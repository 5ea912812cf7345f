"""What the colours and lines in the scene mean."""

from typing import Any

from trame.widgets import html

from ..formats.colours import scale_stops, swatches
from ..formats.summary import short_text, title_text, with_unit
from ..model.maps import COVERAGE, HEIGHT, Cell
from ..scene import bench, instrument, relief, sunlight
from ..scene.panel_scene import Display, PanelScene
from .widgets import marked


class Legend:
    def __init__(self, server: Any) -> None:
        self._state = server.state
        self._state.legend = None

    def build(self) -> None:
        with html.Div(v_if="legend", classes="ts-legend ts-card", **marked("legend")):
            html.Div("{{ legend.title }}")
            with html.Div(v_if="legend.scale"):
                html.Div(classes="ts-scale", style=("{background: legend.scale}",))
                with html.Div(classes="ts-spread"):
                    html.Span("{{ tick }}", v_for="tick in legend.ticks")
            with (
                html.Div(classes="ts-swatches ts-quiet"),
                html.Span(v_for="[label, colour] in legend.swatches"),
            ):
                html.Span(classes="ts-swatch", style=("{background: colour}",))
                html.Span("{{ label }}")
        with (
            html.Div(v_if="legend", classes="ts-key ts-quiet"),
            html.Div(v_for="[label, colour] in legend.lines"),
        ):
            html.Span(classes="ts-stroke", style=("{background: colour}",))
            html.Span("{{ label }}")

    def refresh(self, scene: PanelScene, display: Display) -> None:
        kind, (low, high) = display.kind, display.limits
        ticks = (low, (low + high) / 2, high)
        scale = f"linear-gradient(90deg, {', '.join(scale_stops(kind))})"
        tinted = display.tint_filled and kind is not COVERAGE
        self._state.legend = {
            "title": with_unit(title_text(kind, display.sun_angle_deg), kind),
            "scale": None if kind is COVERAGE else scale,
            "ticks": [short_text(tick, kind.signed) for tick in ticks],
            "swatches": [
                ("Filled in: greyed" if tinted and cell is Cell.FILLED else cell.label, colour)
                for cell, colour in swatches(kind).items()
            ],
            "lines": _lines(scene, display),
        }


def _lines(scene: PanelScene, display: Display) -> list[tuple[str, str]]:
    lines = []
    if display.instrument:
        lines.append(("Sources, and their light", instrument.SOURCE_COLOUR))
        lines.append(("The doublet", instrument.DOUBLET_COLOUR))
        cameras = len(scene.result.lab.rig.cameras) if scene.result.lab else 0
        for number, colour in enumerate(instrument.CAMERA_COLOURS[:cameras], start=1):
            lines.append((f"Camera {number}: rays, field of view", colour))
    if display.receiver:
        lines.append(("Receiver tube", sunlight.TUBE_COLOUR))
        if ray := scene.ray(display):
            lines += [("Sunlight", sunlight.SUN_COLOUR), ("Solar spot", sunlight.SPOT_COLOUR)]
            if ray.intercept[0] < 1:
                lines.append(("Light that misses", sunlight.MISS_COLOUR))
    if display.cell:
        lines.append(("Cross-sections", relief.SECTION_COLOUR))
    if display.exaggeration and scene.maps.has(HEIGHT):
        lines.append((f"Ideal shape; relief × {display.exaggeration:g}", relief.IDEAL_COLOUR))
    return [*lines, (f"Floor grid, {bench.FLOOR_GRID_MM:g} mm", "#3a4658")]
