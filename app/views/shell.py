"""What surrounds a page's own parts: the theme, the browser's files, and the notices."""

from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as vuetify

from ..formats.assets import asset_folder
from ..formats.outputs import REPORT_NAME, SURFACE_NAME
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


def masthead() -> None:
    with html.Section():
        with html.Div(classes="ts-row ts-brand"):
            html.Img(src=_ICON, width=26, height=26, alt="")
            html.Span("Troughscope")
        with html.Div(classes="ts-choices"):
            html.Button("Open…", click="open_dialog = true")
            html.Button("Simulate…", click="simulate_dialog = true")


def download_buttons() -> None:
    def address(name: str) -> tuple[str]:
        return (f"'_download/' + current + '/{name}?angle=' + sun_angle",)

    with html.Section(v_if="summary", classes="ts-row"):
        vuetify.VBtn(
            "Report",
            href=address(REPORT_NAME),
            prepend_icon="mdi-download",
            color="primary",
            variant="flat",
            size="small",
            classes="flex-grow-1",
            raw_attrs=["download"],
        )
        for name in (SURFACE_NAME, RESULT_NAME):
            vuetify.VBtn(
                name, href=address(name), variant="tonal", size="small", raw_attrs=["download"]
            )


def notices() -> None:
    with html.Div(v_if="work", classes="ts-notice ts-card", **marked("work")):
        html.Div("{{ work.stage }}…", classes="mb-2")
        vuetify.VProgressLinear(model_value=("work.percent",), color="primary", rounded=True)
    with html.Div(v_if="problem", classes="ts-notice ts-card ts-error ts-row", **marked("problem")):
        html.Span("{{ problem }}", classes="flex-grow-1")
        icon_button("mdi-close", "Dismiss", "problem = null")
