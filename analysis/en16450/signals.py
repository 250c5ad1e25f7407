"""Table 1, rows 1 and 2: the measuring range, and negative signals.

The standard sets the criteria but no method. These methods are ours.
"""

from dataclasses import replace

import numpy as np

from analysis.en16450 import limits
from analysis.repeatability import REPEATABILITY, of_one
from analysis.samples import Floats, Samples
from analysis.verdicts import Check, Limit, Verdict

#: The share of the negative signal that coarse readings must show, to be no floor.
_SHOWN = 0.8


def measuring_range(device: str, limit: Limit, shown: float | None, applied: float | None) -> Check:
    """The mean that the monitor shows under a signal well above the limit."""
    check = limit.check(device, shown, applied=applied)
    needed = limits.STIMULUS_EXCESS * limit.value
    if check.verdict is Verdict.FAIL and (applied is None or applied < needed - 1e-6):
        return check.overruled(Verdict.INVALID, f"the test signal was below {needed:g} µg/m³")
    return check


def is_pinned(values: Floats) -> bool:
    """Whether a quarter of the readings or more sit on the lowest value."""
    count = np.count_nonzero(values == values.min())
    return bool(count >= max(min(3, len(values)) if values.min() == 0 else 3, len(values) / 4))


def negative_signal(device: str, readings: Samples, without: float | None = None) -> Check:
    """The lowest value shown under a negative signal. `without` is the mean once it is off.

    Suppression shows as readings pinned to a floor, at any level that cuts the signal short.
    Readings that move freely must be negative on average: one that is so by noise shows nothing.
    """
    if (mean := readings.mean()) is None:
        return limits.NEGATIVE_SIGNAL.check(device, None)
    lowest = float(readings.values.min())
    check = limits.NEGATIVE_SIGNAL.check(device, lowest, mean=mean)
    check = check.with_term(REPEATABILITY, of_one(readings.values))
    is_cut_short = (without or 0.0) - lowest < _SHOWN * limits.NEGATIVE_STIMULUS
    if lowest == 0 or (is_pinned(readings.values) and is_cut_short):
        return replace(check, verdict=Verdict.FAIL).noting(f"a floor at {lowest:.3g} µg/m³")
    if mean >= 0:
        return check.overruled(Verdict.INVALID, "the readings stayed positive without a floor")
    return check
