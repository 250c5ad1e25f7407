"""What can go wrong with a user's input or with an instrument."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Input that is refused. The message names the place, the cause and the mend."""


class InstrumentError(Exception):
    """An exchange with an instrument gave nothing that can be trusted."""


class LinkError(InstrumentError):
    """The connection could not be opened, or it broke."""


class DeadlineError(LinkError):
    """No complete reply arrived in time."""


class ReplyError(InstrumentError):
    """A reply was garbled, failed its checksum or refused the command."""


class ReadBackError(InstrumentError):
    """A setting read back differently from what was written."""


class SwappedError(InstrumentError):
    """Another instrument answers than the one that was expected."""


class LimitError(Exception):
    """A set-point lies beyond what the bench file or the instrument allows."""


def unknown(what: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is unknown, and offer the nearest valid name or else all of them."""
    names = sorted(valid)
    near = get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
    mend = f"Did you mean '{near[0]}'?" if near else f"Known: {', '.join(names) or 'none'}."
    return f"unknown {what} '{name}'. {mend}"
