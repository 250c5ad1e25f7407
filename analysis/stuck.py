"""Whether a sensor has stopped following its quantity.

A value that stands still proves nothing: the sensor may be coarse, or be updated seldom. So a
channel is held against its own past. It is stuck if it scattered by more than its last digit, and
then stood still for many times as long as it usually does.
"""

from dataclasses import dataclass

import numpy as np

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
        if lasted >= _REPEATS * usual and _scatters(values[past], float(values[first])):
            found.append(Standstill(first, last, float(values[first])))
    return found


def floor_of(values: Floats, whole: Floats) -> float | None:
    """The lowest of all readings, if most `values` sit on it while the others scatter."""
    if not len(values) or 2 * np.count_nonzero(values == whole.min()) <= max(len(values), 5):
        return None
    floor, others = float(whole.min()), whole[whole > whole.min()]
    others = others[np.diff(others, prepend=np.nan) != 0]
    return floor if len(others) >= _LEAST_PAST and _scatters(others, floor) else None


def _scatters(past: Floats, value: float) -> bool:
    """Whether these successive values show noise that would be seen at `value` too."""
    steps = np.diff(past)
    digit = float(np.diff(np.unique(past)).min())
    if abs(value) > np.abs(past).max():
        digit = max(digit, _COARSEST * abs(value))
    # Noise turns back at two changes in three. A trend or a slow swing seldom does.
    turns = steps[1:] * steps[:-1] < 0
    if turns.mean() < 0.4:
        return False
    swings = np.minimum(np.abs(steps[1:]), np.abs(steps[:-1]))[turns]
    return bool(np.median(swings) >= _DIGITS_OF_SCATTER * digit * (1 - 1e-3))
