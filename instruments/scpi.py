"""Replies that all SCPI instruments share."""

from instruments.driver import number
from instruments.errors import ReplyError
from instruments.readings import Identity


def identity(reply: str) -> Identity:
    """An `*IDN?` reply: maker, model, serial number, firmware. Chroma may merge the first two."""
    fields = [field.strip() for field in reply.split(",")]
    if len(fields) < 4 or not reply.isascii() or not reply.isprintable():
        raise ReplyError(f"not an identity: {reply!r}")
    named = 1 if fields[0][-1:].isdigit() else 2
    return Identity(" ".join(fields[:named]), fields[named], ",".join(fields[named + 1 :]))


def switch(reply: object) -> bool:
    text = str(reply).strip().upper()
    if text in ("ON", "OFF"):
        return text == "ON"
    if number(text) not in (0, 1):
        raise ReplyError(f"expected on or off, got {reply!r}")
    return number(text) == 1
