"""Whether a signal has stopped moving, and how far it has still to go."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.levels import scatter
from analysis.samples import Floats

_LEAST_READINGS = 6
#: The longest time constant that is tried, in lengths of the record. A straight line gets it.
_SLOWEST = 2.0
#: In standard errors. It is low because a false alarm only costs a longer wait.
_STANDS_OUT = 2.5


def is_steady(values: Sequence[float], drift: float, relative_drift: float = 0.0) -> bool:
    """Whether the means of the window's two halves agree.

    They may differ by `drift`, or by `relative_drift` of the level if that is more, plus twice
    the standard error of their difference. The noise is estimated from successive differences,
    which a smooth trend hardly raises.
    """
    half = len(values) // 2
    if half == 0:
        return True
    series = np.asarray(values)
    first, second = series[:half].mean(), series[-half:].mean()
    allowed = max(drift, relative_drift * abs(second)) + 2 * scatter(series) * np.sqrt(2 / half)
    return bool(abs(second - first) <= allowed)


@dataclass(frozen=True)
class Approach:
    """A first-order approach: at `start`, the reading had `change` still to go."""

    start: float
    change: float
    time_constant: float

    def to_come(self, second: float) -> float:
        return abs(self.change) * math.exp(-(second - self.start) / self.time_constant)

    def within(self, tolerance: float) -> float:
        """The instant from which less than `tolerance` is still to come."""
        return self.start + self.time_constant * math.log(max(1, abs(self.change) / tolerance))


def approaches(seconds: Floats, values: Floats) -> list[Approach]:
    """The trends that stand out of the noise, in all readings and in their later half.

    The later half shows a slow tail that a fast, large change would hide.
    """
    parts = (slice(None), slice(len(values) // 2, None))
    return [found for part in parts if (found := _approach(seconds[part], values[part]))]


def change_to_come(seconds: Floats, values: Floats, at: float) -> float:
    """How far the reading will still move after the instant `at`, as far as its trend shows."""
    found = approaches(seconds, values)
    return max((each.to_come(max(at, each.start)) for each in found), default=0.0)


def equilibration_time(seconds: Floats, values: Floats, tolerance: float) -> float:
    """From `seconds` = 0 until less than `tolerance` was still to come."""
    whole = _approach(seconds, values)
    return whole.within(tolerance) if whole and abs(whole.change) > tolerance else 0.0


def _approach(seconds: Floats, values: Floats) -> Approach | None:
    """The least-squares fit of y = a + b·exp(−t/τ), which is linear once τ is chosen."""
    count = len(values)
    if count < _LEAST_READINGS or not np.ptp(values) or not np.ptp(seconds):
        return None
    t, y = seconds - seconds[0], values - values.mean()
    taus = np.geomspace(t[-1] / count / 2, _SLOWEST * t[-1], 40)
    shapes = np.exp(-t / taus[:, None])
    shapes -= shapes.mean(axis=1, keepdims=True)
    norms = (shapes**2).sum(axis=1)
    changes = shapes @ y / norms
    best = int(np.argmax(changes**2 * norms))
    residuals = y - changes[best] * shapes[best]
    if squares := float(residuals @ residuals):
        # A running mean makes neighbours alike, so that they count for less.
        rho = min(max(float(residuals[1:] @ residuals[:-1]) / squares, 0.0), 0.8)
        variance = squares / (count - 3) * (1 + rho) / (1 - rho)
        if changes[best] ** 2 * norms[best] < _STANDS_OUT**2 * variance:
            return None
    return Approach(float(seconds[0]), float(changes[best]), float(taus[best]))
