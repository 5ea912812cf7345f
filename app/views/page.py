"""The page on which a panel is inspected."""

from typing import Any

from trame.ui.vuetify3 import VAppLayout
from trame.widgets import html

from ..scene.panel_scene import PanelScene
from ..scene.viewpoints import Picture
from . import shell
from .calibration_page import CalibrationPage
from .cart_strip import CartStrip
from .controls import DISPLAY_KEYS, Controls
from .figures_panel import FiguresPanel
from .legend import Legend
from .limits_dialog import LimitsDialog
from .open_dialog import OpenDialog
from .probe_card import ProbeCard
from .simulate_dialog import SimulateDialog
from .viewport import Viewport, viewpoint_of
from .workspace import Workspace

_VIEWS = ("overview", "panel", "top", "front", "side")


class PanelPage:
    def __init__(self, server: Any) -> None:
        self._state = server.state
        self.workspace = Workspace(server)
        self._viewport = Viewport(server, self._refresh)
        self._figures = FiguresPanel(server)
        self._controls = Controls(server)
        self._legend = Legend(server)
        self._probe = ProbeCard(server)
        self._cart = CartStrip(server, self._viewport.drawn)
        self.calibration = CalibrationPage(server, self.workspace)
        self._scene: PanelScene | None = None
        self._wanted_view: str | None = None
        self._followed_angle_deg: float | None = None
        self._picture = Picture()
        self._build(server)
        self._state.change("current", "magnified", *DISPLAY_KEYS)(self._on_change)
        server.trigger("pick")(self._pick)

    def _build(self, server: Any) -> None:
        with VAppLayout(server, vuetify_config=shell.VUETIFY_CONFIG), html.Div(classes="ts-page"):
            with html.Aside(classes="ts-side"):
                shell.masthead()
                with html.Div(classes="ts-scroll"):
                    self._figures.build()
                    self._controls.build()
                shell.download_buttons()
            with html.Main(classes="ts-main"):
                with html.Div(classes="ts-viewport"):
                    self._viewport.build()
                    self._build_view_buttons()
                    self._legend.build()
                    self._probe.build()
                    with html.Template(v_if="!calibrating"):
                        shell.notices()
                self._cart.build()
            self.calibration.build()
            LimitsDialog(server, self.workspace, self._on_limits).build()
            OpenDialog(server, self.workspace).build()
            SimulateDialog(server, self.workspace).build()
        shell.load_assets(server)

    def _build_view_buttons(self) -> None:
        def button(name: str, label: str, **more: str) -> None:
            picture = f"window.troughscope.picture({int(name in ('overview', 'front', 'side'))})"
            html.Button(label, click=(self._on_view, f"['{name}', {picture}]"), **more)

        with html.Div(v_if="summary", classes="ts-views ts-row"):
            with html.Div(classes="ts-choices"):
                for name in _VIEWS:
                    button(name, name.capitalize())
                button("ray", "Sun ray", v_if="probe && probe.has_ray")
                button("spot", "Solar spot", v_if="probe && probe.has_ray")
            html.Span("Simulated data", v_if="summary.simulated", classes="ts-tag")
        with html.Div(v_if="summary && !probe", classes="ts-hint ts-quiet"):
            html.Div("Click the panel to read a point")
            html.Div("Drag turns, right-drag moves, scroll zooms")

    def _on_change(self, **_: Any) -> None:
        if self.workspace.scene:
            self._viewport.redraw()

    def _on_limits(self) -> None:
        if self._scene:
            self._figures.fit_to(self._scene)

    def _on_view(self, view: str, picture: dict[str, float]) -> None:
        self._picture = Picture(**picture)
        self._prepare_view(view)
        self._viewport.redraw()

    def _prepare_view(self, view: str) -> None:
        """A view also clears what would hide its subject, or brings back what it is a view of."""
        state, self._wanted_view = self._state, view
        if view == "overview" and self._scene:
            in_lab = self._scene.result.lab is not None
            state.show_instrument, state.show_receiver = in_lab, bool(state.cell) or not in_lab
        elif view not in ("front", "side"):
            state.show_instrument, state.show_receiver = False, view in ("ray", "spot")

    def _pick(self, right: float, up: float, camera: dict[str, Any]) -> None:
        sight = viewpoint_of(camera).line_of_sight(right, up)
        if self._scene and (cell := self._scene.cell_seen(*sight)):
            self._followed_angle_deg = None
            self._state.update({"cell": cell, "show_receiver": True})

    def _refresh(self) -> None:
        scene = self.workspace.scene
        if scene is None:
            return
        if scene is not self._scene:
            self._scene = scene
            self._state.playing = False
            self._figures.fit_to(scene)
            self._controls.fit_to(scene)
            self._picture = Picture(self._picture.aspect)
            self._prepare_view("overview" if scene.result.lab else "panel")
        display = self._controls.display(scene)
        stage = self._viewport.stage
        scene.draw(stage, display)
        for part in (self._controls, self._legend, self._probe, self._cart):
            part.refresh(scene, display)
        if self._followed_angle_deg not in (None, display.sun_angle_deg) and scene.ray(display):
            self._wanted_view = self._wanted_view or "spot"  # the spot slides along the tube
        if self._wanted_view:
            self._followed_angle_deg = (
                display.sun_angle_deg if self._wanted_view == "spot" else None
            )
            self._viewport.look_from(
                scene.viewpoint(self._wanted_view, stage, display, self._picture)
            )
            self._wanted_view = None
