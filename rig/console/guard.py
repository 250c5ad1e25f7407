"""What every request must pass before any other code sees it, and the headers of every reply."""

import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rig.console.settings import Settings, is_loopback

#: A page of another site cannot add a header without a CORS permission, and none is ever given.
CHANGE_HEADER = "X-Requested-With"
MOST_BYTES = 2**20
MOST_UPLOAD_BYTES = 50 * 2**20
UPLOADS = "/api/files"

_HEADERS = {
    # plotly.js writes style attributes and draws its exports through data and blob addresses.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._is_public = settings.is_public
        own = (settings.host, socket.gethostname()) if self._is_public else ()
        self._names = {name.lower() for name in (*own, *settings.other_names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        most = MOST_UPLOAD_BYTES if scope["path"] == UPLOADS else MOST_BYTES
        too_large, received = f"It is larger than the {most // 2**20} MB that are allowed.", 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > most:
                raise HTTPException(413, too_large)
            return message

        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                reply = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    reply.setdefault(name, value)
                is_static = scope["path"].startswith("/static/")
                reply.setdefault("Cache-Control", "no-cache" if is_static else "no-store")
            await send(message)

        headers = Headers(scope=scope)
        refusal = self._objection(scope["method"], headers)
        if (length := headers.get("content-length", "")).isdecimal() and int(length) > most:
            refusal = refusal or (413, too_large)
        reply = JSONResponse({"error": refusal[1]}, refusal[0]) if refusal else self._app
        await reply(scope, counted, marked)

    def _objection(self, method: str, headers: Headers) -> tuple[int, str] | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._is_ours(host):
            return 400, "The console is not known by this name. See --allow-host."
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return 403, "Requests from other sites are refused."
        if method not in ("GET", "HEAD") and CHANGE_HEADER not in headers:
            return 403, f"A change needs the header {CHANGE_HEADER}, with any value."
        return None

    def _is_ours(self, host: str) -> bool:
        """Another site can point its own name at this PC, but it cannot do so with a number."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if "@" in host or is_loopback(name) or name in self._names:
                return "@" not in host
            ipaddress.ip_address(name)
        except ValueError:
            return False
        return self._is_public
