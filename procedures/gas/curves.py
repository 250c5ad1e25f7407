"""A calibration as the check of its test, which is also how it is stored."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.calibration.curve import MOST_GAMMA, Curve, Standard
from analysis.calibration.fitting import Covariances, calibrate
from analysis.calibration.models import AUTO, MODELS
from analysis.calibration.plausibility import flatness, gain, implausible_curve, implausible_zero
from analysis.errors import DataError
from analysis.evidence import Evidence, State
from analysis.repeatability import of_mean
from analysis.samples import Samples
from analysis.verdicts import Check, Limit, Sense, Verdict
from instruments.config.role_spec import RoleSpec
from instruments.gas.fractions import BASE, converted
from instruments.quantities.gas import GASES, RAW
from instruments.readings import QUANTITIES
from procedures.base import ParameterError
from procedures.gas.witnesses.observations import most_offset
from procedures.record import Record

#: The clause of every check that holds a curve.
CLAUSE = "ISO 6143"
#: A larger correction is plausible, but worth a look.
_USUAL_CORRECTION = 0.1


def check_count(parameter: str, count: int, model: str) -> None:
    least = MODELS["linear" if model == AUTO else model].size + 1
    if count < least:
        raise ParameterError(parameter, f"too few {parameter}: the {model} model needs {least}")


def too_close(parameter: str, ideal: Sequence[Standard]) -> list[str]:
    """The shortfall of standards from which even a perfect instrument would get no slope."""
    if not flatness(ideal):
        return []
    return [f"the {parameter} are too close for their uncertainty to give a slope. Spread them out"]


def raw_channel(record: Record, role: str, channel: str) -> str:
    """A new curve is fitted to what the instrument sent, not to what the old one made of it."""
    is_corrected = record.progress.calibrations.get((role, channel), {}).get("curve")
    return channel + RAW if is_corrected else channel


def u_of_mean(samples: Samples) -> float:
    return of_mean(samples.values) or 0.0


def too_far_from_zero(curve: Curve, channel: str) -> str:
    """What is wrong, if anything, with the zero of an analyser's curve."""
    if (gas := "NO" if channel == "nox" else channel.upper()) not in GASES:
        return ""
    return implausible_zero(curve, converted(most_offset(gas), BASE, GASES[gas]))


def curve_check(
    record: Record,
    spec: RoleSpec,
    channel: str,
    standards: Sequence[Standard | None],
    covariances: Covariances,
    model: str,
    valid_for: float,
) -> Check:
    """A missing standard is None, and leaves the instrument without a curve. So does doubt."""
    role, quantity = spec.name, QUANTITIES[channel]
    limit = Limit(CLAUSE, f"goodness of fit Γ for {quantity.label}", MOST_GAMMA, "", Sense.AT_MOST)
    complete = [standard for standard in standards if standard]
    if len(complete) < len(standards):
        return record.qualify(limit.check(role, None))
    try:
        curve = calibrate(complete, model, covariances)
    except DataError as error:
        return record.qualify(limit.missing(role, str(error)))
    ends = [a.end.utc for name in record.steps if (a := record.attempt(name)) and a.end]
    check = limit.check(
        role,
        curve.gamma,
        curve=curve,
        channel=channel,
        unit=quantity.unit,
        driver=spec.options.driver,
        serial=record.progress.serials.get(role, ""),
        made=max(ends),
        valid_until=max(ends) + valid_for,
    )
    check = record.qualify(check.noting("; ".join([curve.model, *curve.warnings])))
    if check.verdict is Verdict.PASS and (objection := implausible_curve(curve)):
        by = f"{objection}. Check the standards, or choose a simpler `model`"
        check = check.with_evidence([Evidence("the curve was plausible", State.CONTRADICTED, by)])
    if check.verdict is Verdict.PASS and (objection := too_far_from_zero(curve, channel)):
        by = f"{objection}. Check the zero air, and add a level of it. Or adjust the zero first"
        check = check.with_evidence([Evidence("the curve was plausible", State.CONTRADICTED, by)])
    if check.verdict is Verdict.INVALID:
        return replace(check, details={k: v for k, v in check.details.items() if k != "curve"})
    if abs(off := gain(complete) - 1) > _USUAL_CORRECTION:
        return check.noting(f"it reads {100 * off:+.0f} % off. Check the standard before use")
    return check
