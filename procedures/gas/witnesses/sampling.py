"""Whether a participant's analyser drew its sample from the line.

One that reads too little, or nothing, is at fault itself. Only readings like those of room air,
which do not follow the dose, point to its sample line.
"""

from collections.abc import Sequence

from procedures.evidence.premise import Finding, contradicted, unchecked
from procedures.gas.witnesses.dose import Line
from procedures.gas.witnesses.observations import Observation, floor, observe, seen_by, told
from procedures.record import Record

#: What a room holds, in nmol/mol. NO is told by the NO2 beside it, and SO2 is too near zero.
ROOM_AIR = {"NO2": (5.0, 60.0), "O3": (5.0, 40.0), "CO": (100.0, 1000.0)}
_MOST_NO_IN_A_ROOM = 50.0
#: The share by which two doses must differ to show that a reading does not follow them.
_LEAST_STEP = 0.3


def on_the_line(role: str, lines: Sequence[Line], record: Record) -> Finding:
    """`lines` are those of the gases that it measures."""
    dosed, like_a_room = list[Observation](), list[Observation]()
    for line in lines:
        sound = line.sound_steps(record)
        seen = [one for one in observe(record, line.stages, role, line.gas) if one.step in sound]
        dosed += [one for one in seen if one.dose > floor(one.gas)]
        for one in seen:
            is_near = abs(one.last - one.dose) <= max(one.dose, floor(one.gas)) / 2
            if is_near or not _is_like_a_room(record, one):
                continue
            like_a_room.append(one)
            is_low = one.last < one.dose / 2 and one.dose > 2 * floor(one.gas)
            if is_low and (since := _astray_since(one, seen)):
                return contradicted(
                    f"{role} read {told(one.gas, one.last)} of {one.gas}, as in a room, while the "
                    f"line held {told(one.gas, one.dose)}. It is probably off its port",
                    since,
                )
    if not dosed:
        return unchecked("it was not read at a level that was seen to be in the line")
    if low := next((one for one in dosed if min(one.mean, one.last) < one.dose / 2), None):
        return unchecked(
            f"it read {told(low.gas, min(low.mean, low.last))} of {low.gas} while the line held "
            f"{told(low.gas, low.dose)}, which is a fault of its own or of its sample line"
        )
    for one in like_a_room:
        return unchecked(
            f"it read {told(one.gas, one.last)} of {one.gas}, as in a room, while the line held "
            f"{told(one.gas, one.dose)}, which is a fault of its own or of its sample line"
        )
    return seen_by(record, [role], "it read at least half of every dose")


def _is_like_a_room(record: Record, one: Observation) -> bool:
    gas, value = one.gas, one.last
    if one.noise >= floor(gas):  # a single reading of so noisy an analyser may be anything
        return False
    if gas == "NO":
        beside = record.readings(one.step, one.role, "no2").values
        if value > _MOST_NO_IN_A_ROOM or not len(beside):
            return False
        gas, value = "NO2", beside[-1]
    elif gas == "NO2":  # a poor converter shows little NO2, and all the NO
        return False
    return gas in ROOM_AIR and ROOM_AIR[gas][0] <= value <= ROOM_AIR[gas][1]


def _astray_since(low: Observation, seen: Sequence[Observation]) -> str | None:
    """The step to go back to, if no error of its gain and zero explains the low reading."""
    for at, other in enumerate(seen):
        less, more = sorted((low.dose, other.dose))
        share = 1 - less / more
        is_apart = share >= _LEAST_STEP and more - less > 2 * floor(low.gas)
        # However low its gain, a reading changes by the same share as the dose.
        if is_apart and abs(other.last - low.last) <= share * abs(low.last) / 3:
            return seen[min(at, seen.index(low))].stage.start
    earlier = [one for one in seen[: seen.index(low) + 1] if one.dose > 2 * floor(low.gas)]
    if _is_on_a_straight_line(low, seen[: seen.index(low)]):
        return None
    # An offset makes a low dose look well followed, so it must have read more than it does now.
    has_followed = any(
        one.first > max(one.dose / 2, 2 * low.last + floor(low.gas)) for one in earlier
    )
    is_proportional = all(one.first / one.dose < 2 * low.last / low.dose for one in earlier)
    return low.stage.start if has_followed and not is_proportional else None


def _is_on_a_straight_line(low: Observation, earlier: Sequence[Observation]) -> bool:
    """Whether the gain and the zero that it showed before foretell the low reading."""
    if not earlier:
        return False
    least, most = min(earlier, key=lambda one: one.dose), max(earlier, key=lambda one: one.dose)
    if most.dose - least.dose <= 2 * floor(low.gas):
        return False
    gain = (most.mean - least.mean) / (most.dose - least.dose)
    return abs(least.mean + gain * (low.dose - least.dose) - low.last) <= floor(low.gas)
