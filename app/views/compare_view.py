"""The page's parts while surfaces are compared."""

from functools import lru_cache
from typing import Any

import numpy as np
from trame.widgets import html

from ..formats.comparison_pictures import line_colour, scale_of, section_plots
from ..formats.comparison_sheet import pair_listing
from ..formats.outputs import REPORT_NAME
from ..formats.plots import SCREEN_INK
from ..formats.station_cards import exhibit_cards
from ..formats.summary import number_text, with_unit
from ..model.arrays import Floats
from ..model.comparison import FROM_SLOPES, QUANTITIES, Comparison
from ..model.maps import MapKind
from ..optics.differences import MEAN, Difference, Differences
from ..scene.comparison_scene import VIEWS, ComparisonScene
from . import shell
from .browse_dialog import BrowseDialog
from .compare_inputs import CompareInputs
from .export_menu import build_export_menu, menu_entries
from .legend import build_legend, comparison_legend
from .viewport import Viewport
from .widgets import checkbox, choices, facts_table, icon_button, marked
from .workspace import Workspace

_KINDS = {kind.key: kind for kind in QUANTITIES}
_LETTERS = "ABCDEFGHIJKL"
_STRIP_SHARE = 0.27  # as in app.css


class CompareView:
    watched: tuple[str, ...] = ("compare_kind", "compare_pair", "normalised", "compare_cell")

    def __init__(
        self, server: Any, workspace: Workspace, viewport: Viewport, browse: BrowseDialog
    ) -> None:
        self._state, self._workspace, self._viewport = server.state, workspace, viewport
        self._inputs = CompareInputs(server, workspace, browse, self._show)
        self._state.update(
            {
                "comparison": None,
                "compare_kind": QUANTITIES[0].key,
                "compare_pair": [0, 1],
                "compare_cell": None,
                "compare_sections": None,
                "normalised": False,
                "has_targets": False,
            }
        )
        self._ticked: Comparison | None = None
        self._scene: ComparisonScene | None = None
        self._view: str | None = None
        """The one to turn to with the next picture."""

    @property
    def shown(self) -> Comparison | None:
        """A stored comparison opens among the results."""
        scene = self._workspace.scene
        if self._state.page == "result" and scene and isinstance(scene.result, Comparison):
            return scene.result
        return self._ticked

    def build_side(self) -> None:
        self._inputs.build()
        with html.Section(v_if="comparison"):
            labels = {k.key: "From slopes" if k is FROM_SLOPES else k.label for k in QUANTITIES}
            choices("compare_kind", labels, has="comparison.has")
            checkbox("normalised", "Divide by the uncertainty", v_if="comparison.has_uncertainties")
            html.Div("{{ comparison.matrix_title }}", classes="ts-quiet mt-2")
            with html.Table(classes="ts-matrix", **marked("pairs")):
                with html.Tr():
                    html.Th("{{ text }}", v_for="text in comparison.letters")
                with html.Tr(v_for="(row, first) in comparison.matrix"):
                    with html.Th(title=("row.label",)):
                        html.Span(classes="ts-swatch", style=("{background: row.colour}",))
                        html.Span("{{ row.label }}")
                    with html.Td(v_for="[second, text] in row.cells"):
                        pressed = "compare_pair[0] === first && compare_pair[1] === second"
                        html.Button(
                            "{{ text }}",
                            v_if="text",
                            click="compare_pair = [first, second]",
                            raw_attrs=[f':aria-pressed="{pressed}"'],
                        )
        with html.Section(v_if="comparison", **marked("figures")):
            html.Div("{{ comparison.headline }}", classes="ts-name")
            with html.Table(classes="ts-table mt-1"):
                with html.Tr():
                    html.Th("{{ text }}", v_for="text in comparison.headings")
                with html.Tr(v_for="row in comparison.rows"):
                    html.Td("{{ text }}", v_for="text in row")
            html.Div("{{ text }}", v_for="text in comparison.warnings", classes="ts-warning")

    def build_foot(self) -> None:
        with html.Section(v_if="comparison", classes="ts-row"):
            look = {"lead": True, "prepend_icon": "mdi-download"}
            shell.download_button("Report", f"'_comparison/{REPORT_NAME}'", **look)
            build_export_menu("'_comparison/' + name")

    def build_over_scene(self) -> None:
        with html.Template(v_if="comparison"):
            with shell.view_buttons(simulated="comparison.simulated"):
                for name in VIEWS:
                    shell.view_button(name, self._on_view, name)
            shell.hint("Click the panel to read a point", v_if="!comparison.card")
            build_legend()
            with html.Div(v_if="comparison.card", classes="ts-probe ts-card", **marked("spot")):
                with html.Div(classes="ts-spread align-center"):
                    html.B("{{ comparison.card.title }}")
                    icon_button("mdi-close", "Close the point", "compare_cell = null")
                facts_table("comparison.card.facts")

    def build_strip(self) -> None:
        with html.Div(v_if="comparison", classes="ts-sections", **marked("sections")):
            with html.Div(classes="ts-swatches ts-quiet"):
                html.Span("{{ compare_sections.title }}, {{ compare_sections.note }}")
                with html.Span(v_for="[label, colour] in compare_sections.key"):
                    html.Span(classes="ts-stroke", style=("{background: colour}",))
                    html.Span("{{ label }}")
            html.Img(src=("compare_sections.picture",), alt=("compare_sections.title",))

    def build_dialogs(self) -> None:
        pass

    def leave(self) -> None:
        self._scene = None

    def pick(self, origin_mm: Floats, direction: Floats) -> None:
        if self._scene:
            self._state.compare_cell = self._scene.cell_seen(origin_mm, direction)

    def refresh(self) -> None:
        state, found = self._state, self.shown
        if found is None:
            self._scene, state.comparison = None, None
            self._viewport.stage.clear()
            return
        if self._scene is None or self._scene.comparison is not found:
            self._view = None if self._scene else next(iter(VIEWS))
            self._scene, state.compare_cell = ComparisonScene(found), None
            state.exports = menu_entries(found)
        differences = self._scene.differences
        kind, pair, difference = self._chosen(differences)
        normalised = bool(state.normalised and difference.normalised)
        scale = scale_of(differences, kind, normalised)
        cell = (state.compare_cell[0], state.compare_cell[1]) if state.compare_cell else None
        shown = difference.normalised if normalised and difference.normalised else difference
        self._scene.draw(self._viewport.stage, shown, scale, cell)
        state.legend = comparison_legend(*scale, " − ".join(map(differences.label, pair)))
        state.compare_sections = _sections(differences, kind)
        state.comparison = _texts(differences, kind, pair, normalised) | {
            "card": cell and _card(differences, kind, cell)
        }
        if self._view:
            picture = self._viewport.picture(False, _STRIP_SHARE)
            self._viewport.look_from(self._scene.viewpoint(self._view, picture))
            self._view = None

    def _chosen(self, differences: Differences) -> tuple[MapKind, tuple[int, int], Difference]:
        """What is asked for, or else the first that there is."""
        kind = _KINDS[self._state.compare_kind]
        kind = kind if kind in differences.kinds else differences.kinds[0]
        first, second = self._state.compare_pair
        asked = [(first, second)] * (max(first, second) < len(differences.comparison.labels))
        pair, difference = next(
            (pair, each)
            for pair in asked + differences.pairs
            if (each := differences.between(*pair, kind))
        )
        self._state.update({"compare_kind": kind.key, "compare_pair": list(pair)})
        return kind, pair, difference

    def _show(self, comparison: Comparison | None) -> None:
        self._ticked = comparison
        self._viewport.redraw()

    def _on_view(self, view: str) -> None:
        self._view = view
        self._viewport.redraw()


