"""Whether the visits to the two ends of the line can be compared."""

import math
from collections.abc import Sequence
from itertools import pairwise

from procedures.evidence.premise import Finding, contradicted, unchecked
from procedures.gas.levels import Stage
from procedures.gas.witnesses.observations import COVERAGE, floor, observe, seen_by, told
from procedures.record import Record

#: The rounding of a coarse analyser, as a share of what it may show on zero air.
_ROUNDING = 0.05


def stayed_level(
    starts: Sequence[Stage], role: str, gas: str, most: float, record: Record
) -> Finding:
    """The visits to the start agree within the share `most`. Only an even drift cancels."""
    seen, largest = observe(record, starts, role, gas), 0.0
    for first, second in pairwise(seen):
        noise = COVERAGE * math.hypot(first.u, second.u, _ROUNDING * floor(gas))
        largest = max(largest, abs(second.mean - first.mean))
        if abs(second.mean - first.mean) > most * abs(first.mean) + noise:
            return contradicted(
                f"at the start of the line {role} read {told(gas, first.mean)} and then "
                f"{told(gas, second.mean)}. The gas or the analyser drifted, or a connection leaks"
            )
    if len(seen) < 2:
        return unchecked("the start of the line was not measured twice")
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
