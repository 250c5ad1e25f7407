"""Whether a monitor was on zero air, and whether its reading could show its zero.

A high reading is either the monitor's own offset or room air. The step between room air and
zero air tells them apart, whatever the offset is.
"""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial

import numpy as np

from analysis.en16450 import limits
from analysis.evidence import State
from analysis.levels import Level, blocks, is_constant
from analysis.stuck import floor_of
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
from procedures.steps.settling import Settle

#: A step is clear above the larger of these, in µg/m³ and as a share of the room air's level.
#: Room air itself moves by a few per cent in an hour.
_CLEAR, _CLEAR_SHARE = 1.5, 0.2
#: Below the larger of these there was none. Between none and clear, nothing is said.
_FAINT, _NONE_SHARE = 0.25, 0.1
#: In µg/m³. A higher reading is more likely an offset than a laboratory's air.
_DIRTIEST = 60.0
_HIGH = limits.ZERO_LEVEL.value
#: A rise at the change to zero air that room air does not make, in µg/m³.
_SPAN_LIKE = 10.0
#: The share of a step that a monitor with a time constant of an hour shows during a probe.
_SLOW_RESPONSE = 0.25
_LEAST_CONSTANT = 12
_MEND = "Check its zero filter, its valve and the valve's supply"


def shown(level: Level) -> str:
    return told(level.value, "concentration")


def is_clear(step: Level, room: float) -> bool:
    return step.exceeds(max(_CLEAR, _CLEAR_SHARE * room))


def is_none(step: Level, room: float) -> bool:
    """Whether a step as large as `room` would have been seen, and was not."""
    size = step._replace(value=abs(step.value))  # a fall shows only that the reading was moving
    is_small = not size.exceeds(max(_FAINT, _NONE_SHARE * min(room, _DIRTIEST)), sigmas=2.5)
    return is_small and room > max(_HIGH + 2 * step.u, 5 * step.u)


@dataclass(frozen=True)
class ZeroAir:
    """The witness. Each list of steps begins with the wait after the air was changed."""

    monitor: str
    window: float
    #: The steps on zero air alone, and those with the span device as well.
    at_zero: Sequence[str] = ()
    at_span: Sequence[str] = ()
    _: KW_ONLY
    fitting: str = "zero_air"
    #: The steps in which the monitor's own zero may have moved with the stimulus.
    extremes: Collection[str] = ()
    #: The step that ends on room air just before, if it is not the usual one.
    room_step: str = ""

    def premise(self, probe: Sequence[Step]) -> Premise:
        return Premise(
            f"{self.monitor} was on zero air",
            self.find,
            self.monitor,
            after=(*self.at_zero, *self.at_span),
            probe=tuple(probe),
            visible=True,
        )

    def find(self, record: Record) -> Finding:
        seen = Seen(record, self.monitor, self.window)
        if seen.is_typed:
            return unchecked("it is read by hand, so its reading of room air was not recorded")
        if seen.noise is None:
            return unchecked("it gave too few readings")
        room = seen.last(self.room_step) if self.room_step else seen.room()
        has_valve = f"{self.monitor}.{self.fitting}" in record.bench.valves
        courses = [_Course(seen, self.at_zero, room, has_valve)] if self.at_zero else []
        if self.at_span and has_valve:
            courses.append(_Course(seen, self.at_span, room, has_valve, is_span=True))
        if not (found := [course.follow(self.extremes) for course in courses]):
            return unchecked("it has no valve, and the span device hides the step from room air")
        worst = next((each for each in found if each.state is State.CONTRADICTED), found[0])
        return replace(worst, wants_probe=any(each.wants_probe for each in found))


