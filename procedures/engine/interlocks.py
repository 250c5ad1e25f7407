"""Watches the bench file's interlocks, reading by reading."""

from collections.abc import Sequence
from dataclasses import dataclass

from instruments.config.interlock import Interlock
from instruments.config.units import amount, duration
from instruments.readings import Reading


@dataclass(frozen=True)
class Change:
    text: str
    tripped: bool
    abort: bool = False


class InterlockWatch:
    def __init__(self, interlock: Interlock, now: float, tripped: bool = False) -> None:
        self.interlock = interlock
        self.tripped = tripped
        self._heard = now
        self._clear_since: float | None = None

    def observe(self, readings: Sequence[Reading], now: float) -> Change | None:
        """Take one poll of the interlock's role, which is empty if the poll failed."""
        lock = self.interlock
        seen = next((r for r in readings if r.channel == lock.channel), None)
        value = seen.value if seen else None
        # A flagged value is good enough to stop on, but not to go on.
        if seen and value is not None and lock.trips(value):
            self._heard = now
            text = f"{lock}: it reads {amount(value, seen.unit)}"
            return self._trip(text, abort=lock.action == "abort")
        if not seen or value is None or seen.flags:
            self._clear_since = None
            if now - self._heard >= lock.silence:
                return self._trip(f"{lock}: no valid reading for {duration(now - self._heard)}")
            return None
        self._heard = now
        if not (self.tripped and lock.clears(value)):
            self._clear_since = None
            return None
        self._clear_since = now if self._clear_since is None else self._clear_since
        if now - self._clear_since < lock.settle:
            return None
        self.tripped = False
        return Change(f"{lock}: clear again at {amount(value, seen.unit)}", tripped=False)

    def _trip(self, text: str, abort: bool = False) -> Change | None:
        is_news, self.tripped, self._clear_since = not self.tripped, True, None
        return Change(text, tripped=True, abort=abort) if is_news or abort else None
