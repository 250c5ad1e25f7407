"""What a few minutes of each gas show. The readings need not have arrived, only have moved."""

from collections.abc import Sequence

from procedures.evidence.premise import Finding, contradicted, unchecked
from procedures.gas.levels import Stage
from procedures.gas.witnesses.dose import DIRTY_ZERO_AIR, probable_cause
from procedures.gas.witnesses.observations import (
    COVERAGE,
    Observation,
    floor,
    most_offset,
    observe,
    seen_by,
    told,
    who_read,
)
from procedures.record import Record

#: The share of a dose by which a reading must rise.
LEAST_RISE = 0.25
#: How far readings that have come to rest may be from the dose.
_MOST_ERROR = 0.25
#: A reading that moves by less than this share in its mean has come to rest.
_AT_REST = 0.05

#: The level before the gas, and the one with it.
Nudge = tuple[Stage, Stage]


def came(gas: str, nudge: Nudge, roles: Sequence[str], record: Record) -> Finding:
    """One analyser that sees the gas is enough."""
    rises = {role: found for role in roles if (found := _rise(record, gas, nudge, role))}
    if not rises:
        return unchecked(f"no analyser of {gas} was read")
    group = [one for _, one in rises.values()]
    best, dose = max(rise for rise, _ in rises.values()), group[0].dose
    read = f"{who_read(group, (one.mean for one in group))} at a dose of {told(gas, dose)}"
    if best < LEAST_RISE * dose:
        alone = ". Or that analyser is off the line" if len(group) == 1 else ""
        return contradicted(f"{read}. {probable_cause(gas, 0)}{alone}", nudge[0].start)
    # Little NO2 may be the converters' doing, which another test judges.
    if gas != "NO2" and all(_rests(one) and one.off_dose(_MOST_ERROR) is not None for one in group):
        return contradicted(f"{read}. {probable_cause(gas, 1)}", nudge[0].start)
    return seen_by(record, roles, read)


def responded(role: str, gas: str, nudge: Nudge, roles: Sequence[str], record: Record) -> Finding:
    if not all(record.attempt(stage.means[0]) for stage in nudge):
        return unchecked(f"the {gas} has not been dosed")
    if not (found := _rise(record, gas, nudge, role)):
        cause = "Look at its display for an alarm, and check its cable"
        return contradicted(f"{role} sent no valid reading of {gas}. {cause}", nudge[0].start)
    rise, one = found
    moved = f"moved by {told(gas, rise)} at a dose of {told(gas, one.dose)}"
    if rise >= LEAST_RISE * one.dose:
        return seen_by(record, [role], f"it {moved}")
    others = (_rise(record, gas, nudge, other) for other in roles)
    if not any(other and other[0] >= LEAST_RISE * one.dose for other in others):
        return came(gas, nudge, roles, record)
    return contradicted(
        f"{role} {moved} of {gas}, which another analyser saw. Its sample line is probably off "
        "its port, or it is stuck or does not respond",
        nudge[0].start,
    )


def was_zero(gas: str, zero: Stage, roles: Sequence[str], record: Record) -> Finding:
    """One analyser that reads zero is enough."""
    if not (group := [one for role in roles for one in observe(record, [zero], role, gas)]):
        return unchecked(f"no analyser of {gas} was read")
    least = min(one.mean - COVERAGE * one.u for one in group)
    read = f"{who_read(group, (one.mean for one in group))} on zero air"
    if least <= floor(gas):
        return seen_by(record, roles, read)
    if all(map(_rests, group)) and (len(group) > 1 or least > most_offset(gas)):
        return contradicted(f"{read}. {DIRTY_ZERO_AIR}", zero.start)
    return unchecked(f"{read}, which may be an offset or what is left of an earlier gas")


def _rests(one: Observation) -> bool:
    still = _AT_REST * abs(one.last) + floor(one.gas) / 10
    return one.count > 1 and abs(one.last - one.first) <= still


def _rise(record: Record, gas: str, nudge: Nudge, role: str) -> tuple[float, Observation] | None:
    """Ozone in NO is seen as NO2 that rises, or as NO that falls where the converter is dead."""
    if len(seen := observe(record, nudge, role, gas)) < 2:
        return None
    rise = seen[1].last - seen[0].last
    if gas == "NO2" and len(no := observe(record, nudge, role, "NO")) == 2:
        rise = max(rise, no[0].last - no[1].last)
    return rise, seen[1]
