"""Whether a monitor stood in the chamber: one of its own temperatures must follow the air."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

from instruments.config.bench_file import BenchFile
from instruments.readings import QUANTITIES
from procedures.engine.readback import ANY_FLAG
from procedures.evidence.premise import Finding, Premise, contradicted, measured, unchecked
from procedures.evidence.sensors import told
from procedures.record import Record

#: One is enough. An outdoor sensor or a regulated heater rightly stays where it is.
_OWN = ("ambient_temperature", "inlet_temperature", "sample_temperature")
#: In K: by how much a test moves the chamber just to see this, and the least that shows anything.
NUDGE, _LEAST_CHANGE = 5.0, 3.0
#: The share of the air's change that a sensor must follow. One inside the case lags for hours.
_FOLLOWS = 0.25

#: A step, the temperature of the air as it ended, and the monitor's own.
_Point = tuple[str, float, float]


def own_temperatures(bench: BenchFile, monitor: str) -> list[str]:
    spec = bench.roles[monitor]
    return [] if spec.is_manual else [name for name in _OWN if name in spec.channels]


def in_chamber(monitor: str, thermometer: str, steps: Sequence[str], is_watched: bool) -> Premise:
    """`steps` are those that end at a steady temperature."""
    witness = partial(_followed, monitor, thermometer, steps, is_watched)
    what = f"{monitor} stood in the chamber"
    return Premise(what, witness, monitor, after=tuple(steps), visible=True, lasting=True)


def _followed(
    monitor: str, thermometer: str, steps: Sequence[str], is_watched: bool, record: Record
) -> Finding:
    if not is_watched or not (channels := own_temperatures(record.bench, monitor)):
        return unchecked("none of its own temperatures is watched")
    worst: dict[str, tuple[float, _Point, _Point]] = {}
    for channel in channels:
        points = [p for name in steps if (p := _point(record, name, thermometer, monitor, channel))]
        shares = [
            ((b[2] - a[2]) / (b[1] - a[1]), a, b)
            for a, b in combinations(points, 2)
            if abs(b[1] - a[1]) >= _LEAST_CHANGE
        ]
        if shares:
            worst[channel] = min(shares)
            # A sensor in the open air that once followed in full has no reason to stop.
            if channel == _OWN[0] and max(shares)[0] > 0.8 and worst[channel][0] < _FOLLOWS:
                worst = {channel: worst[channel]}
                break
    if not worst:
        return unchecked("the chamber's temperature has not changed")
    channel, (share, a, b) = max(worst.items(), key=lambda item: item[1][0])
    air, own = (
        " to ".join(told(x, "temperature") for x in pair) for pair in zip(a[1:], b[1:], strict=True)
    )
    label = QUANTITIES[channel].label
    if share >= _FOLLOWS:
        return measured(f"its {label} went from {own} as the air went from {air}")
    return contradicted(
        f"the air in the chamber went from {air}, but no temperature of {monitor} followed "
        f"(its {label}: {own}). It probably stands outside"
    )


def _point(
    record: Record, name: str, thermometer: str, monitor: str, channel: str
) -> _Point | None:
    if not (attempt := record.attempt(name)):
        return None
    air = record.readings(name, thermometer, "temperature")
    own = record.readings(name, monitor, channel, ANY_FLAG)
    averaging = record.bench.roles[monitor].averaging(channel)
    if not len(air) or not len(own):
        return None
    if averaging and own.seconds[-1] < attempt.origin + averaging.lead:
        return None
    return name, float(air.at(own.seconds[-1:])[0]), float(own.values[-1])
