"""Under the scene: a station's pictures and the plots along a trough. A click enlarges one."""

from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as vuetify

from ..formats.plots import SCREEN_INK
from ..formats.station_cards import exhibit_cards, section_cards
from ..model.result import Result
from .widgets import icon_button, marked


class CardStrip:
    def __init__(self, server: Any) -> None:
        self._state = server.state
        self._state.update({"cards": [], "card": None, "show_cards": True})

    def build(self) -> None:
        with (
            html.Div(v_if="cards.length && show_cards", classes="ts-exhibits", **marked("cards")),
            html.Button(v_for="(each, at) in cards", click="card = at", title="Enlarge"),
        ):
            html.Span("{{ each.title }}")
            html.Img(src=("each.picture",), alt="")

    def build_switch(self) -> None:
        html.Button(
            "{{ show_cards ? 'Hide pictures' : 'Show pictures' }}",
            v_if="cards.length",
            click="show_cards = !show_cards",
        )

    def build_dialog(self) -> None:
        with (
            vuetify.VDialog(
                model_value=("card !== null",), update_modelValue="card = null", max_width=1100
            ),
            vuetify.VCard(v_if="cards[card]", classes="ts-exhibit", **marked("card")),
        ):
            with html.Div(classes="ts-row"):
                html.B("{{ cards[card].title }}")
                html.Span("{{ cards[card].note }}", classes="ts-quiet flex-grow-1")
                icon_button("mdi-chevron-left", "Previous", "card = (card || cards.length) - 1")
                icon_button("mdi-chevron-right", "Next", "card = (card + 1) % cards.length")
                icon_button("mdi-close", "Close", "card = null")
            html.Img(src=("cards[card].picture",), alt=("cards[card].title",))
            with (
                html.Div(classes="ts-swatches ts-quiet"),
                html.Span(v_for="[label, colour] in cards[card].key"),
            ):
                html.Span(classes="ts-swatch", style=("{background: colour}",))
                html.Span("{{ label }}")

    def fit_to(self, result: Result) -> None:
        cards = section_cards(result, SCREEN_INK) + exhibit_cards(result)
        self._state.update({"cards": cards, "card": None})
