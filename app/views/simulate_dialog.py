"""Give a panel or a module defects, scan it on the virtual rig, and open the measurement."""

from collections.abc import Callable
from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as vuetify

from ..demo import DEMO_PANEL, measure_simulated
from ..formats.panel_file import presets
from ..formats.typed import typed_number
from ..model.progress import Progress
from ..model.result import Result
from ..simulate.shape import Defects, Dent
from .simulate_module import SimulateModule
from .widgets import FIELD, choices, dialog
from .workspace import Workspace

_FIELDS = {
    "sag": ("Sag (mm)", "0.5"),
    "twist": ("Twist (mm)", "0"),
    "high_support": ("Support 4 high by (mm)", "0"),
    "waviness": ("Waviness (mrad)", "1"),
    "wavelength": ("Wavelength (mm)", "300"),
    "dent_depth": ("Dent's depth (mm)", "0.5"),
    "dent_x": ("Dent's x (mm)", "300"),
    "dent_y": ("Dent's y (mm)", "400"),
    "dent_radius": ("Dent's radius (mm)", "100"),
}


class SimulateDialog:
    def __init__(self, server: Any, workspace: Workspace) -> None:
        self._state, self._workspace = server.state, workspace
        self._state.simulate_subject = "panel"
        self._module = SimulateModule(server, workspace)

    def build(self) -> None:
        with dialog("simulate_dialog", "Simulate a scan", "Scan and measure", self._submit):
            choices(
                "simulate_subject",
                {"panel": "A panel, in the lab", "module": "A module, in the field"},
                "mb-4",
            )
            with html.Div(v_if="simulate_subject === 'panel'"):
                self._build_panel()
            with html.Div(v_else=True):
                self._module.build()

    def _build_panel(self) -> None:
        html.P(
            "The virtual rig renders both cameras' frames of a panel with these defects, "
            "and they are measured as real frames are.",
            classes="ts-quiet mb-5",
        )
        items = [{"value": name, "title": panel.title} for name, panel in presets().items()]
        vuetify.VSelect(
            v_model=("simulate_panel", DEMO_PANEL),
            items=("simulate_panels", items),
            label="Panel",
            classes="mb-4",
            **FIELD,
        )
        with html.Div(classes="ts-fields"):
            for key, (label, default) in _FIELDS.items():
                vuetify.VTextField(v_model=(f"simulate_{key}", default), label=label, **FIELD)

    def _submit(self) -> None:
        is_panel = self._state.simulate_subject == "panel"
        self._state.simulate_dialog = False
        self._workspace.measure(self._panel_work() if is_panel else self._module.work())

    def _panel_work(self) -> Callable[[Progress], Result]:
        panel = presets()[self._state.simulate_panel]
        typed = {key: self._state[f"simulate_{key}"].strip() or "0" for key in _FIELDS}

        def work(progress: Progress) -> Result:
            given = {key: typed_number(text, _FIELDS[key][0]) for key, text in typed.items()}
            dent = Dent(given["dent_x"], given["dent_y"], given["dent_depth"], given["dent_radius"])
            defects = Defects(
                sag_mm=given["sag"],
                twist_mm=given["twist"],
                waviness_mrad=given["waviness"],
                wavelength_mm=given["wavelength"],
                dents=(dent,) if dent.depth_mm else (),
                high_support_mm=given["high_support"],
            )
            return measure_simulated(panel, defects, progress)

        return work
