"""What surrounds a page's own parts: the theme, the browser's files, and the notices."""

from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as vuetify

from ..formats.assets import asset_folder
from ..formats.outputs import REPORT_NAME, ROUND_ROBIN_NAME, SURFACE_NAME
from ..formats.result_file import RESULT_NAME
from .widgets import icon_button, marked

_COLOURS = {"primary": "#f0b429", "on-primary": "#1d1603", "surface": "#1b232f"}
VUETIFY_CONFIG = {
    "theme": {"defaultTheme": "dark", "themes": {"dark": {"dark": True, "colors": _COLOURS}}}
}
_ICON = "_web/icon.svg"


def load_assets(server: Any) -> None:
    server.enable_module(
        {
            "serve": {"_web": str(asset_folder("web"))},
            "styles": ["_web/app.css"],
            "scripts": ["_web/app.js"],
        }
    )
    server.state.update({"trame__title": "Troughscope", "trame__favicon": _ICON})


def brand() -> None:
    with html.Div(classes="ts-row ts-brand"):
        html.Img(src=_ICON, width=26, height=26, alt="")
        html.Span("Troughscope")


def masthead() -> None:
    with html.Section():
        brand()
        with html.Div(classes="ts-choices"):
            html.Button("Open…", click="open_dialog = true")
            html.Button("Simulate…", click="simulate_dialog = true")
            html.Button("Limits…", click="limits_dialog = true")
            html.Button("Calibrate", click="calibrating = true")


def small_button(label: str, lead: bool = False, **settings: Any) -> None:
    look = {"color": "primary", "variant": "flat"} if lead else {"variant": "tonal"}
    vuetify.VBtn(label, size="small", classes="flex-grow-1 px-2", **look, **settings)


def download_button(label: str, address: str, **settings: Any) -> None:
    """`address` is a JavaScript expression."""
    small_button(label, href=(address,), raw_attrs=["download"], **settings)


def download_buttons() -> None:
    def address(name: str) -> str:
        return f"'_download/' + current + '/{name}?angle=' + sun_angle"

    with html.Section(v_if="summary", classes="ts-row flex-wrap"):
        download_button(
            "Report", address(REPORT_NAME), lead=True, prepend_icon="mdi-download", block=True
        )
        for name in (SURFACE_NAME, RESULT_NAME):
            download_button(name, address(name))
        download_button("round robin", address(ROUND_ROBIN_NAME))


def notices() -> None:
    with html.Div(v_if="work", classes="ts-notice ts-card", **marked("work")):
        html.Div("{{ work.stage }}…", classes="mb-2")
        vuetify.VProgressLinear(model_value=("work.percent",), color="primary", rounded=True)
    with html.Div(v_if="problem", classes="ts-notice ts-card ts-error ts-row", **marked("problem")):
        html.Span("{{ problem }}", classes="flex-grow-1")
        icon_button("mdi-close", "Dismiss", "problem = null")
