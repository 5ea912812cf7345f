"""The files that the commands write, for an open result, a survey, a trace or a calibration."""

import asyncio
import re
import tempfile
from dataclasses import replace
from pathlib import Path

from aiohttp import web

from ..formats.calibration_report import calibration_report_html
from ..formats.module_outputs import MODULE_OUTPUT_NAMES, write_module_output
from ..formats.outputs import ROUND_ROBIN_NAME, output_names, write_output
from ..formats.plant.documents import round_html
from ..formats.plant.outputs import ORDERS_NAME, SURVEY_OUTPUT_NAMES, survey_output_text
from ..formats.trace_outputs import TRACE_OUTPUT_NAMES, trace_output_text
from ..model.progress import Progress
from ..scene.module_scene import ModuleScene
from ..scene.site_scene import SiteScene
from .calibration_run import CalibrationRun
from .calibration_steps import STEPS
from .plant_view import PlantView
from .tracer_view import TracerView
from .widgets import LARGEST_SUN_ANGLE_DEG
from .workspace import Scene, Workspace

SETTINGS_NAME = "calibrated.txt"


class Downloads:
    def __init__(
        self,
        workspace: Workspace,
        calibration: CalibrationRun,
        tracer: TracerView,
        plant: PlantView,
    ) -> None:
        self._workspace, self._calibration, self._tracer = workspace, calibration, tracer
        self._plant = plant

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get(r"/_download/{index:\d{1,6}}/{name}", self._send),
            web.get("/_plant/{name}", self._send_plant),
            web.get("/_trace/{name}", self._send_trace),
            web.get(f"/_calibration/{SETTINGS_NAME}", self._send_settings),
            web.get(r"/_calibration/{index:\d}/report.html", self._send_calibration_report),
        ]

    async def _send_plant(self, request: web.Request) -> web.Response:
        name, repairs, chosen = request.match_info["name"], self._plant.repairs, self._plant.round
        if repairs is None or not (name in SURVEY_OUTPUT_NAMES or (chosen and name == ORDERS_NAME)):
            raise web.HTTPNotFound

        def write(progress: Progress) -> str:
            if name == ORDERS_NAME and chosen:
                return round_html(repairs, chosen, progress)
            return survey_output_text(repairs, name, chosen)

        written: list[str] = []
        await self._workspace.attend(write, written.append, quiet_s=0.5)
        if not written:  # the page says why
            raise web.HTTPNoContent
        return _attachment(written[0].encode(), name)

    async def _send_trace(self, request: web.Request) -> web.Response:
        name, trace = request.match_info["name"], self._tracer.trace
        if trace is None or name not in TRACE_OUTPUT_NAMES:
            raise web.HTTPNotFound
        return _attachment((await asyncio.to_thread(trace_output_text, trace, name)).encode(), name)

    async def _send_settings(self, _: web.Request) -> web.Response:
        if (text := self._calibration.settings_text()) is None:
            raise web.HTTPNotFound
        return _attachment(text.encode(), SETTINGS_NAME)

    async def _send_calibration_report(self, request: web.Request) -> web.Response:
        at = int(request.match_info["index"])
        if at not in self._calibration.done:
            raise web.HTTPNotFound
        report = await asyncio.to_thread(calibration_report_html, self._calibration.done[at])
        return _attachment(report.encode(), f"calibration-{STEPS[at].key}.html")

    async def _send(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        try:
            scene = self._workspace.scenes[int(request.match_info["index"])]
            angle_deg = float(request.query.get("angle", 0))
        except (IndexError, ValueError):
            raise web.HTTPNotFound from None
        names: tuple[str, ...] = MODULE_OUTPUT_NAMES
        if isinstance(scene, SiteScene):
            names = scene.outputs.names
        elif not isinstance(scene, ModuleScene):
            names = (*output_names(scene.result), ROUND_ROBIN_NAME)
        if name not in names or not abs(angle_deg) <= LARGEST_SUN_ANGLE_DEG:
            raise web.HTTPNotFound
        stem = (
            re.sub(r"[^A-Za-z0-9]+", "-", Path(scene.result.name.replace("/", "-")).stem).strip("-")
            or "panel"
        )
        content = await asyncio.to_thread(_content, scene, name, angle_deg)
        return _attachment(content, f"{stem}-{name}")


def _attachment(content: bytes, name: str) -> web.Response:
    return web.Response(
        body=content,
        content_type="application/octet-stream",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )


def _content(scene: Scene, name: str, angle_deg: float) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        if isinstance(scene, ModuleScene):
            write_module_output(scene.analysis, name, path)
        elif isinstance(scene, SiteScene):
            scene.outputs.write(name, path)
        else:  # the sun angle on the slider is reported beside the usual ones
            angles_deg = tuple(sorted({*scene.result.angles_deg, angle_deg}))
            write_output(name, replace(scene.result, angles_deg=angles_deg), scene.maps, path)
        return path.read_bytes()
