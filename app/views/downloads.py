"""The files of `inspect --out`, for a result that is open."""

import asyncio
import re
import tempfile
from dataclasses import replace
from pathlib import Path

from aiohttp import web

from ..formats.outputs import OUTPUT_NAMES, write_output
from ..scene.panel_scene import PanelScene
from .controls import LARGEST_SUN_ANGLE_DEG
from .workspace import Workspace


class Downloads:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def routes(self) -> list[web.RouteDef]:
        return [web.get(r"/_download/{index:\d{1,6}}/{name}", self._send)]

    async def _send(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        try:
            scene = self._workspace.scenes[int(request.match_info["index"])]
            angle_deg = float(request.query.get("angle", 0))
        except (IndexError, ValueError):
            raise web.HTTPNotFound from None
        if name not in OUTPUT_NAMES or not abs(angle_deg) <= LARGEST_SUN_ANGLE_DEG:
            raise web.HTTPNotFound
        stem = re.sub(r"[^A-Za-z0-9]+", "-", Path(scene.result.name).stem).strip("-") or "panel"
        return web.Response(
            body=await asyncio.to_thread(_content, scene, name, angle_deg),
            content_type="application/octet-stream",
            headers={"Content-Disposition": f'attachment; filename="{stem}-{name}"'},
        )


def _content(scene: PanelScene, name: str, angle_deg: float) -> bytes:
    """The sun angle on the slider is reported beside the usual ones."""
    result = replace(scene.result, angles_deg=tuple(sorted({*scene.result.angles_deg, angle_deg})))
    with tempfile.TemporaryDirectory() as folder:
        write_output(name, result, scene.maps, Path(folder, name))
        return Path(folder, name).read_bytes()
