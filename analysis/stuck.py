"""Whether a sensor has stopped following its quantity.

A value that stands still proves nothing: the sensor may be coarse, or be updated seldom. So a
channel is held against its own past. It is stuck if it scattered by more than its last digit, and
then stood still for many times as long as it usually does.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.samples import Floats

#: How many changes of the value before a standstill tell how it usually behaves.
PAST = 30
_LEAST_PAST = 8
#: Scatter of two digits or more repeats a value once in five at most, so 12 repeats are 4e-9.
REPEATS = 12
_DIGITS_OF_SCATTER = 2.0
#: Such scatter takes many values. A controller that cycles takes two or three.
_LEAST_VALUES = 5
#: Flicker over three digits repeats a value every other time, so a freeze needs more repeats.
LONGEST_NEEDED = 40
#: A larger value may be sent with a coarser last digit, down to four significant figures.
_COARSEST = 1e-3


@dataclass(frozen=True)
class Standstill:
    """`first` and `last` are positions among the readings."""

    first: int
    last: int


def standstills(seconds: Floats, values: Floats) -> list[Standstill]:
    """The stretches in which the channel was stuck, earliest first."""
    return [
        Standstill(first, last)
        for past, first, last in _long_runs(seconds, values[:, None], REPEATS)
        if _scatters(values[past], np.diff(past, append=first), float(values[first]))
    ]


def freezes(seconds: Floats, table: Floats) -> list[Standstill]:
    """The stretches in which a whole instrument was stuck. `table` has a column a channel.

    When all its channels stop at once, it is enough that one had flickered over three digits.
    """
    return [
        Standstill(first, last)
        for past, first, last in _long_runs(seconds, table, LONGEST_NEEDED)
        if table.shape[1] > 1 and first - past[0] <= 2 * len(past)
        if any(_flickers(column[past], float(column[first])) for column in table.T)
    ]


def _long_runs(
    seconds: Floats, table: Floats, repeats: int
) -> Iterator[tuple[NDArray[np.intp], int, int]]:
    """Of equal rows, for `repeats` times as long as usual: the changes before, and both ends."""
    if len(table) <= repeats:
        return
    firsts = np.flatnonzero((np.diff(table, axis=0, prepend=np.nan) != 0).any(axis=1))
    lasts = np.append(firsts[1:], len(table)) - 1
    for run in np.flatnonzero(lasts - firsts >= repeats):
        past, first, last = firsts[max(0, run - PAST) : run], int(firsts[run]), int(lasts[run])
        if len(past) >= _LEAST_PAST:
            usual = float(np.median(np.diff(seconds[past])))
            if seconds[last] - seconds[first] >= repeats * usual:
                yield past, first, last


def _flickers(past: Floats, value: float) -> bool:
    """About `value`, so that it has not just come to rest somewhere else."""
    steps = np.diff(past)
    steps = steps[steps != 0]
    turns = np.count_nonzero(steps[1:] * steps[:-1] < 0)
    is_among = bool(value) and past.min() <= value <= past.max()
    return bool(is_among and len(np.unique(past[-PAST // 2 :])) >= 3 and turns >= len(past) / 3)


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
    if len(np.unique(past)) < _LEAST_VALUES:
        return False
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
