"""Under the scene: the cart's slider, its play button, and what both cameras saw there."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import Any

from trame.app import asynchronous
from trame.widgets import html

from ..model.lab import ROW_SOURCES, LabRecord
from ..scene.frame_view import frame_view
from ..scene.instrument import CAMERA_COLOURS
from ..scene.panel_scene import Display, PanelScene
from .widgets import bare_slider, icon_button, marked

_PLAY_THROUGH_S = 14.0
_SHORTEST_STEP_S = 0.04


class CartStrip:
    def __init__(self, server: Any, drawn: Callable[[], Awaitable[None]]) -> None:
        self._state, self._drawn = server.state, drawn
        self._state.update({"cart": None, "playing": False, "magnified": 0})
        self._state.change("playing")(self._on_playing)
        self._player: asyncio.Task[None] | None = None
        self._shown: tuple[LabRecord, int, int] | None = None

    def build(self) -> None:
        with html.Div(v_if="cart", classes="ts-cart", **marked("cart")):
            with html.Div(classes="ts-row"):
                icon = ("playing ? 'mdi-pause' : 'mdi-play'",)
                icon_button(icon, "Play or pause the scan", "playing = !playing")
                html.Span("{{ cart.position }}", style="min-width: 178px", **marked("position"))
                bare_slider(
                    "frame", name="Cart", min=0, max=("cart.last",), step=1, start="playing = false"
                )
                html.Span(
                    "Magnify {{ magnified ? 'source ' + magnified : 'the doublet' }}",
                    classes="ml-4",
                    style="width: 122px",
                )
                bare_slider(
                    "magnified",
                    name="Magnified source",
                    min=-ROW_SOURCES // 2,
                    max=ROW_SOURCES // 2,
                    step=1,
                    style="flex: 0 1 150px",
                )
            with html.Div(classes="ts-frames"), html.Figure(v_for="(seen, at) in cart.cameras"):
                with html.Figcaption(classes="ts-quiet"):
                    html.Span("Camera {{ at + 1 }}", style=("{color: seen.colour}",))
                    html.Span(" · {{ seen.note }}", classes="ml-1")
                with html.Div(classes="ts-pictures"):
                    html.Div(v_html="seen.whole")
                    html.Div(v_html="seen.detail", classes="ts-detail")

    def refresh(self, scene: PanelScene, display: Display) -> None:
        record, frame, source = scene.result.lab, display.frame, int(self._state.magnified)
        if record is None or not display.instrument:
            self._state.update({"cart": None, "playing": False})
            self._shown = None
        elif self._shown != (record, frame, source):
            self._shown = (record, frame, source)
            self._state.cart = {
                "position": f"Cart at {record.rig.cart_mm[frame]:g} mm, frame {frame}",
                "last": len(record.rig.cart_mm) - 1,
                "cameras": [
                    {"colour": colour, **frame_view(record, camera, frame, source)}
                    for camera, colour in enumerate(CAMERA_COLOURS[: len(record.rig.cameras)])
                ],
            }

    def _on_playing(self, playing: bool, **_: Any) -> None:
        if playing and (self._player is None or self._player.done()):
            self._player = asynchronous.create_task(self._play())

    async def _play(self) -> None:
        """To the scan's end, by the clock: a slow browser skips frames and never falls behind."""
        state = self._state
        last = state.cart["last"] if state.cart else 0
        first, started_s = state.frame if state.frame < last else 0, time.monotonic()
        while state.playing:
            frame = first + int((time.monotonic() - started_s) / _PLAY_THROUGH_S * last)
            with state:
                state.update({"frame": min(frame, last), "playing": frame < last})
            await asyncio.sleep(_SHORTEST_STEP_S)
            await self._drawn()
