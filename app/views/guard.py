"""Keep other web pages, and without the token other people, away from the app.

Any page in the user's browser can open a websocket to a local port, or reach it under a host name
of its own (DNS rebinding). trame checks neither, and the app can list, read and write files.
"""

import hashlib
import secrets

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")


def guard(token: str | None) -> Middleware:
    """With a token any host name will do: a page that has rebound its own lacks the cookie."""

    @web.middleware
    async def own_pages_only(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        name, _, port = host.partition(":")
        # Any port, so that a tunnel works; the origin must then be that very host and port.
        if not token and (name not in _LOOPBACK_NAMES or not (port or "0").isdigit()):
            raise web.HTTPForbidden(text="Troughscope answers only as 127.0.0.1 or localhost.")
        own = [f"{scheme}://{host}" for scheme in ("http", "https")[: 1 + bool(token)]]
        if request.headers.get("Origin", own[0]).lower() not in own:
            raise web.HTTPForbidden(text="Troughscope answers only its own pages.")
        if token:
            _check_token(request, token)
        response = await handler(request)
        if not response.prepared:
            response.headers["X-Frame-Options"] = "DENY"
            response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        return response

    return own_pages_only


def _check_token(request: web.Request, token: str) -> None:
    """The first visit trades the token in the address for a cookie, which keeps it out of sight."""

    def is_right(given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), token.encode())

    # Cookies know no ports, so each app on a computer needs its own name.
    cookie = f"troughscope-{hashlib.sha256(token.encode()).hexdigest()[:8]}"
    if is_right(request.query.get("token", "")):
        welcome = web.HTTPSeeOther("/index.html")
        welcome.set_cookie(cookie, token, httponly=True, samesite="Lax")
        raise welcome
    if not is_right(request.cookies.get(cookie, "")):
        raise web.HTTPForbidden(
            text="Open the whole address that Troughscope printed, with its token."
        )
