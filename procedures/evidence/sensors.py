"""Premises about the sensors themselves: that they were alive, and agreed with each other."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from analysis.levels import is_constant
from analysis.samples import Samples
from analysis.stuck import LONGEST_NEEDED, PAST, Standstill, freezes, standstills
from instruments.config.units import amount, duration, when
from instruments.readings import QUANTITIES, SWITCH
from procedures.engine.recorder import Channel
from procedures.evidence.premise import Finding, Premise, contradicted, measured, unchecked
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.measuring import Measure


def told(value: float, channel: str) -> str:
    """A reading as a sentence gives it."""
    return amount(
        float(f"{value:.4g}" if abs(value) >= 10 else f"{value:.2f}") + 0.0, _unit(channel)
    )


def _unit(channel: str) -> str:
    return QUANTITIES[channel].unit if channel in QUANTITIES else ""


def measured_channels(steps: Sequence[Step]) -> dict[Channel, list[str]]:
    """Each channel that a result or a condition comes from, and the steps that use it."""
    used: dict[Channel, list[str]] = {}
    for step in steps:
        for key in step.channels if isinstance(step, Measure) and not step.is_evidence else ():
            if key[1] in QUANTITIES and _unit(key[1]) != SWITCH:
                used.setdefault(key, []).append(step.name)
    return used


def alive(role: str, used: dict[str, list[str]], device: str | None = None) -> Premise:
    """No channel of the role was stuck in a step that uses it. `used` has the steps by channel."""
    after = tuple(dict.fromkeys(name for names in used.values() for name in names))
    witness = partial(_were_alive, role, used)
    return Premise(f"the readings of {role} were alive", witness, device, after=after)


def _were_alive(role: str, used: dict[str, list[str]], record: Record) -> Finding:
    still, moving = list[str](), list[str]()
    for channel, names in used.items():
        if finding := stuck(record, role, channel, names):
            return finding
        values = record.whole(role, channel)[0].values
        later = values[len(values) // 2 :]
        (moving if len(later) and np.ptp(later) else still).append(QUANTITIES[channel].label)
    if still:
        return unchecked(f"its {' and '.join(still)} did not change, or no longer did")
    return measured(f"its {' and '.join(moving)} kept changing")


def stuck(record: Record, role: str, channel: str, names: Collection[str]) -> Finding | None:
    """The contradiction, if the channel was stuck in one of these steps."""
    readings, steps = record.whole(role, channel)
    found = _frozen(record, role, readings)
    if not found and is_constant(readings.values[:PAST]):  # so its past lies in earlier tests
        past = record.before(role, channel, PAST)
        readings, steps = Samples.joined([past, readings]), [""] * len(past) + steps
    for still in found or standstills(readings.seconds, readings.values):
        spoilt = [name for name in steps[still.first : still.last + 1] if name in names]
        value = readings.values[still.first]
        # A flow, a count or a voltage rightly rests at zero.
        if spoilt and (value or channel == "concentration"):
            lasted = duration(readings.seconds[still.last] - readings.seconds[still.first])
            return contradicted(
                f"the {QUANTITIES[channel].label} of {role} stood at {told(value, channel)} "
                f"for {lasted} from {when(readings.utc[still.first])}, though its readings had "
                "scattered before. The sensor or its data line is probably stuck",
                spoilt[0],
            )
    return None


def _frozen(record: Record, role: str, readings: Samples) -> list[Standstill]:
    """When all the role's channels stood still. They are read only if this one did for long."""
    changes = np.flatnonzero(np.diff(readings.values, prepend=np.nan, append=np.nan) != 0)
    if not len(readings) or np.diff(changes).max() <= LONGEST_NEEDED:
        return []
    others = (record.whole(role, channel)[0] for channel in record.bench.roles[role].channels)
    columns = [x.values for x in others if np.array_equal(x.seconds, readings.seconds)]
    return freezes(readings.seconds, np.column_stack(columns)) if columns else []


def agree(first: Channel, second: Channel, tolerance: float, steps: Sequence[str]) -> Premise:
    """Two sensors of one quantity, at one place, agree in these steps."""
    what = f"{first[0]} showed the true {QUANTITIES[first[1]].label}"
    return Premise(what, partial(_agreed, first, second, tolerance, steps), after=tuple(steps))


def _agreed(
    first: Channel, second: Channel, tolerance: float, steps: Sequence[str], record: Record
) -> Finding:
    (role, channel), largest = first, None
    unit = "delta_degC" if _unit(channel) == "degC" else _unit(channel)
    for name in steps:
        own, other = record.readings(name, *first), record.readings(name, *second)
        if not len(own) or not len(other):
            continue
        sparser = min(own, other, key=len)
        if not isinstance(record.steps[name], Measure):  # on the way there, one may lag
            if not record.progress.live(record.test, name)[-1].end:
                continue
            sparser = sparser.only([-1])
        a, b = own.at(sparser.seconds), other.at(sparser.seconds)
        if len(apart := np.flatnonzero(np.abs(a - b) > tolerance)):
            at = apart[0]
            return contradicted(
                f"{role} showed {told(a[at], channel)} and {second[0]} {told(b[at], channel)} "
                f"on {when(sparser.utc[at])}. One of them is stuck or wrong, or {role} is not "
                "where it should be",
                name,
            )
        largest = max(largest or 0.0, float(np.abs(a - b).max()))
    if largest is None:
        return unchecked(f"{second[0]} gave no reading to compare with")
    return measured(f"{second[0]} agreed within {amount(round(largest, 2), unit)}")
