"""Choose a scan, a surface file or a result on this computer."""

import os
from pathlib import Path
from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as vuetify

from ..formats.panel_file import find_panel, presets
from ..inspection import can_inspect, inspect_path
from ..model.errors import printable
from ..model.progress import Progress
from ..model.result import Options, Result
from .widgets import FIELD, dialog, marked, typed_number
from .workspace import Workspace

_MOST_ENTRIES = 500
_SUFFIXES = (".dat", ".csv", ".tsv", ".txt", ".h5")


class OpenDialog:
    def __init__(self, server: Any, workspace: Workspace) -> None:
        self._state, self._workspace = server.state, workspace
        self._state.update(
            {
                "open_path": printable(os.path.join(Path.cwd(), "")),  # noqa: PTH118 (keeps the /)
                "open_entries": [],
                "open_panel": None,
                "open_settings": "",
                "open_z_value": "",
            }
        )
        self._state.change("open_dialog", "open_path")(self._list)
        server.trigger("open_typed")(self._submit)

    def build(self) -> None:
        with dialog("open_dialog", "Open a scan, a surface file or a result", "Open", self._submit):
            vuetify.VTextField(
                v_model=("open_path",),
                label="Path",
                autofocus=True,
                **FIELD,
                raw_attrs=["""@keyup.enter="trigger('open_typed')" """],
            )
            with vuetify.VList(classes="ts-entries", density="compact", **marked("entries")):
                vuetify.VListItem(
                    v_for="entry in open_entries",
                    title=("entry.name",),
                    prepend_icon=("entry.icon",),
                    append_icon=("entry.opens ? 'mdi-open-in-app' : undefined",),
                    click=(self._choose, "[entry.path, entry.opens]"),
                )
            with html.Div(classes="ts-fields"):
                optional = {"persistent_placeholder": True, **FIELD}
                vuetify.VCombobox(
                    v_model=("open_panel",),
                    items=("panel_presets", list(presets())),
                    label="Panel preset or file",
                    placeholder="recognise it",
                    **optional,
                )
                for key, label in (
                    ("open_settings", "Calibration file"),
                    ("open_z_value", "zValue (mm)"),
                ):
                    vuetify.VTextField(
                        v_model=(key,), label=label, placeholder="the scan's own", **optional
                    )

    def _list(self, open_dialog: bool, open_path: str, **_: Any) -> None:
        if open_dialog:
            self._state.open_entries = _entries(_typed_path(open_path))

    def _choose(self, path: str, opens: bool) -> None:
        self._state.open_path = path if opens else path.rstrip(os.sep) + os.sep
        if opens:
            self._submit()

    def _submit(self) -> None:
        state = self._state
        path, panel = _typed_path(state.open_path), state.open_panel
        settings, z_value = state.open_settings.strip(), state.open_z_value.strip()

        def work(progress: Progress) -> Result:
            options = Options(
                panel=find_panel(panel.strip()) if panel else None,
                calibration_file=_typed_path(settings) if settings else None,
                z_value_mm=typed_number(z_value, "zValue") if z_value else None,
            )
            return inspect_path(path, options, progress)

        state.open_dialog = False
        self._workspace.measure(work)


def _typed_path(text: str) -> Path:
    """Windows puts quotes round a path that it copies."""
    return Path(os.path.expanduser(printable(text).strip().strip('"')))  # noqa: PTH111 (never raises)


def _entries(path: Path) -> list[dict[str, Any]]:
    """What is in the folder; for a path that opens, or is half typed, what is beside it."""
    try:
        folder = path if path.is_dir() and not can_inspect(path) else path.parent
        inside = sorted(folder.iterdir(), key=lambda child: child.name.lower())
        visible = [child for child in inside if not child.name.startswith(".")]
        folders = [child for child in visible if os.path.isdir(child)]  # noqa: PTH112 (never raises)
    except OSError:
        return []
    files = [
        child for child in visible if child.suffix.lower() in _SUFFIXES and child not in folders
    ]
    entries = [_entry("..", folder.resolve().parent, "mdi-arrow-up", opens=False)]
    for child in folders[:_MOST_ENTRIES]:
        opens = can_inspect(child)
        entries.append(_entry(child.name, child, "mdi-cube-scan" if opens else "mdi-folder", opens))
    return entries + [
        _entry(child.name, child, "mdi-file-outline", opens=True) for child in files[:_MOST_ENTRIES]
    ]


def _entry(name: str, path: Path, icon: str, opens: bool) -> dict[str, Any]:
    return {"name": printable(name), "path": printable(str(path)), "icon": icon, "opens": opens}
