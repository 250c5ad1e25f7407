"""7.4.4 and 7.4.5: accuracy and constancy of the sample flow."""

from collections.abc import Sequence

import numpy as np

from analysis.en16450 import limits
from analysis.repeatability import REPEATABILITY, of_mean, of_one, scaled
from analysis.samples import Samples
from analysis.verdicts import Check, Verdict


def _percent(flow: float, nominal: float) -> float:
    return 100 * (flow - nominal) / nominal


def flow_accuracy(
    device: str, where: str, flows: Sequence[float], period: float, nominal: float
) -> Check:
    """7.4.4: the mean of at least ten measurements, spanning `period` s, against `nominal`."""
    limit = limits.FLOW_ACCURACY.at(where)
    if len(flows) < limits.FLOW_MEASUREMENTS or period < limits.FLOW_PERIOD - 1e-6:
        reason = (
            f"{len(flows)} valid measurements over {period / 60:.0f} min; 10 over 60 are required"
        )
        return limit.missing(device, reason, measurements_lpm=list(flows))
    mean = float(np.mean(flows))
    check = limit.check(
        device, _percent(mean, nominal), mean_lpm=mean, measurements_lpm=list(flows)
    )
    return check.with_term(REPEATABILITY, scaled(of_mean(flows), 100 / nominal))


def flow_constancy(
    device: str, where: str, flow: Samples, period: float, nominal: float
) -> list[Check]:
    """7.4.5: the period's mean flow, and the one-minute mean farthest from `nominal`.

    The 3-minute means every half hour of the MCERTS annex (4.2, 2a) go into the details. They
    cannot lie farther out than the one-minute means do.
    """
    minutes = flow.block_means(60, 60)
    if not len(minutes):
        return constancy_from_summary(device, where, None, None, None, period, nominal)
    three_minutes = flow.block_means(180, 1800)
    average, instant = constancy_from_summary(
        device,
        where,
        flow.mean(limits.CONSTANCY_COVERAGE),
        float(minutes.min()),
        float(minutes.max()),
        period,
        nominal,
        three_minute_means_lpm=three_minutes.tolist(),
    )
    return [
        average.with_term(REPEATABILITY, scaled(of_mean(minutes), 100 / nominal)),
        instant.with_term(REPEATABILITY, scaled(of_one(minutes), 100 / nominal)),
    ]


def constancy_from_summary(
    device: str,
    where: str,
    mean: float | None,
    lowest: float | None,
    highest: float | None,
    period: float,
    nominal: float,
    **details: object,
) -> list[Check]:
    """7.4.5 from the mean and the extreme one-minute means, as a flow logger reports them."""
    average_limit, instant_limit = limits.AVERAGE_FLOW.at(where), limits.INSTANT_FLOW.at(where)
    farthest = None
    if lowest is not None and highest is not None:
        farthest = max(_percent(lowest, nominal), _percent(highest, nominal), key=abs)
    deviation = None if mean is None else _percent(mean, nominal)
    average = average_limit.check(device, deviation, mean_lpm=mean, **details)
    instant = instant_limit.check(device, farthest, lowest_lpm=lowest, highest_lpm=highest)
    if mean is not None and period >= limits.CONSTANCY_PERIOD:
        return [average, instant]
    reason = f"24 h with {limits.CONSTANCY_COVERAGE:.0%} of the values are required"
    # One minute beyond the limit fails however many others are missing.
    if instant.verdict is not Verdict.FAIL:
        instant = instant.overruled(Verdict.INCOMPLETE, reason)
    return [average.overruled(Verdict.INCOMPLETE, reason), instant]
