"""Watches the bench file's interlocks, reading by reading."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.stuck import LONGEST_NEEDED, PAST, REPEATS, freezes, standstills
from instruments.config.interlock import Interlock
from instruments.config.units import amount, duration
from instruments.readings import Reading
from procedures.engine.recorder import Channel


@dataclass(frozen=True)
class Change:
    text: str
    tripped: bool
    abort: bool = False


class _Recent:
    """The last changes of some values, and their repeats since."""

    def __init__(self) -> None:
        self._changes: deque[tuple[float, ...]] = deque(maxlen=PAST + 1)
        self._repeats: deque[tuple[float, ...]] = deque(maxlen=LONGEST_NEEDED)
        self._is_stuck = False

    def is_stuck(self, values: Sequence[float], now: float) -> bool:
        last = self._changes[-1][1:] if self._changes else ()
        if tuple(values) != last:
            if len(values) != len(last):
                self._changes.clear()
            self._changes.append((now, *values))
            self._repeats.clear()
            self._is_stuck = False
        elif any(values) and not self._is_stuck:  # a flow or a voltage rightly rests at zero
            self._repeats.append((now, *values))
            if len(self._repeats) < REPEATS:
                return False
            table = np.array([*self._changes, *self._repeats])
            seconds, table = table[:, 0], table[:, 1:]
            found = (
                freezes(seconds, table) if len(values) > 1 else standstills(seconds, table[:, 0])
            )
            self._is_stuck = bool(found)
        return self._is_stuck


class _Sensor:
    """The last value of one channel, and whether it can be relied on."""

    def __init__(self, key: Channel) -> None:
        self.key = key
        self.value: float | None = None
        self.unit = ""
        self.is_valid = self.is_stuck = False
        self._channel, self._instrument = _Recent(), _Recent()

    def take(self, readings: Sequence[Reading], now: float) -> bool:
        """True if the poll had a value for it."""
        seen = next((r for r in readings if r.channel == self.key[1]), None)
        if not seen or seen.value is None:
            self.is_valid = False
            return False
        values = [reading.value for reading in readings if reading.value is not None]
        self.is_stuck = self._channel.is_stuck([seen.value], now)
        self.is_stuck |= self._instrument.is_stuck(values, now)
        self.value, self.unit = seen.value, seen.unit
        self.is_valid = not seen.flags and not self.is_stuck
        return True


class InterlockWatch:
    """Of several sensors the worse one counts, and one that is valid keeps the protection up."""

    def __init__(self, interlock: Interlock, now: float, tripped: bool = False) -> None:
        self.interlock = interlock
        self.tripped = tripped
        self._own = _Sensor((interlock.role, interlock.channel))
        self._sensors = [self._own]
        self._heard = now
        self._clear_since: float | None = None

    @property
    def is_stuck(self) -> bool:
        return self._own.is_stuck

    def pair(self, pairs: Iterable[tuple[Channel, Channel]]) -> None:
        """Heed also the sensors that are paired with its own."""
        own, known = self._own.key, {sensor.key: sensor for sensor in self._sensors}
        keys = (key for pair in pairs if own in pair for key in pair if key != own)
        self._sensors = [self._own, *(known.get(key) or _Sensor(key) for key in keys)]

    def observe(self, readings: Sequence[Reading], now: float, role: str = "") -> Change | None:
        """Take one poll of a role, by default its own. It is empty if the poll failed."""
        lock, own = self.interlock, self._own
        sensor = next((s for s in self._sensors if s.key[0] == (role or lock.role)), None)
        if not sensor:
            return None
        has_value = sensor.take(readings, now)
        # A flagged value is good enough to stop on, but not to go on.
        if has_value and sensor.value is not None and lock.trips(sensor.value):
            self._heard = now
            who = "it" if sensor is own else ".".join(sensor.key)
            text = f"{lock}: {who} reads {amount(sensor.value, sensor.unit)}"
            if sensor is not own and own.value is not None and not lock.trips(own.value):
                text += f", though {lock.role} reads {amount(own.value, own.unit)}"
            return self._trip(text, abort=lock.action == "abort")
        # A second sensor stands in for one that is stuck. One that is lost must come back.
        if not (own.is_valid or (own.is_stuck and any(s.is_valid for s in self._sensors))):
            self._clear_since = None
            if now - self._heard >= lock.silence:
                lacking = "its value is stuck" if own.is_stuck else "no valid reading"
                return self._trip(f"{lock}: {lacking} for {duration(now - self._heard)}")
            return None
        self._heard = now
        values = [s.value for s in self._sensors if s.value is not None and not s.is_stuck]
        if not (self.tripped and all(map(lock.clears, values))):
            self._clear_since = None
            return None
        self._clear_since = now if self._clear_since is None else self._clear_since
        if now - self._clear_since < lock.settle:
            return None
        self.tripped = False
        return Change(f"{lock}: clear again at {amount(values[0], own.unit)}", tripped=False)

    def _trip(self, text: str, abort: bool = False) -> Change | None:
        is_news, self.tripped, self._clear_since = not self.tripped, True, None
        return Change(text, tripped=True, abort=abort) if is_news or abort else None
