"""Keep other web pages away from the app.

Any page in the user's browser can open a websocket to a local port, or reach it under a host name
of its own (DNS rebinding). trame checks neither, and the app can list and read files.
"""

from aiohttp import web
from aiohttp.typedefs import Handler

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")


@web.middleware
async def own_pages_only(request: web.Request, handler: Handler) -> web.StreamResponse:
    host = request.headers.get("Host", "").lower()
    name, _, port = host.partition(":")
    # Any port, so that a tunnel works; the origin must then be that very host and port.
    if name not in _LOOPBACK_NAMES or not (port or "0").isdigit():
        raise web.HTTPForbidden(text="Troughscope answers only as 127.0.0.1 or localhost.")
    if request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}":
        raise web.HTTPForbidden(text="Troughscope answers only its own pages.")
    response = await handler(request)
    if not response.prepared:
        response.headers["X-Frame-Options"] = "DENY"
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    return response
