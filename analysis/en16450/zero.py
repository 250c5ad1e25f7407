"""7.4.3: zero level and detection limit."""

from collections.abc import Sequence

import numpy as np

from analysis.en16450 import limits
from analysis.repeatability import REPEATABILITY, of_deviation, of_mean
from analysis.verdicts import Check


def zero_and_detection_limit(device: str, daily_means: Sequence[float]) -> list[Check]:
    """The mean of 15 separate 24-hour means, and 3.3 times their standard deviation (n − 1)."""
    days = list(daily_means)
    if len(days) < limits.ZERO_DAYS:
        reason = f"{len(days)} valid days of the {limits.ZERO_DAYS} required"
        return [
            limit.missing(device, reason, daily_means=days)
            for limit in (limits.ZERO_LEVEL, limits.DETECTION_LIMIT)
        ]
    s = float(np.std(days, ddof=1))
    zero = limits.ZERO_LEVEL.check(device, float(np.mean(days)), daily_means=days)
    detection = limits.DETECTION_LIMIT.check(
        device, limits.DETECTION_FACTOR * s, standard_deviation=s
    )
    u_s = of_deviation(s, len(days) - 1)
    return [
        zero.with_term(REPEATABILITY, of_mean(days)),
        detection.with_term(REPEATABILITY, limits.DETECTION_FACTOR * u_s),
    ]
