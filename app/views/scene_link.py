"""Send a stage to trame-vtk's local view.

The view's own `update` describes the scene twice and sends every actor, which the browser then
rebuilds. It also leaves out properties that it believes the browser has, so a tab opened while a
part was hidden would draw that part white. Here only changed actors travel, and each one whole.
"""

from typing import Any

from trame.widgets import vtk
from trame_vtk.modules.vtk.serializers.data import polydata_serializer
from trame_vtk.modules.vtk.serializers.registry import register_instance_serializer
from trame_vtk.modules.vtk.serializers.utils import reference_id, wrap_id
from vtkmodules.vtkRenderingCore import vtkGlyph3DMapper

from ..scene.stage import Stage

_REF = "view"  # app.js knows the view by this name
_WHOLE_SCENE = f"scene_{_REF}"


class SceneLink:
    def __init__(self, server: Any, stage: Stage, **settings: Any) -> None:
        self._server = server
        register_instance_serializer(vtkGlyph3DMapper().GetClassName(), _instanced)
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


def _instanced(parent: Any, mapper: Any, own_id: str, context: Any, depth: int) -> dict[str, Any]:
    """A `Part` with copies. The browser's half of trame-vtk draws those; its server's half cannot
    describe them."""
    inputs = [
        polydata_serializer(
            mapper,
            mapper.GetInputDataObject(port, 0),
            f"{own_id}-{port}",
            context,
            depth + 1,
            ["*"],
        )
        for port in (0, 1)
    ]
    by_components, by_angles, direct_colours = 2, 1, 2
    return {
        "parent": reference_id(parent),
        "id": own_id,
        "type": "vtkGlyph3DMapper",
        "properties": {
            "orientationArray": "turn",
            "orientationMode": by_angles,
            "scaleArray": "size",
            "scaleMode": by_components,
            "scalarVisibility": bool(mapper.GetScalarVisibility()),
            "colorMode": direct_colours,
        },
        "calls": [
            ["setInputData", [wrap_id(each["id"]), port]] for port, each in enumerate(inputs)
        ],
        "dependencies": inputs,
    }
