"""A link as pymeasure's own drivers get it."""

import re
from types import SimpleNamespace
from typing import Any

from pymeasure.adapters import Adapter

from instruments.errors import ReplyError
from instruments.transport import Link

# They parse with `float`, for which a digit that noise has turned into _ is just not there.
_GROUPED_NUMBER = re.compile(r"(?<![\w.])[\d.]*\d_\d[\d.]*(?:[eE][+-]?\d+)?(?![\w.])|[eE][+-]\d_\d")


class Screened(Adapter):
    def __init__(self, link: Link) -> None:
        super().__init__()
        self._link = link
        # Some clear the VISA resource, or set its time-out. The link sees to both itself.
        connection: Any = SimpleNamespace(clear=link.flush_read_buffer, close=lambda: None)
        self.connection = connection

    def flush_read_buffer(self) -> None:
        self._link.flush_read_buffer()

    def _write(self, command: str, **kwargs: Any) -> None:
        self._link.write(command)

    def _write_bytes(self, content: bytes, **kwargs: Any) -> None:
        self._link.write_bytes(content)

    def _read(self, **kwargs: Any) -> str:
        reply: str = self._link.read()
        if _GROUPED_NUMBER.search(reply):
            raise ReplyError(f"garbled reply {reply!r:.80}")
        return reply

    def _read_bytes(self, count: int, break_on_termchar: bool, **kwargs: Any) -> bytes:
        return bytes(self._link.read_bytes(count, break_on_termchar))