class _Course:
    """A monitor's reading through steps with the same things fitted."""

    def __init__(
        self,
        seen: Seen,
        names: Sequence[str],
        room: Level | None,
        has_valve: bool,
        is_span: bool = False,
    ) -> None:
        self._seen, self._names, self._room = seen, names, room
        self._has_valve, self._is_span = has_valve, is_span
        self._finding = unchecked("no reading of room air was there to compare with")
        #: The lowest level since the zero air was last shown, and the rise that casts doubt on it.
        self._base: Level | None = None
        self._rise = _HIGH
        self._is_probed = False
        #: The last levels under unchanged set-points, and those set-points.
        self._recent: list[Level] = []
        self._setpoints: object = None
        #: The step, and the levels before and after, of a rise that nothing has explained.
        self._risen: tuple[str, Level, Level] | None = None

    def follow(self, extremes: Collection[str]) -> Finding:
        """A contradiction that a person has looked into hides no later one."""
        record, looked_into = self._seen.record, None
        causes = {word["cause"] for word in record.progress.dismissed.values()}
        for name in self._names:
            if not (attempt := record.attempt(name)) or not (end := self._seen.at_end(attempt)):
                continue
            values = self._seen.values(name) if name != self._names[0] else None
            levels = [end] if values is None else blocks(values, self._seen.noise or 0.0)
            if attempt.setpoints != self._setpoints:
                self._recent, self._setpoints = [], attempt.setpoints
            if found := levels and self._take(name, levels, end, name in extremes):
                if found.by not in causes:
                    return found
                looked_into, self._base, self._recent, self._risen = found, end, [], None
                self._is_probed = True
        if self._finding.state is State.CONTRADICTED:
            return self._finding
        if self._risen and not looked_into:
            why = unchecked(f"its reading rose in '{self._risen[0]}', and nothing showed why")
            return replace(why, wants_probe=self._finding.wants_probe)
        return replace(looked_into or self._finding, wants_probe=self._finding.wants_probe)

    def _take(
        self, name: str, levels: Sequence[Level], end: Level, is_extreme: bool
    ) -> Finding | None:
        """One step. Returns a contradiction that no later step can undo."""
        room = None if self._is_span else self._room
        if self._base is None and room:
            self._finding = self._opening(room, levels[0], name)
            self._rise = max(_HIGH, room.less(levels[0]).value / 2)
        base, peak, is_new = self._base or levels[0], max(levels), not self._recent
        self._finding = replace(self._finding, wants_probe=False)
        if self._has_jumped_back(name, [*levels, end]) and room:
            return self._lost(room)
        # A zero that wanders does so slowly. Only a valve can show that a sudden rise is its own.
        if _is_above(peak, base, self._rise) and not self._risen and (self._has_valve or is_new):
            self._risen = name, base, peak
        self._base = base if is_extreme and not self._has_valve else min(base, *levels)
        rise = self._risen[2].less(self._risen[1]) if self._risen else None
        if room and rise and not self._has_valve:
            is_doubted = self._risen and self._risen[0] == name and not (is_extreme and is_new)
            return self._lost(room) if is_doubted and rise.value > self._rise else None
        is_still = name == self._names[-1] and is_constant(self._seen.values(name))
        is_open = not self._is_probed and (not room or end.value > _HIGH)
        has_risen = self._risen and (
            self._risen[0] == name or _is_above(end, self._risen[1], _HIGH)
        )
        if not (has_risen or is_still or is_open) or not self._can_probe(name):
            return None
        expected = self._room_air_adds(end, rise.value if rise and has_risen else None)
        if not (probed := self._probed(name, end, expected, is_still)):
            self._finding = replace(self._finding, since=name, wants_probe=True)
            return None
        self._finding, self._base = probed, end
        self._is_probed = probed.state is State.MEASURED or not room or end.value <= _HIGH
        if probed.state is State.MEASURED and has_risen:
            self._risen = None
        return probed if probed.state is State.CONTRADICTED else None

    def _has_jumped_back(self, name: str, levels: Sequence[Level]) -> bool:
        """Notes a sudden rise. True if a sudden fall follows one that is not explained."""
        for level in levels:
            last = self._recent[-2:]
            # A change may begin within a block, so it is taken over two, beyond the trend before.
            trend = abs(self._recent[1].value - self._recent[0].value) if self._recent[2:] else 0.0
            if last and _is_above(level, min(last), _HIGH + 2 * trend):
                is_same = self._risen and self._risen[0] == name
                self._risen = name, self._risen[1] if self._risen and is_same else min(last), level
            elif self._risen and last and _is_above(max(last), level, _HIGH):
                return True
            self._recent = [*last, level]
        return False

    def _lost(self, room: Level) -> Finding:
        assert self._risen
        name, before, after = self._risen
        return contradicted(
            f"in '{name}' the reading of {self._seen.monitor} jumped from {shown(before)} to "
            f"{shown(after)}, and room air gave {shown(room)}. The zero air was probably lost. "
            f"{_MEND}",
            name,
        )

    def _opening(self, room: Level, zero: Level, name: str) -> Finding:
        step, both = room.less(zero), f"{shown(room)} in room air and {shown(zero)} on zero air"
        if is_clear(step, room.value):
            return measured(f"it read {both}")
        if is_none(step, zero.value) or zero.less(room).exceeds(abs(room.value) + _SPAN_LIKE):
            cause = f"{self._seen.monitor} read {both}, so that did not arrive"
            return contradicted(f"{cause}. {_MEND}", name)
        return unchecked(f"the step was too small to show it: {both}")

    def _can_probe(self, name: str) -> bool:
        """Not after a fixed flush, when a slow monitor may still be on its way."""
        is_flush = name == self._names[0] and not isinstance(self._seen.record.steps[name], Settle)
        return self._has_valve and not is_flush

    def _room_air_adds(self, end: Level, rise: float | None) -> float:
        """How much of the reading would be room air, if the zero air were missing."""
        room = self._room.value if self._room else None
        if rise is not None:  # the room air may have doubled since it was read
            return rise if room is None else min(rise, 2 * room)
        return (room or 0.0) - _HIGH if self._is_span else end.value

    def _probed(self, name: str, end: Level, room: float, is_still: bool) -> Finding | None:
        seen = self._seen
        attempt = seen.record.attempt(probe_name(name, ROOM_AIR))
        if not attempt or not (opened := seen.at_end(attempt)):
            return None
        step = opened.less(end)
        both = f"{shown(end)} on zero air and {shown(opened)} with the valve open to room air"
        if is_clear(step, room):
            return measured(f"it read {both}")
        if end.less(opened).exceeds(max(_SPAN_LIKE, end.value / 2)):
            crossed = "Its zero valve and its span valve are probably crossed"
            return contradicted(f"{seen.monitor} read {both}. {crossed}", name)
        throughout = np.append(seen.last_values(attempt), seen.values(name))
        if is_still and self._room and self._room.value > _HIGH and is_constant(throughout):
            return certainly_not(f"{seen.monitor} read {both}. Its reading is probably stuck", name)
        # Under the span, only an older reading says that the room air would have added more.
        is_faint = self._is_span and not self._risen and step.exceeds(_FAINT, sigmas=4)
        if not is_faint and is_none(step, room * (_SLOW_RESPONSE if self._is_slow else 1.0)):
            return contradicted(f"{seen.monitor} read {both}. {_MEND}", name)
        return unchecked(f"the step was too small to show it: {both}")

    @property
    def _is_slow(self) -> bool:
        """Whether a step has had to wait for the monitors for more than twice its time."""
        record = self._seen.record
        attempts = filter(None, map(record.attempt, self._names[:2]))
        lasted = ((a.end.elapsed - a.origin, record.steps[a.name]) for a in attempts if a.end)
        poll = record.bench.keys.poll  # the conditions are first seen up to a poll late
        return any(seconds > 2 * (step.expected + poll) for seconds, step in lasted)


