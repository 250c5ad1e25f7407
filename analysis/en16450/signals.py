"""Table 1, rows 1 and 2: the measuring range, and negative signals.

The standard sets the criteria but no method. These methods are ours.
"""

import numpy as np

from analysis.en16450 import limits
from analysis.repeatability import REPEATABILITY, of_one
from analysis.samples import Samples
from analysis.verdicts import Check, Limit, Verdict


def measuring_range(device: str, limit: Limit, shown: float | None, applied: float | None) -> Check:
    """The mean that the monitor shows under a signal well above the limit."""
    check = limit.check(device, shown, applied=applied)
    needed = limits.STIMULUS_EXCESS * limit.value
    if check.verdict is Verdict.FAIL and (applied is None or applied < needed - 1e-6):
        return check.overruled(Verdict.INVALID, f"the test signal was below {needed:g} µg/m³")
    return check


def negative_signal(device: str, readings: Samples) -> Check:
    """The lowest value shown under a negative signal.

    Suppression shows as readings pinned to a floor. Positive readings that still move freely
    only show that the signal was not negative.
    """
    if readings.mean() is None:
        return limits.NEGATIVE_SIGNAL.check(device, None)
    lowest = float(readings.values.min())
    check = limits.NEGATIVE_SIGNAL.check(device, lowest, mean=readings.mean())
    check = check.with_term(REPEATABILITY, of_one(readings.values))
    pinned = lowest == 0 or np.count_nonzero(readings.values == lowest) > max(1, len(readings) / 2)
    if check.verdict is Verdict.FAIL and not pinned:
        return check.overruled(Verdict.INVALID, "the readings stayed positive without a floor")
    return check
