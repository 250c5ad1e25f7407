"""The witnesses of the connection test, which gives each stimulus to one monitor at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from analysis.evidence import State
from analysis.levels import Level, is_constant
from instruments.readings import QUANTITIES
from procedures.en16450.evidence.air import Seen
from procedures.en16450.evidence.zero_air import is_clear, is_none, shown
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

LONGER = "wait longer"
_NAMES = {"zero_air": "zero air", "humid_air": "humidified air", "span": "the span device"}
#: The least rise by a span device, in µg/m³ and as a share of the reading before.
_SPAN, _SPAN_SHARE = 10.0, 0.5
#: The least that the chamber's air must move, in K and % RH, and that humidified air must hold.
_CLIMATE, _HUMID = {"temperature": 2.0, "humidity": 5.0}, 50.0


@dataclass(frozen=True)
class Turn:
    """One monitor's turn with one fitting."""

    fitting: str
    monitor: str
    monitors: Sequence[str]
    window: float

    @staticmethod
    def step(fitting: str, monitor: str) -> str:
        return f"{monitor}: {_NAMES[fitting].removeprefix('the ')}"

    @property
    def name(self) -> str:
        return self.step(self.fitting, self.monitor)

    def premise(self, longer: Step) -> Premise:
        what = f"{_NAMES[self.fitting]} reached {self.monitor}"
        return Premise(what, self.find, self.monitor, after=(self.name,), probe=(longer,))

    def find(self, record: Record) -> Finding:
        if not (levels := self._levels(record, self.monitor)):
            return unchecked("it gave no readings before and after")
        before, after = levels
        both = f"read {shown(before)} before {_NAMES[self.fitting]} and {shown(after)} with it"
        if self._responds(*levels):
            return measured(f"it {both}")
        is_slow = not record.attempt(probe_name(self.name, LONGER))
        is_stuck = is_constant(record.whole(self.monitor, "concentration")[0].values, least=12)
        is_absent = self.fitting == "span" or is_none(before.less(after), after.value)
        if stray := is_absent and self.stray(record):
            mend = f", while {stray} responded. Their hoses or data cables are probably swapped"
        elif is_stuck:
            mend = ", and never moved. Its reading is probably stuck"
        elif is_absent or after.less(before).exceeds(before.value + _SPAN):
            mend = ". Check the hose, its valve and the valve's supply"
        else:
            return unchecked(f"the step was too small to show it: it {both}", is_slow)
        return contradicted(f"{self.monitor} {both}{mend}", self.name, is_slow and not stray)

    def stray(self, record: Record) -> str | None:
        """A monitor whose turn has not come yet, and that responded."""
        later = self.monitors[self.monitors.index(self.monitor) + 1 :]
        pairs = ((other, self._levels(record, other)) for other in later)
        return next((other for other, found in pairs if found and self._responds(*found)), None)

    def _responds(self, before: Level, after: Level) -> bool:
        if self.fitting == "span":
            return after.less(before).exceeds(max(_SPAN, _SPAN_SHARE * before.value))
        return is_clear(before.less(after), before.value)

    def _levels(self, record: Record, monitor: str) -> tuple[Level, Level] | None:
        """As the last reading of the monitors before this turn ended, and as it did."""
        seen, names = Seen(record, monitor, self.window), list(record.steps)
        if seen.is_typed:
            return None
        earlier = (name for name in reversed(names[: names.index(self.name)]))
        key = monitor, "concentration"
        last = next((n for n in earlier if key in getattr(record.steps[n], "watch", ())), "")
        before, after = (
            seen.last(probe_name(n, LONGER)) or seen.last(n) for n in (last, self.name)
        )
        return (before, after) if before and after else None


def own_turns(turns: Sequence[Turn], record: Record) -> Finding:
    """Whether a monitor responded in its own turns, and no other did so in its place."""
    found = [(turn, turn.find(record)) for turn in turns]
    for turn, finding in found:
        if finding.state is State.CONTRADICTED and turn.stray(record):
            return finding
    if any(finding.state is State.MEASURED for _, finding in found):
        return measured("it responded in its own turn")
    # Of two that are swapped, the later one has responded before its turn.
    for turn, _ in found:
        for other in turn.monitors[: turn.monitors.index(turn.monitor)]:
            theirs = Turn(turn.fitting, other, turn.monitors, turn.window)
            finding = theirs.find(record)
            if finding.state is State.CONTRADICTED and theirs.stray(record) == turn.monitor:
                return finding
    return unchecked("no stimulus showed it")


def followed(chamber: str, sensor: str, channel: str, before: str, after: str) -> Premise:
    what = f"the {QUANTITIES[channel].label} at {sensor} followed the chamber"
    return Premise(
        what, partial(_followed, chamber, sensor, channel, before, after), after=(after,)
    )


def _followed(
    chamber: str, sensor: str, channel: str, before: str, after: str, record: Record
) -> Finding:
    first, last = (record.readings(name, sensor, channel).values for name in (before, after))
    if not len(first) or not len(last) or not (attempt := record.attempt(after)):
        return unchecked(f"{sensor} gave no readings before and after")
    change = f"went from {told(first[-1], channel)} to {told(last[-1], channel)}"
    wanted = attempt.setpoints[chamber, channel]
    if abs(wanted - first[-1]) < 2 * _CLIMATE[channel]:
        return unchecked(f"it was near the new set-point already, and {change}")
    if abs(wanted - first[-1]) - abs(wanted - last[-1]) >= _CLIMATE[channel]:
        return measured(f"it {change}")
    return contradicted(
        f"the chamber was set to {told(wanted, channel)}, and {sensor} {change}. It is not in the "
        "chamber or is stuck, or the chamber does not run",
        before,
    )


def humid(source: str, step: str) -> Premise:
    return Premise(f"{source} gave humid air", partial(_was_humid, source, step), after=(step,))


def _was_humid(source: str, step: str, record: Record) -> Finding:
    if not len(values := record.readings(step, source, "humidity").values):
        return unchecked("its humidity was not recorded")
    if values[-1] < _HUMID:
        return contradicted(f"{source} gave {told(values[-1], 'humidity')}. Check its water")
    return measured(f"it gave {told(values[-1], 'humidity')}")
