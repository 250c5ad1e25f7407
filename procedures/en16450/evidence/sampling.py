"""Whether the flow meter, the loaded filter and the seal were on the monitor's sampling line."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from analysis.en16450 import limits
from analysis.evidence import State
from analysis.levels import is_constant
from analysis.samples import Floats
from procedures.engine.readback import ANY_FLAG
from procedures.evidence.premise import (
    Finding,
    Premise,
    Witness,
    certainly_not,
    confirmed,
    contradicted,
    measured,
    no_witness,
    probe_name,
    unchecked,
)
from procedures.evidence.sensors import told
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.measuring import Measure

METER_REMOVED, METER_ALONE, CLEAN_FILTER = "remove the meter", "the meter alone", "clean filter"
#: As shares of the operational flow: below the first a meter sees none, and below the second a
#: monitor's own sensor says that it does not draw it.
_NO_FLOW, _NOT_DRAWING = 0.1, 0.5
#: The least by which a loaded filter raises the pressure drop, as a share of a clean one's.
_LOADED = 0.05


def _by(record: Record, role: str, by: str) -> Finding:
    return Finding(State.CONFIRMED if record.bench.roles[role].is_manual else State.MEASURED, by)


def _own_flow(record: Record, name: str, monitor: str) -> Floats:
    return record.readings(name, monitor, "sample_flow", ANY_FLAG).values


def meter_connected(
    monitor: str, meter: str, nominal: float, steps: Sequence[str], after: Sequence[str]
) -> Premise:
    """If the flow never changed, the meter is read once more after it has been taken off."""
    alone = Measure(METER_ALONE, 60.0, every={meter: 10.0})
    return Premise(
        f"{meter} saw the flow of an inlet in the turn of {monitor}",
        partial(_saw_flow, monitor, meter, nominal, steps),
        monitor,
        after=(*after, METER_REMOVED),
        probe=(alone,),
        visible=True,
    )


def _saw_flow(
    monitor: str, meter: str, nominal: float, steps: Sequence[str], record: Record
) -> Finding:
    flows = {name: record.readings(name, meter, "volumetric_flow").values for name in steps}
    if not len(every := np.concatenate([np.empty(0), *flows.values()])):
        return unchecked("it gave no reading")
    for name, values in flows.items():
        has_stopped = (_own_flow(record, name, monitor) < _NOT_DRAWING * nominal).any()
        if len(values) and values.min() < _NO_FLOW * nominal and not has_stopped:
            return contradicted(
                f"in '{name}' {meter} read {told(values.min(), 'volumetric_flow')}, while nothing "
                f"showed that {monitor} had stopped. Check the hose to its inlet",
                name,
            )
    about = f"it read about {told(float(np.median(every)), 'volumetric_flow')}"
    if record.bench.roles[meter].is_manual or not is_constant(every[-max(2, len(every) // 4) :]):
        return _by(record, meter, about)
    alone = record.readings(probe_name(METER_REMOVED, METER_ALONE), meter, "volumetric_flow")
    if not len(alone):
        return unchecked(f"{about}, and that never changed", bool(record.attempt(METER_REMOVED)))
    if alone.values[-1] == every[-1] != 0:
        return certainly_not(
            f"{meter} still read {told(every[-1], 'volumetric_flow')} after it was taken off. Its "
            "reading is probably stuck"
        )
    return measured(about)


def typed_flow(monitor: str, meter: str) -> list[Premise]:
    """Of a meter that is read by hand. Standard litres are 7 % off at 40 °C."""
    typed = no_witness("nothing can check a value that is typed in")
    return [
        Premise(
            f"{meter} was set to actual flow for {monitor}", partial(_was_asked, meter), monitor
        ),
        Premise(
            f"the values typed for {monitor} were the actual flow at its inlet", typed, monitor
        ),
    ]


def _was_asked(meter: str, record: Record) -> Finding:
    attempts = (attempt for attempt in record.progress.attempts if attempt.test == record.test)
    if any(attempt.detail.get("asked") for attempt in attempts):
        return confirmed(f"the technician, who was asked to check the mode of {meter}")
    return unchecked("it is read by hand")


def whose_inlet(monitor: str, meter: str) -> Premise:
    witness = no_witness("the monitors draw the same flow, so a meter cannot tell them apart")
    return Premise(f"{meter} was on the inlet of {monitor}, and not on another", witness, monitor)


def not_swapped(monitor: str, witness: Witness | None = None, after: Sequence[str] = ()) -> Premise:
    """Two monitors draw the same flow, so only a stimulus on one at a time can show this."""
    witness = witness or no_witness("this test gives no stimulus to one monitor alone")
    what = f"what was meant for {monitor} went to it, and to no other monitor"
    return Premise(what, witness, monitor, after=tuple(after), lasting=True)


def own_flow_fell(monitor: str, nominal: float, steps: Mapping[str, str]) -> Witness:
    """For `not_swapped`, in a leak test. `steps` has the step in which each monitor is sealed."""

    def witness(record: Record) -> Finding:
        finding = unchecked("its own flow did not show the seal")
        for sealed, step in steps.items():
            flows = {name: _own_flow(record, step, name) for name in steps}
            fell = [m for m, x in flows.items() if len(x) and x.max() < _NOT_DRAWING * nominal]
            if monitor == sealed and monitor in fell:
                finding = measured("its own flow fell when its inlet was sealed")
            elif fell and sealed not in fell and len(flows[sealed]) and monitor in (sealed, *fell):
                cause = (
                    f"when {sealed} was to be sealed, its flow went on and that of {fell[0]} fell"
                )
                return contradicted(f"{cause}. The two are probably swapped", step)
        return finding

    return witness


def leak_seen(monitor: str, meter: str, nominal: float, step: str) -> Premise:
    """A tight line and a dead meter both show no flow. The monitor's own flow may tell which."""
    witness = partial(_saw_leak, monitor, meter, nominal, step)
    return Premise(f"{meter} could see a leak of {monitor}", witness, monitor, after=(step,))


