"""Start the app's web server."""

import errno
import os
import threading
import webbrowser
from collections.abc import Sequence
from typing import Any

from trame.app import get_server

from ..model.errors import InputError
from ..model.site import Inspected
from ..operation.rig import Rig
from ..optics.plant.repairs import RepairList
from .downloads import Downloads
from .guard import own_pages_only
from .page import Page

_LOOPBACK = "127.0.0.1"


def serve(
    results: Sequence[Inspected],
    port: int,
    open_browser: bool,
    page_name: str = "result",
    lesson: int = 0,
    rig: Rig | None = None,
    survey: RepairList | None = None,
) -> None:
    """Until interrupted. `lesson` is counted from 0, and a `rig` is connected at once."""
    os.environ["TRAME_ARGS"] = ""  # or trame takes our command line, and a --host, for its own
    os.environ["WSLINK_WS_COMPRESS"] = "0"  # on loopback it only costs time
    server = get_server("troughscope", client_type="vue3")
    page = Page(server, page_name, lesson)

    def on_bind(web_server: Any) -> None:
        web_server.app.middlewares.insert(0, own_pages_only)
        web_server.app.add_routes(
            Downloads(page.workspace, page.calibration.run, page.tracer, page.plant).routes()
        )

    def on_ready(**_: Any) -> None:
        address = f"http://{_LOOPBACK}:{server.port}/"
        if rig:
            page.instrument.connect(rig)
        if survey:
            with server.state:
                page.plant.show(survey)
        if results:
            page.workspace.add(results)
        else:
            page.redraw()
        print(f"Troughscope is at {address} (Ctrl-C stops it)", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    server.controller.on_server_bind.add(on_bind)
    server.controller.on_server_ready.add(on_ready)
    try:
        server.start(
            host=_LOOPBACK,
            port=port,
            backend="aiohttp",
            timeout=0,
            open_browser=False,
            show_connection_info=False,
        )
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error})"
        raise InputError(f"Port {port}", cause, "Give another --port, or leave it out") from None
    finally:
        page.plant.surveys.stop()
        page.instrument.close()
        page.workspace.close()