def _is_above(level: Level, other: Level, least: float) -> bool:
    """Among hundreds of levels, one lies four standard deviations out by chance."""
    step = level.less(other)
    return step.value > least + 4 * step.u


def free_reading(monitor: str, window: float, names: Sequence[str]) -> Premise:
    """For results at zero: a reading that never moves, or sits on a floor, hides the true one."""
    witness = partial(_was_free, monitor, window, names)
    return Premise(f"{monitor} could show its zero", witness, monitor, after=tuple(names))


def _was_free(monitor: str, window: float, names: Sequence[str], record: Record) -> Finding:
    seen, (whole, steps) = Seen(record, monitor, window), record.whole(monitor, "concentration")
    if seen.is_typed or not set(steps) & set(names):
        return unchecked("its single readings were not recorded")
    if is_constant(whole.values):
        room = seen.room()
        if room and np.isclose(room.value, whole.values[0]) and len(whole) >= _LEAST_CONSTANT:
            return contradicted(
                f"{monitor} showed exactly {shown(room)} in room air and on zero air, all "
                f"{len(whole)} times. Its reading or its data line is probably stuck"
            )
        return unchecked("its reading never changed")
    for name in names:
        if (floor := floor_of(seen.values(name), whole.values)) is not None:
            return contradicted(
                f"in '{name}' most readings of {monitor} sat on a floor at "
                f"{told(floor, 'concentration')}. Check that it sends negative values",
                name,
            )
    return measured("its reading moved, and sat on no floor")