def _saw_leak(monitor: str, meter: str, nominal: float, step: str, record: Record) -> Finding:
    flows, own = (
        record.readings(step, meter, "volumetric_flow").values,
        _own_flow(record, step, monitor),
    )
    if len(flows) < 2:
        return unchecked("it gave no series of readings")
    if not is_constant(flows[len(flows) // 2 :]):
        return measured("its reading kept changing")
    shown = told(flows[-1], "volumetric_flow")
    limit = nominal * limits.LEAK_RATE.value / 100
    if (
        len(own)
        and flows[-1] <= limit
        and max(limit, 2 * flows[-1]) < own[-1] < _NOT_DRAWING * nominal
    ):
        return contradicted(
            f"{meter} stood at {shown} while {monitor} showed a flow of "
            f"{told(own[-1], 'sample_flow')} into its sealed line. The meter is probably stuck",
            step,
        )
    return unchecked(f"its reading stood at {shown}")


def loaded(monitor: str, steps: Mapping[str, float]) -> Premise:
    """`steps` has each step's loading, in per cent."""
    names = tuple(name for name, loading in steps.items() if loading)
    quantities = tuple(
        limit.at(f"at {loading:g} % loading").quantity
        for loading in filter(None, steps.values())
        for limit in (limits.AVERAGE_FLOW, limits.INSTANT_FLOW)
    )
    witness, what = partial(_drop_rose, monitor, names), f"the loaded filter was in {monitor}"
    return Premise(what, witness, monitor, quantities=quantities, after=names, visible=True)


def _drop_rose(monitor: str, steps: Sequence[str], record: Record) -> Finding:
    channel = "filter_pressure_drop"
    if not len(clean := record.readings(CLEAN_FILTER, monitor, channel).values):
        return unchecked("it sends no pressure drop over its filter")
    finding, usual = unchecked("no pressure drop came in"), float(np.median(clean))
    for name in steps:
        if len(drops := record.readings(name, monitor, channel).values):
            low = float(np.quantile(drops, 0.05))
            both = f"{told(low, channel)}, against {told(usual, channel)} with a clean filter"
            if low <= usual * (1 + _LOADED):
                cause = f"in '{name}' the pressure drop of {monitor} was {both}"
                return contradicted(f"{cause}. The loaded filter is probably not fitted", name)
            finding = measured(f"its pressure drop was {both}")
    return finding


def under_vacuum(
    monitor: str, meter: str, ambient: str, step: Step | None, channel: str
) -> Premise:
    """`ambient` and `step` name where the meter's pressure is, before and with the seal."""
    witness = partial(_had_vacuum, monitor, meter, ambient, step, channel)
    what = f"the line of {monitor} was sealed and under vacuum"
    return Premise(what, witness, monitor, after=(step.name,) if step else ())


def _had_vacuum(
    monitor: str, meter: str, ambient: str, step: Step | None, channel: str, record: Record
) -> Finding:
    outside = record.readings(ambient, meter, "pressure").values
    inside = record.readings(step.name, meter, channel).values if step else outside[:0]
    if not step or not len(outside) or not len(inside):
        return unchecked("the pressure in the line was not recorded")
    # A pump holds the vacuum all along. Shut off, a leak lets it go, but not in one jump.
    is_pumped = isinstance(step, Measure) and (meter, "volumetric_flow") in step.watch
    highest = float(inside.max() if is_pumped else inside[0])
    both = f"{told(highest, 'pressure')} in the line and {told(outside.mean(), 'pressure')} outside"
    if outside.mean() - highest < limits.LEAST_VACUUM:
        cause = f"{meter} read {both}. Check the seal on {monitor}, and the hose to {meter}"
        return contradicted(cause, step.name)
    rises = np.diff(inside)
    if len(rises) > 2 and rises.max() > max(limits.LEAST_VACUUM, 10 * abs(rises[0])):
        cause = f"the pressure at {meter} jumped by {told(rises.max(), 'pressure')}"
        return contradicted(f"{cause}. The seal or the hose of {monitor} came off", step.name)
    return _by(record, meter, f"{meter} read {both}")
