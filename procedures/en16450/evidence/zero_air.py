"""Whether a monitor was on zero air, and whether its reading could show its zero.

A high reading is either the monitor's own offset or room air. The step between room air and
zero air tells them apart, whatever the offset is.
"""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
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
#: Below half of that there was none. Between the two nothing is said.
_NONE = 0.5
_HIGH = limits.ZERO_LEVEL.value
_LEAST_CONSTANT = 12
_MEND = "Check its zero filter, its valve and the valve's supply"


def shown(level: Level) -> str:
    return told(level.value, "concentration")


def is_clear(step: Level, room: float) -> bool:
    return step.exceeds(max(_CLEAR, _CLEAR_SHARE * room))


def is_none(step: Level, room: float) -> bool:
    """Whether a step as large as `room` would have been seen, and was not."""
    size = step._replace(value=abs(step.value))  # a fall shows only that the reading was moving
    is_small = not size.exceeds(_NONE * max(_CLEAR, _CLEAR_SHARE * room), sigmas=2.5)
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
        found = [self._follow(seen, self.at_zero, room, has_valve)] if self.at_zero else []
        if self.at_span and has_valve:
            found.append(self._follow(seen, self.at_span, room, has_valve))
        lacking = unchecked("it has no valve, and the span device hides the step from room air")
        ranked = (State.CONTRADICTED, State.MEASURED, State.UNCHECKED)
        best = min(found, key=lambda finding: ranked.index(finding.state), default=lacking)
        wants_probe = any(finding.wants_probe for finding in found)
        return Finding(best.state, best.by, since=best.since, wants_probe=wants_probe)

    def _follow(
        self, seen: Seen, names: Sequence[str], room: Level | None, has_valve: bool
    ) -> Finding:
        """Through the steps in turn. Whenever the reading rises, the step must be shown anew."""
        is_span = names is self.at_span
        finding, base = unchecked("no reading of room air was there to compare with"), None
        rise, is_probed = _HIGH, False
        for name in names:
            if not (levels := self._levels(seen, name, names)):
                continue
            end, peak = levels[-1], max(levels)
            if base is None:
                base = levels[0]
                if room and not is_span:
                    finding = self._opening(room, base, name)
                    rise = max(_HIGH, room.less(base).value / 2)
            is_alike = has_valve or name not in self.extremes
            has_risen = is_alike and _is_above(peak, base, rise)
            if has_risen and room and not is_span:
                if not has_valve or _is_above(peak, end, rise):
                    return self._was_lost(base, peak, room, name)
                finding = unchecked(f"its reading rose in '{name}', and nothing showed why")
            is_still = name == names[-1] and is_constant(seen.values(name))
            is_open = not is_probed and (is_span or _is_high(end) or not room)
            if has_valve and (has_risen or is_still or is_open) and self._can_probe(seen, name):
                reference = room if is_span else end
                if has_risen:  # by no more than room air could add, which may have doubled
                    reference = min(peak.less(base), Level(2 * room.value, 0) if room else peak)
                probed = self._probed(seen, name, end, reference, is_still and bool(room))
                if not probed:
                    finding = Finding(finding.state, finding.by, since=name, wants_probe=True)
                    continue
                if probed.state is State.CONTRADICTED:
                    return probed
                finding, base = probed, end
                is_probed = probed.state is State.MEASURED or is_span or not _is_high(end)
            elif finding.wants_probe:
                finding = Finding(finding.state, finding.by, since=finding.since)
            base = min(base, *levels) if is_alike else base
        return finding

    @staticmethod
    def _levels(seen: Seen, name: str, names: Sequence[str]) -> list[Level]:
        if name == names[0]:
            return [last] if (last := seen.last(name)) else []
        return blocks(seen.values(name), seen.noise or 0.0)

    def _can_probe(self, seen: Seen, name: str) -> bool:
        """Not while a slow monitor may still be on its way, as after a fixed flush."""
        is_first = name in (*self.at_zero[:1], *self.at_span[:1])
        return not is_first or isinstance(seen.record.steps[name], Settle)

    def _opening(self, room: Level, zero: Level, name: str) -> Finding:
        step, both = room.less(zero), f"{shown(room)} in room air and {shown(zero)} on zero air"
        if is_clear(step, room.value):
            return measured(f"it read {both}")
        if is_none(step, zero.value) or zero.less(room).exceeds(room.value + _HIGH):
            return contradicted(
                f"{self.monitor} read {both}, so that did not arrive. {_MEND}", name
            )
        return unchecked(f"the step was too small to show it: {both}")

    def _was_lost(self, base: Level, peak: Level, room: Level, name: str) -> Finding:
        return contradicted(
            f"in '{name}' the reading of {self.monitor} rose from {shown(base)} to {shown(peak)}, "
            f"and room air gave {shown(room)}. The zero air was probably lost. {_MEND}",
            name,
        )

    def _probed(
        self, seen: Seen, name: str, end: Level, room: Level | None, must_move: bool
    ) -> Finding | None:
        """`room` is what room air would add if the reading holds it."""
        attempt = seen.record.attempt(probe_name(name, ROOM_AIR))
        if not attempt or not (opened := seen.at_end(attempt)):
            return None
        step, expected = opened.less(end), room.value if room else 0.0
        both = f"{shown(end)} on zero air and {shown(opened)} with the valve open to room air"
        if is_clear(step, expected):
            return measured(f"it read {both}")
        is_stuck = must_move and is_constant(
            np.append(seen.last_values(attempt), seen.values(name))
        )
        if is_stuck or is_none(step, expected):
            mend = "Its reading is probably stuck" if is_stuck else _MEND
            return contradicted(f"{self.monitor} read {both}. {mend}", name)
        return unchecked(f"the step was too small to show it: {both}")


def _is_above(level: Level, other: Level, least: float) -> bool:
    """Among hundreds of levels, one lies four standard deviations out by chance."""
    step = level.less(other)
    return step.value > least + 4 * step.u


def _is_high(level: Level) -> bool:
    return level.value > _HIGH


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
