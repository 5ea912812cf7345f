"""The baseline of `app_speed.py`: a trame page with one sheet of a panel's size, and no more."""

import numpy as np
import pyvista as pv
from trame.app import get_server
from trame.ui.vuetify3 import VAppLayout
from trame.widgets import html, vtk
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer
from vtkmodules.vtkRenderingOpenGL2 import vtkGenericOpenGLRenderWindow

sheet = pv.Plane(i_resolution=160, j_resolution=168)
mapper, actor, renderer = vtkPolyDataMapper(), vtkActor(), vtkRenderer()
mapper.SetInputDataObject(sheet)
actor.SetMapper(mapper)
renderer.AddActor(actor)
renderer.ResetCamera()
window = vtkGenericOpenGLRenderWindow()
window.AddRenderer(renderer)
server = get_server(client_type="vue3")
server.state.pictures = 0


def recolour():
    sheet["colour"] = np.random.default_rng().integers(0, 255, (sheet.n_points, 3), np.uint8)
    view.update()


with VAppLayout(server):
    for label in ("Slope x", "Slope y", "Height", "Intercept", "Coverage"):
        html.Button(label, click=recolour)
    marks = [':data-pictures="pictures"', ':data-loaded="pictures ? 1 : null"']
    with html.Div(classes="ts-canvas", style="width: 1128px; height: 700px", raw_attrs=marks):
        view = vtk.VtkLocalView(window, after_scene_loaded="pictures++")

server.controller.on_server_ready.add(
    lambda **_: print(f"http://127.0.0.1:{server.port}/", flush=True)
)
server.start(host="127.0.0.1", port=0, open_browser=False, show_connection_info=False)
