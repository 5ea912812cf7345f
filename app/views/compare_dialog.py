"""Open the difference of two results that are open."""

from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as vuetify

from ..optics.comparison import compare
from .widgets import FIELD, dialog, marked
from .workspace import Workspace

_SIDES = {"compare_first": "A", "compare_second": "B"}


class CompareDialog:
    def __init__(self, server: Any, workspace: Workspace) -> None:
        self._state, self._workspace = server.state, workspace
        self._state.change("compare_dialog")(self._on_opened)

    def build(self) -> None:
        with dialog("compare_dialog", "Compare two results", "Show A − B", self._submit):
            html.P(
                "Panels' surfaces, or surveys of targets, of one design.", classes="ts-quiet mb-5"
            )
            for key, label in _SIDES.items():
                vuetify.VSelect(
                    v_model=(key, 0),
                    items=("opened",),
                    label=label,
                    classes="mb-4",
                    **FIELD,
                    **marked(key),
                )

    def _on_opened(self, compare_dialog: bool, **_: Any) -> None:
        if compare_dialog:
            current = self._state.current
            self._state.update({"compare_first": current, "compare_second": abs(current - 1)})

    def _submit(self) -> None:
        first, second = (self._workspace.scenes[self._state[key]].result for key in _SIDES)
        self._state.compare_dialog = False
        self._workspace.measure(lambda _: compare(first, second))