@lru_cache(maxsize=len(QUANTITIES))
def _sections(differences: Differences, kind: MapKind) -> dict[str, Any]:
    return exhibit_cards([section_plots(differences, kind, SCREEN_INK, in_row=4)])[0]


def _texts(
    differences: Differences, kind: MapKind, pair: tuple[int, int], normalised: bool
) -> dict[str, Any]:
    found, listing = differences.comparison, pair_listing(differences, *pair)
    others = [*range(len(found.labels)), *[MEAN] * (len(found.labels) > 2)]

    def rms_text(first: int, second: int) -> str:
        each = None if first == second else differences.between(first, second, kind)
        each = each and (each.normalised if normalised else each)
        return number_text(each.spread.rms, 1 if normalised else 2) if each else ""

    names = " less ".join("the mean" if at == MEAN else differences.label(at) for at in pair)
    unit = "standard uncertainties" if normalised else kind.unit
    shown = [0, 1, 2, 3, 4][: len(listing.headings)]
    return {
        "has": {each.key: each in differences.kinds for each in QUANTITIES},
        "has_uncertainties": found.uncertainties is not None,
        "simulated": found.simulated,
        "warnings": found.warnings,
        "matrix_title": f"RMS of row less column ({unit}); click one",
        "letters": ["", *("Mean" if at == MEAN else _LETTERS[at] for at in others)],
        "matrix": [
            {
                "label": f"{_LETTERS[first]} {label}",
                "colour": line_colour(first),
                "cells": [(second, rms_text(first, second)) for second in others],
            }
            for first, label in enumerate(found.labels)
        ],
        "headline": f"{names}, on {differences.shared_cells(*pair):,} cells",
        "headings": [listing.headings[at] for at in shown],
        "rows": [[row[at].replace("Height from", "From") for at in shown] for row in listing.rows],
    }


def _card(differences: Differences, kind: MapKind, cell: tuple[int, int]) -> dict[str, Any]:
    found = differences.comparison
    x, y = number_text(found.x_mm[cell[0]], 0), number_text(found.y_mm[cell[1]], 0)
    values = {at: differences.deviation(at, kind)[cell] for at in (*differences.givers(kind), MEAN)}
    facts = [
        (
            differences.label(at),
            "not measured" if np.isnan(v) else number_text(v, kind.decimals, True),
        )
        for at, v in values.items()
    ]
    heading = ("Less the design", with_unit(kind.label, kind))
    return {"title": f"x = {x}, y = {y} mm", "facts": [heading, *facts]}
