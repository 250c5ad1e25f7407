"""Whether gas flowed through a controller, and through the meter after it."""

from collections.abc import Mapping

from procedures.evidence.premise import Finding, contradicted, unchecked
from procedures.gas.witnesses.observations import seen_by, shown
from procedures.record import Record

FLOW = "standard_flow"
NO_SUPPLY = "Its supply is probably shut or empty, or the flow is beyond its range"
WRONG_OUTLET = (
    "The meter is probably on another controller, or a connection leaks, or the two are set to "
    "different gases or units"
)


def flowed(
    role: str, channel: str, flows: Mapping[str, tuple[str, float]], cause: str, record: Record
) -> Finding:
    """It showed half to twice each set-point. `flows` has each step's start and set-point."""
    shares = []
    for name, (start, flow) in flows.items():
        if record.attempt(name) and len(values := record.readings(name, role, channel).values):
            shares.append(values.mean() / flow)
            for value in (values.mean(), values[-1]):
                if not flow / 2 <= value <= 2 * flow:
                    read = f"{role} showed {shown(value, channel)} at a set-point of {flow:g} l/min"
                    return contradicted(f"{read}. {cause}", start)
    if not shares:
        return unchecked(f"{role} gave no reading")
    worst = max(abs(share - 1) for share in shares)
    return seen_by(record, [role], f"{role} showed each set-point within {100 * worst:.1f} %")
