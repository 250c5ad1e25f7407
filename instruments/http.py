"""HTTP requests over the one transport, parsed by the standard library."""

import io
from http.client import HTTPException, HTTPResponse
from typing import Any

from instruments.errors import ReplyError
from instruments.transport import Link


class _Received:
    """Stands in for the socket that `HTTPResponse` reads."""

    def __init__(self, data: bytes) -> None:
        self._data = data

    def makefile(self, mode: str) -> io.BytesIO:
        return io.BytesIO(self._data)


def _parse(data: bytes) -> tuple[int, bytes] | None:
    """The status and the body, or None while more is to come."""
    if not b"HTTP/".startswith(data[:5]):
        raise ReplyError(f"not an HTTP reply: {data[:40]!r}")
    if b"\r\n\r\n" not in data:
        return None
    source: Any = _Received(data)
    response = HTTPResponse(source)
    try:
        response.begin()
    except HTTPException as error:
        raise ReplyError(f"not an HTTP reply: {data[:40]!r}") from error
    if (response.length or 0) > len(data):
        return None
    try:
        return response.status, response.read()
    except (HTTPException, ValueError, OverflowError, MemoryError):
        return None


def request(link: Link, method: str, path: str, body: bytes = b"") -> bytes:
    """The body of a successful reply, where a GET's is a JSON object.

    Each request has its own connection, since servers drop those that stand idle.
    """

    def end_of(data: bytes) -> int:
        parsed = _parse(data)
        # A reply without a length ends when the server hangs up, which is a fault to the link.
        is_short = parsed and (method, parsed[0]) == ("GET", 200) and b"}" not in parsed[1]
        return len(data) if parsed and not is_short else 0

    host = ":".join(link.address.resource.split("::")[1:3])
    headers = f"Host: {host}\r\nConnection: close\r\n"
    if body:
        headers += f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
    link.write_bytes(f"{method} {path} HTTP/1.1\r\n{headers}\r\n".encode() + body)
    status, reply = _parse(link.read_frame(end_of)) or (0, b"")
    link.close()
    if not 200 <= status < 300:
        raise ReplyError(f"{method} {path} was answered with status {status}")
    return reply
