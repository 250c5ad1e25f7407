"""Whether a reading stood still although the test moved its quantity.

This sees a channel that was stuck from the start, which its own past cannot show.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.samples import Floats
from instruments.readings import QUANTITIES
from procedures.evidence.premise import Finding, contradicted, unchecked
from procedures.evidence.sensors import stuck
from procedures.gas.witnesses.observations import seen_by, shown
from procedures.record import Record

#: A reading that jumps and then repeats itself this often, off its target, has stopped.
_REPEATS = 4
_OFF_TARGET = 0.03


@dataclass(frozen=True)
class Followed:
    """A channel, and its target in each step at whose end it has had time to get there."""

    role: str
    channel: str
    targets: Mapping[str, float]
    #: A change of the target that even a coarse instrument shows.
    least_change: float
    #: The step from which each one is repeated.
    starts: Mapping[str, str]
    #: Whether its noise is much the same at all levels, so that its own past can judge it too.
    has_even_noise: bool = True


def were_alive(channels: Sequence[Followed], record: Record) -> Finding:
    still = []
    for one in channels:
        readings, steps = record.whole(one.role, one.channel)
        found = _stopped(record, one, readings.values, steps)
        if not found and one.has_even_noise:
            found = stuck(record, one.role, one.channel, one.starts)
        if found:
            return contradicted(found.by, one.starts.get(found.since or ""))
        if not len(readings) or not np.ptp(readings.values):
            still.append(QUANTITIES[one.channel].label)
    if still:
        return unchecked(f"no change was seen in its {' or '.join(still)}")
    return seen_by(
        record,
        [one.role for one in channels],
        "they never stood still while their quantity changed",
    )


def _stopped(record: Record, one: Followed, values: Floats, steps: Sequence[str]) -> Finding | None:
    ends = {name: at for at, name in enumerate(steps) if name in one.targets}
    ends = {name: at for name, at in ends.items() if record.attempt(name)}
    firsts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    runs: dict[int, list[str]] = {}
    for name, at in ends.items():
        runs.setdefault(int(firsts[np.searchsorted(firsts, at, "right") - 1]), []).append(name)
    scattered = _scattered(values, steps, one.targets)
    for first, names in runs.items():
        value, targets = float(values[first]), [one.targets[name] for name in names]
        spoilt = [name for name in names if name in one.starts]
        # A coarse instrument that never responded shows exactly zero too, and is at fault.
        has_dropped = scattered[first] and values[:first].max() > one.least_change
        has_missed = max(targets) - min(targets) > one.least_change and (value or has_dropped)
        apart = max(_OFF_TARGET * abs(value), one.least_change / 4)
        has_halted = (
            scattered[first]
            and ends[names[-1]] - first >= _REPEATS
            and min(abs(value - values[first - 1]), abs(value - targets[-1])) > apart
        )
        if spoilt and (has_missed or has_halted):
            due = shown(max(targets, key=lambda x: abs(x - value)), one.channel)
            return contradicted(
                f"the {QUANTITIES[one.channel].label} of {one.role} stood at "
                f"{shown(value, one.channel)} to the last digit, also where {due} was due. "
                "The instrument or its data line is probably stuck",
                spoilt[0],
            )
    return None


def _scattered(values: Floats, steps: Sequence[str], steady: Mapping[str, float]) -> Floats:
    """Before each reading: whether most had differed from their neighbour at a steady target."""
    within = np.array([a == b in steady for a, b in pairwise(steps)], dtype=bool)
    changes = np.cumsum(within & (np.diff(values) != 0))
    return np.append([False, False], 2 * changes > np.cumsum(within))
