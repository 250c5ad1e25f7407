"""Whether a sensor has stopped following its quantity.

A value that stands still proves nothing: the sensor may be coarse, or be updated seldom. So a
channel is held against its own past. It is stuck if it scattered by more than its last digit, and
then stood still for many times as long as it usually does.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.samples import Floats

#: How many changes of the value before a standstill tell how it usually behaves.
PAST = 30
_LEAST_PAST = 8
#: Scatter of two digits or more repeats a value once in five at most, so 12 repeats are 4e-9.
_REPEATS = 12
_DIGITS_OF_SCATTER = 2.0
#: A larger value may be sent with a coarser last digit, down to four significant figures.
_COARSEST = 1e-3


@dataclass(frozen=True)
class Standstill:
    """`first` and `last` are positions among the readings."""

    first: int
    last: int
    value: float


def standstills(seconds: Floats, values: Floats) -> list[Standstill]:
    """The stretches in which the channel was stuck, earliest first."""
    if len(values) <= _REPEATS:
        return []
    firsts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lasts = np.append(firsts[1:], len(values)) - 1
    found = []
    for run in np.flatnonzero(lasts - firsts >= _REPEATS):
        past = firsts[max(0, run - PAST) : run]
        first, last = int(firsts[run]), int(lasts[run])
        if len(past) < _LEAST_PAST:
            continue
        usual = float(np.median(np.diff(seconds[past])))
        lasted = seconds[last] - seconds[first]
        counts = np.diff(past, append=first)
        if lasted >= _REPEATS * usual and _scatters(values[past], counts, float(values[first])):
            found.append(Standstill(first, last, float(values[first])))
    return found


def floor_of(values: Floats, whole: Floats) -> float | None:
    """The lowest of all readings, if most `values` sit on it while the others scatter."""
    if not len(values) or 2 * np.count_nonzero(values == whole.min()) <= max(len(values), 5):
        return None
    floor, others = float(whole.min()), whole[whole > whole.min()]
    firsts = np.flatnonzero(np.diff(others, prepend=np.nan) != 0)
    counts = np.diff(firsts, append=len(others))
    is_floor = len(firsts) >= _LEAST_PAST and _scatters(others[firsts], counts, floor)
    return floor if is_floor else None


def _scatters(past: Floats, counts: NDArray[np.intp], value: float) -> bool:
    """Whether successive values, each read `counts` times, show noise that `value` would too."""
    steps = np.diff(past)
    # Smaller values may have been sent with a finer last digit than this one is.
    is_alike = np.abs(past) >= (10 ** math.floor(math.log10(abs(value))) if value else 0.0)
    finest, alike = (np.diff(np.unique(x)).min(initial=math.inf) for x in (past, past[is_alike]))
    digit = np.where(is_alike[1:-1], alike, max(finest, _COARSEST * abs(value)))
    # Noise turns back at two changes in three, and at once. A change of stimulus stays a while.
    turns = (steps[1:] * steps[:-1] < 0) & (counts[1:-1] <= 2 * np.median(counts))
    swings = np.minimum(np.abs(steps[1:]), np.abs(steps[:-1]))
    is_noise = turns & (swings >= _DIGITS_OF_SCATTER * digit * (1 - 1e-3))
    return bool(is_noise.sum() >= max(3, 0.3 * len(is_noise)))
