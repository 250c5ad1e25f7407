"""7.4.6: leak tightness of the sampling system."""

import math
from dataclasses import replace

import numpy as np

from analysis.en16450 import limits
from analysis.repeatability import REPEATABILITY
from analysis.samples import Samples
from analysis.verdicts import Check, Limit, Verdict


def leak_limit(makers_percent: float | None) -> Limit:
    """Table 1's limit, or the maker's, which 7.4.6 lets stand in for it."""
    if makers_percent is None:
        return limits.LEAK_RATE
    return replace(limits.LEAK_RATE, value=makers_percent).at("against the maker's limit")


def leak_from_flow(device: str, V_L: float | None, sample_flow: float, limit: Limit) -> Check:
    """A leak flow in l/min, as a share of the sample flow."""
    return limit.check(device, None if V_L is None else 100 * V_L / sample_flow, leak_lpm=V_L)


def leak_from_pressure_rise(
    device: str,
    pressure: Samples,
    ambient: float | None,
    V_sys: float,
    sample_flow: float,
    limit: Limit,
    *,
    P_0_is_ambient: bool = False,
    pumped_to: float | None = None,
) -> Check:
    """V_L = ΔP·V_sys / (P_0·Δt), from the symbols of clause 4 and the gas law.

    Pressures are absolute, in hPa, and V_sys is in litres. P_0 is the pressure in the line at the
    first reading, or else the ambient pressure, which gives a smaller figure. Δt ends before a
    fifth of the vacuum is lost: a line that has filled up stops rising, and would look tight.
    For the same reason no pass comes of a record that began well above the pressure `pumped_to`.
    """
    if ambient is None or len(pressure) < 2:
        return limit.missing(device, "the pressure was not recorded")
    P, t = pressure.values, pressure.seconds
    vacuum = ambient - P[0]
    if vacuum < limits.LEAST_VACUUM:
        reason = f"the line held only {vacuum:.0f} hPa of vacuum at the first reading"
        return limit.check(device, None).overruled(Verdict.INVALID, reason)
    beyond = np.flatnonzero(P - P[0] > limits.LEAK_RISE_SHARE * vacuum)
    last = max(1, beyond[0] - 1) if len(beyond) else len(P) - 1
    while len(beyond) and last > 1 and P[last] == P[last - 1]:
        last -= 1  # a gauge that stalled would flatter the leak
    delta_P, delta_t = float(P[last] - P[0]), float(t[last] - t[0]) / 60
    P_0 = ambient if P_0_is_ambient else float(P[0])
    V_L = delta_P * V_sys / (P_0 * delta_t)
    check = limit.check(
        device,
        100 * V_L / sample_flow,
        leak_lpm=V_L,
        delta_P_hpa=delta_P,
        delta_t_min=delta_t,
        P_0_hpa=P_0,
    ).noting("P0 is the " + ("ambient pressure" if P_0_is_ambient else "line pressure at t = 0"))
    check = check.with_term(
        REPEATABILITY, _u_rise(pressure, last, 100 * V_sys / (P_0 * delta_t * sample_flow))
    )
    if V_L < 0 and check.verdict is Verdict.FAIL:
        return check.overruled(Verdict.INVALID, "the pressure fell: the pump was not shut off")
    if check.verdict is Verdict.PASS and len(beyond) and beyond[0] == 1:
        return check.overruled(Verdict.INVALID, "the vacuum was lost between two readings")
    if check.verdict is Verdict.PASS and pumped_to is not None and P[0] > pumped_to:
        from_the_start = 100 * V_L / sample_flow * (1 if P_0_is_ambient else P_0 / pumped_to)
        lost = (P[0] - pumped_to) / (ambient - pumped_to)
        if lost > limits.LEAK_RISE_SHARE or not limit.is_met_by(from_the_start):
            reason = (
                f"the record began at {P[0]:.0f} hPa, not at the test_pressure of {pumped_to:g}"
                " hPa. Was the prompt confirmed late?"
            )
            return check.overruled(Verdict.INVALID, reason)
    if check.verdict is Verdict.PASS and not len(beyond) and pressure.mean() is None:
        return check.overruled(Verdict.INCOMPLETE, "too few pressure readings")
    return check


def _u_rise(pressure: Samples, last: int, percent_per_hpa: float) -> float | None:
    """ΔP is the difference of two readings, each as uncertain as they scatter about a line."""
    t, P = pressure.seconds[: last + 1], pressure.values[: last + 1]
    if len(P) < 3:
        return None
    residuals = P - np.polyval(np.polyfit(t, P, 1), t)
    return math.sqrt(2 * float(residuals @ residuals) / (len(P) - 2)) * percent_per_hpa
