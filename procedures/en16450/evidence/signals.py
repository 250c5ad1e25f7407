"""Whether the span device, the high signal and the negative signal were applied."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from analysis.en16450 import limits
from analysis.en16450.signals import is_pinned
from analysis.evidence import State
from analysis.levels import blocks, is_constant
from procedures.en16450.evidence.air import ROOM_AIR, Seen
from procedures.evidence.premise import (
    Finding,
    Premise,
    certainly_not,
    contradicted,
    measured,
    probe_name,
    unchecked,
)
from procedures.evidence.sensors import told
from procedures.record import Record
from procedures.steps.base import Step

UNDER_THE_SIGNAL, SIGNAL_REMOVED = "under the signal", "remove the signal"
WITHOUT_THE_SIGNAL = "without the signal"
#: A signal stands out if it is this many times the reading of room air.
_ABOVE_ROOM = 1.5
#: Where no reading of room air was recorded, in µg/m³.
_USUAL_ROOM = 30.0
#: A span that falls below this share of what it should be is gone, and not just changed.
_GONE = 0.1
#: Nor does it fall by this share within one result, unless the device has slipped.
_DIP = 0.1


def _seen_by(seen: Seen, by: str) -> Finding:
    return Finding(State.CONFIRMED if seen.is_typed else State.MEASURED, by)


@dataclass(frozen=True)
class Span:
    """The witness. `steps` are the results at span, and `zero` one at zero if there is any."""

    monitor: str
    window: float
    steps: Sequence[str]
    _: KW_ONLY
    channel: str = "concentration"
    zero: str = ""
    least: float = 0.0
    #: What the span device should read, if that is known.
    value: float | None = None

    def premise(self, quantities: tuple[str, ...] = ("",)) -> Premise:
        what = f"the span device was in {self.monitor}"
        after = tuple(self.steps)
        return Premise(
            what, self.find, self.monitor, quantities=quantities, after=after, visible=True
        )

    def find(self, record: Record) -> Finding:
        seen, first = Seen(record, self.monitor, self.window, self.channel), None
        room, zero = seen.room(), seen.last(self.zero)
        without = max((level.value for level in (room, zero) if level), default=0.0)
        for name in self.steps:
            if not len(values := seen.values(name)):
                continue
            is_first, first = first is None, float(values.mean()) if first is None else first
            is_as_stated = bool(self.value and self.value / 2 < first < 2 * self.value)
            least = max(_GONE * (self.value or first), 0 if is_as_stated else _ABOVE_ROOM * without)
            fall = np.maximum.accumulate(values) * (1 - _DIP) - values
            if (lowest := float(values.min())) < least or fall.max() > 8 * (seen.noise or 0.0):
                beside = f", and {told(without, self.channel)} without it" if room or zero else ""
                return contradicted(
                    f"in '{name}' {self.monitor} read {told(lowest, self.channel)} with the span "
                    f"device{beside}. Check that it is in place, its valve and the valve's supply",
                    name,
                )
            if is_first and first < self.least:
                cause = f"{self.monitor} read {told(first, self.channel)} with the span device"
                return contradicted(f"{cause}, which is below least_span. Check both", name)
        if first is None:
            return unchecked("there is no reading at span")
        if not (room or zero or self.value):
            return unchecked("no reading without it was recorded, and no span_value is given")
        if is_constant(record.whole(self.monitor, self.channel)[0].values) and not seen.is_typed:
            same = f"{self.monitor} showed exactly {told(first, self.channel)}"
            if room and np.isclose(room.value, first):
                return certainly_not(f"{same} with the span device and without. It is stuck")
            return unchecked(f"{same} throughout")
        return _seen_by(seen, f"it read {told(first, self.channel)} with it")


def high_signal(monitor: str, window: float) -> Premise:
    witness = partial(_was_high, monitor, window)
    what = f"the test signal reached {monitor}"
    return Premise(what, witness, monitor, after=(UNDER_THE_SIGNAL,), visible=True)


def _was_high(monitor: str, window: float, record: Record) -> Finding:
    """A monitor that tops out early has still left the level of room air, and holds its own."""
    seen = Seen(record, monitor, window)
    if not (levels := blocks(values := seen.values(UNDER_THE_SIGNAL), seen.noise or 0.0)):
        return unchecked("there is no reading under it")
    room = found.value if (found := seen.room()) else _USUAL_ROOM
    lowest, highest = (told(float(x), "concentration") for x in (values.min(), values.max()))
    if not min(levels).exceeds(max(_ABOVE_ROOM * room, room + limits.ZERO_LEVEL.value)):
        return contradicted(
            f"{monitor} read {lowest} under the test signal, which is no more than room air "
            "gives. The signal does not arrive, or the reading is stuck"
        )
    if values.min() < values.max() / 2:
        return contradicted(
            f"{monitor} read from {lowest} to {highest} under the test signal. It was not held"
        )
    return _seen_by(seen, f"it read {lowest} or more, far above room air")


def comes_down(monitor: str, window: float, without: Sequence[Step]) -> Premise:
    """A reading that stood still under the high signal is read `without` it."""
    what, witness = f"the reading of {monitor} was not stuck", partial(_came_down, monitor, window)
    return Premise(what, witness, monitor, after=(SIGNAL_REMOVED,), probe=tuple(without))


def _came_down(monitor: str, window: float, record: Record) -> Finding:
    seen = Seen(record, monitor, window)
    if len(under := seen.values(UNDER_THE_SIGNAL)) < 2:
        return unchecked("it gave no series of readings")
    if not is_constant(under[-2:]):
        return measured("it kept changing")
    if not len(after := seen.values(probe_name(SIGNAL_REMOVED, WITHOUT_THE_SIGNAL))):
        return unchecked("it stood still, as at the top of its range", wants_probe=True)
    if after[-1] != under[-1]:
        return measured("it came down once the signal was off")
    shown = told(float(under[-1]), "concentration")
    return contradicted(f"{monitor} still showed {shown} once the signal was off. It is stuck")


def negative_signal(monitor: str, window: float, room_air: Sequence[Step]) -> list[Premise]:
    """Both need the step without the signal. `room_air` follows it if nothing has moved."""
    reached = partial(_was_negative, monitor, window)
    moved, after = partial(_has_moved, monitor, window), (WITHOUT_THE_SIGNAL,)
    return [
        Premise(f"the negative signal reached {monitor}", reached, monitor, after=after),
        Premise(
            f"the reading of {monitor} was not stuck",
            moved,
            monitor,
            after=after,
            probe=(*room_air,),
        ),
    ]


def without_signal(record: Record, monitor: str, window: float) -> float | None:
    found = Seen(record, monitor, window).last(WITHOUT_THE_SIGNAL)
    return found.value if found else None


def _was_negative(monitor: str, window: float, record: Record) -> Finding:
    seen = Seen(record, monitor, window)
    if not len(under := seen.values(UNDER_THE_SIGNAL)):
        return unchecked("there is no reading under it")
    reading = f"read {told(mean := float(under.mean()), 'concentration')}"
    if (without := without_signal(record, monitor, window)) is None:
        return unchecked(f"it {reading}, and was not read without it")
    both = f"{reading} with the signal and {told(without, 'concentration')} without"
    if without - mean >= limits.NEGATIVE_STIMULUS / 2:
        return measured(f"it {both}")
    if is_pinned(under):
        return unchecked("a floor hides it")
    if without - mean >= limits.NEGATIVE_STIMULUS / 5:
        return unchecked(f"the step was too small to show it: it {both}")
    return contradicted(f"{monitor} {both}. The signal was probably not applied")


def _has_moved(monitor: str, window: float, record: Record) -> Finding:
    """Only room air tells a stuck reading from a floor that even the monitor's zero is under."""
    seen = Seen(record, monitor, window)
    under = seen.values(UNDER_THE_SIGNAL)
    probe = probe_name(WITHOUT_THE_SIGNAL, ROOM_AIR)
    after, room = seen.values(WITHOUT_THE_SIGNAL), seen.values(probe)
    if not len(under) or not len(after):
        return unchecked("it was not read both with the signal and without")
    if not is_constant(np.concatenate([under[-1:], after, room])):
        return measured("it moved once the signal was off")
    is_tried = record.attempt(probe)
    if not is_tried or not (len(room) or under[-1]):
        return unchecked("it never moved, as on a floor", wants_probe=not is_tried)
    shown = told(float(under[-1]), "concentration")
    return contradicted(
        f"{monitor} showed exactly {shown} with the signal and without. It is stuck"
    )
