"""Whether the visits to the two ends of the line can be compared."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from analysis.evidence import State
from procedures.evidence.premise import Finding, contradicted, unchecked
from procedures.gas.levels import Stage
from procedures.gas.witnesses.observations import (
    COVERAGE,
    Observation,
    floor,
    observe,
    seen_by,
    told,
)
from procedures.record import Record

#: The rounding of a coarse analyser, as a share of what it may show on zero air.
_ROUNDING = 0.05
#: In per cent. A larger loss along the line is as much as σ_p, and so enters the scores.
MOST_LOSS = 2.0


def was_the_same_along_the_line(gas: str) -> str:
    """The premise of a comparison that a homogeneity test of the same run can show."""
    return f"the {gas} was the same at every port"


def lost_little(visits: Sequence[Stage], role: str, gas: str, record: Record) -> Finding:
    """By the end of the line, against the start. `visits` are to each in turn."""
    seen = observe(record, visits, role, gas)
    own = (p for p in record.premises if p.what != was_the_same_along_the_line(gas))
    if len(seen) < len(visits) or any(p.witness(record).state is State.CONTRADICTED for p in own):
        return unchecked("the two ends of the line could not be compared")
    start, end = (fmean(one.mean for one in seen[n::2]) for n in (0, 1))
    read = f"{role} read {told(gas, start)} at the first port and {told(gas, end)} at the last"
    if abs(end - start) > MOST_LOSS / 100 * abs(start) + _noise(*seen[:2]):
        return contradicted(f"{read}. Clean the line, and look for leaks")
    return seen_by(record, [role], read)


def stayed_level(
    visits: Sequence[Stage], role: str, gas: str, most: float, record: Record
) -> Finding:
    """The visits to the start agree within twice the share `most`, which is the test's limit.

    Only an even drift cancels. A sudden change leaves half of itself in the result.
    """
    seen, largest, has_moved = observe(record, visits[::2], role, gas), 0.0, False
    for first, second in pairwise(seen):
        change, noise = abs(second.mean - first.mean), _noise(first, second)
        largest = max(largest, change)
        has_moved = has_moved or change > COVERAGE * math.hypot(first.u, second.u)
        if change > 2 * most * abs(first.mean) + noise:
            return contradicted(
                f"at the start of the line {role} read {told(gas, first.mean)} and then "
                f"{told(gas, second.mean)}. The gas or the analyser drifted, or a connection leaks"
            )
    if len(seen) < 2:
        return unchecked("the start of the line was not measured twice")
    if has_moved and (ends := observe(record, visits[1::2], role, gas)):
        start, end = (fmean(one.mean for one in each) for each in (seen, ends))
        if largest / 2 / len(ends) > abs(abs(end - start) - most * start):
            return unchecked(
                f"the visits to the start of the line differed by {told(gas, largest)}, which "
                "could turn the verdict unless the drift was even"
            )
    return seen_by(
        record, [role], f"the visits to the start of the line agreed within {told(gas, largest)}"
    )


def fell_on_zero_air(last: Stage, zero: Stage, role: str, gas: str, record: Record) -> Finding:
    """A reading that is not the line's is the same at both ends."""
    if len(seen := observe(record, (last, zero), role, gas)) < 2:
        return unchecked("it was not read on zero air afterwards")
    before, after = seen[0].mean, seen[1].last
    if seen[0].dose <= 2 * floor(gas):
        return unchecked("the level is too near zero to see it fall")
    change = f"from {told(gas, before)} to {told(gas, after)} on zero air"
    if before - after < min(before, seen[0].dose) / 4:
        return contradicted(f"{role} went {change}. It is probably stuck, or off the line")
    return seen_by(record, [role], f"it fell {change}")


def _noise(first: Observation, second: Observation) -> float:
    return COVERAGE * math.hypot(first.u, second.u, _ROUNDING * floor(first.gas))
