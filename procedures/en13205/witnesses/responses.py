"""That each device of an aerosol bench answered a nudge."""

from collections.abc import Mapping
from functools import partial

from analysis.en13205.requirements import CALM, FLOW, WIND
from analysis.evidence import State
from procedures.en13205.sampler_flow import measured_flow
from procedures.evidence.premise import Finding, Premise, confirmed, contradicted, unchecked
from procedures.record import Record

#: In mg: more than a substrate changes by itself from one weighing to the next.
_LEAST_GAIN = 0.02
_NO_READING = unchecked("there are too few valid readings")


def _shown(record: Record, role: str, by: str) -> Finding:
    return Finding(State.CONFIRMED if record.bench.roles[role].is_manual else State.MEASURED, by)


def flow_follows(controller: str, climate: str, flows: Mapping[str, float]) -> Premise:
    """`flows` has the flow that was set in each step."""
    witness = partial(_flow_followed, controller, climate, flows)
    return Premise(f"{controller} held each flow", witness, controller, after=tuple(flows))


def _flow_followed(
    controller: str, climate: str, flows: Mapping[str, float], record: Record
) -> Finding:
    found = {name: measured_flow(record, name, controller, climate) for name in flows}
    for name, flow in found.items():
        if flow is not None and not FLOW.is_met_by(100 * (flow / flows[name] - 1)):
            return contradicted(
                f"{controller} drew {flow:.3g} l/min when set to {flows[name]:.3g}. Its pump is "
                "probably off, or its line is blocked",
                f"{name}: set",
            )
    if None in found.values():
        return _NO_READING
    return _shown(
        record, controller, f"it drew {' and '.join(f'{x:.3g}' for x in found.values())} l/min"
    )


def wind_follows(tunnel: str, winds: Mapping[str, float]) -> Premise:
    """`winds` has the speed that was set in each step."""
    witness = partial(_wind_followed, tunnel, winds)
    return Premise(f"{tunnel} gave each wind speed", witness, tunnel, after=tuple(winds))


def _wind_followed(tunnel: str, winds: Mapping[str, float], record: Record) -> Finding:
    found = {name: record.mean(name, tunnel, "wind_speed") for name in winds}
    for name, speed in found.items():
        if speed is None:
            continue
        if winds[name] <= CALM:
            holds, cause = speed <= CALM, "There is probably a draught"
        else:
            holds = WIND.is_met_by(100 * (speed / winds[name] - 1))
            cause = "The fan is probably off or out of adjustment"
        if not holds:
            return contradicted(
                f"{tunnel} showed {speed:.2f} m/s when set to {winds[name]:g}. {cause}, or the "
                "anemometer is stuck",
                f"{name}: set",
            )
    if None in found.values():
        return _NO_READING
    return _shown(
        record, tunnel, f"it showed {' and '.join(f'{x:.2f}' for x in found.values())} m/s"
    )


def air_is_read(climate: str, step: str) -> Premise:
    return Premise(f"{climate} gave readings", partial(_air_was_read, climate, step), climate)


def _air_was_read(climate: str, step: str, record: Record) -> Finding:
    celsius, hpa = (record.mean(step, climate, c) for c in ("temperature", "pressure"))
    if celsius is None or hpa is None:
        return _NO_READING
    return _shown(record, climate, f"it showed {celsius:.1f} °C and {hpa:.0f} hPa")


def turns(turntable: str, step: str) -> Premise:
    witness = partial(_turned, turntable, step)
    return Premise(f"{turntable} turned the samplers", witness, turntable, after=(step,))


def _turned(turntable: str, step: str, record: Record) -> Finding:
    if not (attempt := record.attempt(step)):
        return unchecked("nobody has looked")
    if attempt.detail["value"]:
        return confirmed("a person saw them turn")
    cause = "The drive is probably jammed, or has no power"
    return contradicted(f"the samplers did not turn when {turntable} was on. {cause}", step)


def probe_gains(generator: str, balance: str, weighings: Mapping[tuple[str, str], str]) -> Premise:
    """`weighings` has the step for `tare` and `gross`, of a probe and then of a blank."""
    witness = partial(_probe_gained, balance, weighings)
    last = list(weighings.values())[-1]
    return Premise("the aerosol came from the generator", witness, generator, after=(last,))


def balance_responds(balance: str, weighings: Mapping[tuple[str, str], str]) -> Premise:
    witness = partial(_balance_responded, balance, weighings)
    last = list(weighings.values())[-1]
    return Premise(f"{balance} weighed every substrate anew", witness, balance, after=(last,))


def _masses(
    balance: str, weighings: Mapping[tuple[str, str], str], record: Record
) -> list[float] | None:
    masses = [record.mean(name, balance, "mass") for name in weighings.values()]
    return None if None in masses else [mass for mass in masses if mass is not None]


def _probe_gained(
    balance: str, weighings: Mapping[tuple[str, str], str], record: Record
) -> Finding:
    if not (masses := _masses(balance, weighings, record)) or _is_stuck(masses):
        return unchecked("there are no sound weighings to show it")
    probe_before, blank_before, probe, blank = masses
    gain = (probe - probe_before) - (blank - blank_before)
    figures = f"a probe gained {gain:.3f} mg more than a blank"
    if gain >= _LEAST_GAIN:
        return _shown(record, balance, figures)
    return contradicted(f"{figures}. The generator is probably empty, or the probe's pump is off")


def _is_stuck(masses: list[float]) -> bool:
    """The exposed probe and the blank cannot weigh the same."""
    return masses[-2] == masses[-1]


def _balance_responded(
    balance: str, weighings: Mapping[tuple[str, str], str], record: Record
) -> Finding:
    if not (masses := _masses(balance, weighings, record)):
        return _NO_READING
    if _is_stuck(masses):
        return contradicted(
            f"{balance} showed {masses[-1]:.6g} mg for both the exposed substrate and the blank. "
            "Its pan or its data line is probably stuck"
        )
    return _shown(record, balance, "the substrates' masses differ")
