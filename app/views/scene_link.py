"""Send a stage to trame-vtk's local view.

The view's own `update` describes the scene twice and sends every actor, which the browser then
rebuilds. It also leaves out properties that it believes the browser has, so a tab opened while a
part was hidden would draw that part white. Here only changed actors travel, and each one whole.
"""

from typing import Any

from trame.widgets import vtk

from ..scene.stage import Stage

_REF = "view"  # app.js knows the view by this name
_WHOLE_SCENE = f"scene_{_REF}"


class SceneLink:
    def __init__(self, server: Any, stage: Stage, **settings: Any) -> None:
        self._server = server
        view = vtk.VtkLocalView(stage.window, ref=_REF, **settings)
        self._window_id = view._helper.id(stage.window)
        server.state[_WHOLE_SCENE] = None
        self._sent: dict[str, Any] = {}
        server.controller.on_server_ready.discard(view.update)

    def send(self) -> None:
        scene = self._server.protocol_call(
            "viewport.geometry.view.get.state", self._window_id, True
        )
        (renderer,) = scene["dependencies"]
        changed = [item for item in renderer["dependencies"] if self._sent.get(item["id"]) != item]
        self._sent = {item["id"]: item for item in renderer["dependencies"]}
        changes = scene | {"dependencies": [renderer | {"dependencies": changed}]}
        # The whole scene first, so that a tab which is just opening cannot miss both.
        with self._server.state as state:
            state[_WHOLE_SCENE] = scene
        self._server.protocol.publish("trame.vtk.delta", changes)
