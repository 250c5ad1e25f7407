"""Whether a signal has stopped moving, and how far it has still to go."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.levels import scatter
from analysis.samples import Floats

_LEAST_READINGS = 6
#: The longest time constant that is tried, in lengths of the record. A straight line gets it.
_SLOWEST = 2.0
#: In standard errors. It is low because a false alarm only costs a longer wait.
_STANDS_OUT = 2.5
#: The same of what a curve leaves unexplained. It is high because the curve is then given up.
_UNEXPLAINED = 4.5
#: A fit is as good as the best if its χ² is no more than this above it.
_AS_GOOD = 2.0
#: In seconds: that of a filter or an inlet that takes up water.
_HIDDEN_TIME_CONSTANT = 7200.0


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

    def left_at(self, seconds: Floats | float) -> Floats:
        return self.change * np.exp(-np.subtract(seconds, self.start) / self.time_constant)

    def within(self, tolerance: float) -> float:
        """The instant from which less than `tolerance` is still to come."""
        return self.start + self.time_constant * math.log(max(1, abs(self.change) / tolerance))


class ToCome(NamedTuple):
    """By the curve that fits best, and by the least favourable that fits."""

    likely: float
    at_most: float


def change_to_come(seconds: Floats, values: Floats, at: float) -> ToCome:
    """How far the reading will still move after the instant `at`, by a trend that it shows.

    One curve may not describe them all, as when a fast, large change hides a slow tail. If it
    leaves a trend unexplained in their later half, that half alone is fitted.
    """
    record = float(np.ptp(seconds)) if len(seconds) else 0.0
    while True:
        fits, half = _approaches(seconds, values, record), len(values) // 2
        rest = values - fits[0].left_at(seconds) if fits else values
        if not _approaches(
            seconds[half:], rest[half:], record, _UNEXPLAINED if fits else _STANDS_OUT
        ):
            break
        seconds, values = seconds[half:], values[half:]
    changes = [abs(float(fit.left_at(max(at, fit.start)))) for fit in fits] or [0.0]
    return ToCome(changes[0], max(changes))


def hidden_change(seconds: Floats, values: Floats) -> float:
    """The most that a slow approach could still bring, though the noise hides its trend."""
    if len(values) < _LEAST_READINGS or not np.ptp(seconds):
        return 0.0
    t = seconds - seconds.mean()
    slope, u = float(t @ values / (t @ t)), scatter(values) / math.sqrt(t @ t)
    return (abs(slope) + 2 * u) * _HIDDEN_TIME_CONSTANT


def equilibration_time(seconds: Floats, values: Floats, tolerance: float) -> float:
    """From `seconds` = 0 until less than `tolerance` was still to come, by the best fit."""
    best = next(iter(_approaches(seconds, values)), None)
    return best.within(tolerance) if best and abs(best.change) > tolerance else 0.0


def _approaches(
    seconds: Floats, values: Floats, record: float = 0.0, sigmas: float = _STANDS_OUT
) -> list[Approach]:
    """The fits of y = a + b·exp(−t/τ) that the readings allow, the best first.

    None if no trend stands out of the noise. The fit is linear once τ is chosen. `record` is the
    length of all readings, if these are only a part.
    """
    count = len(values)
    if count < _LEAST_READINGS or not np.ptp(values) or not np.ptp(seconds):
        return []
    t, y = seconds - seconds[0], values - values.mean()
    taus = np.geomspace(t[-1] / count / 2, _SLOWEST * (record or t[-1]), 120)
    shapes = np.exp(-t / taus[:, None])
    shapes -= shapes.mean(axis=1, keepdims=True)
    norms = (shapes**2).sum(axis=1)
    changes = shapes @ y / norms
    explained = changes**2 * norms
    best, *_ = ranked = np.argsort(-explained)
    residuals = y - changes[best] * shapes[best]
    squares = float(residuals @ residuals)
    # A running mean makes neighbours alike, so that they count for less.
    rho = min(max(float(residuals[1:] @ residuals[:-1]) / (squares or 1.0), 0.0), 0.9)
    variance = squares / (count - 3) * (1 + rho) / (1 - rho)
    if explained[best] < sigmas**2 * variance:
        return []
    allowed = (n for n in ranked if explained[n] >= explained[best] - _AS_GOOD * variance)
    return [Approach(float(seconds[0]), float(changes[n]), float(taus[n])) for n in allowed]
