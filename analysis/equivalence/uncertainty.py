"""The expanded uncertainty of a monitor in one data set: EN 16450 7.5.8.6 to 7.5.8.8."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.equivalence import correction as significance
from analysis.equivalence.correction import Correction
from analysis.equivalence.regression import Line, orthogonal, weighted
from analysis.samples import Floats

COVERAGE_FACTOR = 2
RESAMPLES = 1000
_SEED = 16450
_BATCH = 50


@dataclass(frozen=True)
class Dataset:
    """The terms are in µg/m³ at the limit value. `random_term` includes a correction's term."""

    candidate: str
    subset: str
    corrected: bool
    n: int
    slope: float
    u_slope: float
    intercept: float
    u_intercept: float
    slope_significant: bool
    intercept_significant: bool
    r_squared: float
    rss: float
    #: RSS/(n − 2) − u_RM² was negative, and was set to zero.
    random_set_to_zero: bool
    random_term: float
    bias: float
    u_combined: float
    W_percent: float
    #: The central 95 % of W over resampled days. It is no part of any standard.
    W_low_percent: float
    W_high_percent: float


@dataclass(frozen=True)
class Budget:
    """What enters W besides a data set's own line."""

    u_rm: float
    correction: Correction | None = None
    u_of_original: bool = False

    def terms(self, line: Line[Any] | Dataset, L: float | Floats) -> tuple[Any, Any]:
        """The random variance and the bias at L: Formulae (5), (7), (9) and (10)."""
        variance = np.maximum(0.0, line.rss / (line.n - 2) - self.u_rm**2)
        if correction := self.correction:
            source = correction.line if self.u_of_original else line
            variance = variance + correction.of_intercept * source.u_intercept**2
            variance = variance + correction.of_slope * (L * source.u_slope) ** 2
        return variance, line.intercept + (line.slope - 1) * L

    def W_percent(self, line: Line[Any] | Dataset, L: float | Floats) -> Any:
        """Formulae (11) and (12)."""
        variance, bias = self.terms(line, L)
        return 100 * COVERAGE_FACTOR * np.sqrt(variance + bias**2) / L


def assess(candidate: str, subset: str, x: Floats, y: Floats, budget: Budget, L: float) -> Dataset:
    """`y` is uncorrected."""
    correction = budget.correction
    y = correction.apply(y) if correction else y
    origin = bool(correction and correction.kind == "origin")
    line = orthogonal(x, y, origin)
    variance, bias = budget.terms(line, L)
    with np.errstate(all="ignore"):  # of few days, a resample may hold only one
        resampled = budget.W_percent(weighted(x, y, _draws(len(x)), origin), L)
    low, high = np.percentile(resampled[np.isfinite(resampled)], [2.5, 97.5])
    return Dataset(
        candidate,
        subset,
        correction is not None,
        line.n,
        line.slope,
        line.u_slope,
        line.intercept,
        line.u_intercept,
        significance.slope_is_significant(line),
        significance.intercept_is_significant(line),
        line.r_squared,
        line.rss,
        random_set_to_zero=line.rss / (line.n - 2) < budget.u_rm**2,
        random_term=float(np.sqrt(variance)),
        bias=float(bias),
        u_combined=float(np.sqrt(variance + bias**2)),
        W_percent=float(budget.W_percent(line, L)),
        W_low_percent=float(low),
        W_high_percent=float(high),
    )


def _draws(n: int) -> Floats:
    """How often each of n days is drawn in each resample. Seeded, so that a report repeats."""
    random, counts = np.random.default_rng(_SEED), np.empty((RESAMPLES, n))
    for batch in counts.reshape(-1, _BATCH, n):
        drawn = random.integers(n, size=(_BATCH, n)) + n * np.arange(_BATCH)[:, None]
        batch[:] = np.bincount(drawn.ravel(), minlength=_BATCH * n).reshape(_BATCH, n)
    return counts
