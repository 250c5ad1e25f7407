"""The level of a noisy signal, and whether it has changed."""

import math
from typing import NamedTuple

import numpy as np

from analysis.samples import Floats

_BLOCKS, _LEAST_IN_A_BLOCK = 24, 5


class Level(NamedTuple):
    """A mean, and its standard uncertainty."""

    value: float
    u: float

    def less(self, other: "Level") -> "Level":
        return Level(self.value - other.value, math.hypot(self.u, other.u))

    def exceeds(self, least: float, sigmas: float = 3.0) -> bool:
        """Whether it is above `least`, and stands out of the noise."""
        return self.value > max(least, sigmas * self.u)


def scatter(values: Floats) -> float:
    """The noise of one reading, from successive differences, which a trend hardly raises."""
    steps = np.diff(values)
    # 1.4826 makes the median absolute deviation a standard deviation; a difference has √2 of it.
    return float(1.4826 * np.median(np.abs(steps - np.median(steps))) / math.sqrt(2))


def level(values: Floats, noise: float) -> Level:
    return Level(float(values.mean()), noise / math.sqrt(len(values)))


def blocks(values: Floats, noise: float) -> list[Level]:
    """The levels of successive parts: for a day, its hours."""
    count = min(_BLOCKS, max(1, len(values) // _LEAST_IN_A_BLOCK))
    return [level(part, noise) for part in np.array_split(values, count) if len(part)]


def is_constant(values: Floats, least: int = 2) -> bool:
    return len(values) >= least and not np.ptp(values)
