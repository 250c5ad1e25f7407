"""Robust means and standard deviations (ISO 13528, Annex C)."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

ESTIMATORS = ("algorithm-a", "median", "q-hampel")
_MOST_ITERATIONS = 10_000


def robust_estimate(
    values: Sequence[float], estimator: str, iterations: int | None = None
) -> tuple[float, float]:
    if estimator == "median":
        return median_and_niqr(values)
    return q_hampel(values) if estimator == "q-hampel" else algorithm_a(values, iterations)


def u_of_robust_mean(s_star: float, p: int) -> float:
    return 1.25 * s_star / math.sqrt(p)


def algorithm_a(values: Sequence[float], iterations: int | None = None) -> tuple[float, float]:
    """x* and s*, iterated until they no longer change. No iteration gives median and MADe."""
    x = np.asarray(values, dtype=float)
    x_star = float(np.median(x))
    if x.min() == x.max():
        return x_star, 0.0
    # Where more than half of the values are equal, MADe is zero and could never grow.
    s_star = 1.483 * float(np.median(np.abs(x - x_star))) or float(x.std(ddof=1))
    negligible = 1e-12 * s_star
    for _ in range(_MOST_ITERATIONS if iterations is None else iterations):
        x_before, s_before = x_star, s_star
        winsorised = np.clip(x, x_star - 1.5 * s_star, x_star + 1.5 * s_star)
        x_star, s_star = float(winsorised.mean()), 1.134 * float(winsorised.std(ddof=1))
        if max(abs(x_star - x_before), abs(s_star - s_before)) <= negligible:
            break
    return x_star, s_star


def algorithm_s(deviations: Sequence[float], degrees_of_freedom: int) -> float:
    """w*, the robust pooled value of standard deviations."""
    from scipy.special import chdtr, chdtri

    nu, w = degrees_of_freedom, np.asarray(deviations, dtype=float)
    eta = math.sqrt(chdtri(nu, 0.1) / nu)
    xi = 1 / math.sqrt(chdtr(nu + 2, nu * eta**2) + 0.1 * eta**2)
    w_star = float(np.median(w)) or float(w.mean())
    negligible = 1e-10 * w_star
    for _ in range(_MOST_ITERATIONS):
        before, w_star = w_star, xi * math.sqrt(np.mean(np.minimum(w, eta * w_star) ** 2))
        if abs(w_star - before) <= negligible:
            break
    return w_star


def median_and_made(values: Sequence[float]) -> tuple[float, float]:
    """Neither is moved by wild values while these are fewer than half, however few there are."""
    median = float(np.median(values))
    return median, 1.483 * float(np.median(np.abs(np.subtract(values, median))))


def median_and_niqr(values: Sequence[float]) -> tuple[float, float]:
    lower, median, upper = np.percentile(values, [25, 50, 75])
    return float(median), float(0.7413 * (upper - lower))


def q_hampel(values: Sequence[float]) -> tuple[float, float]:
    """Hampel's location, with the scale of the Q method on one value a laboratory."""
    x = np.asarray(values, dtype=float)
    x_star = float(np.median(x))
    if not (span := np.ptp(x)):
        return x_star, 0.0
    # Rounding keeps differences that are equal on paper equal as floats.
    differences = np.abs(x[:, None] - x)[np.triu_indices(len(x), 1)]
    jumps, counts = np.unique(np.round(differences / span, 10) * span, return_counts=True)
    H = np.cumsum(counts) / len(differences)
    ties = float(H[0]) if jumps[0] == 0 else 0.0
    G = (H + np.append(0, H[:-1])) / 2
    quantile = np.interp(0.25 + 0.75 * ties, [0, *G[jumps > 0]], [0, *jumps[jumps > 0]])
    s_star = float(quantile) / (math.sqrt(2) * NormalDist().inv_cdf(0.625 + 0.375 * ties))
    for _ in range(_MOST_ITERATIONS):
        q = np.maximum(np.abs(x - x_star) / s_star, 1e-12)
        weights = np.clip(np.minimum(q, 4.5 - q), 0, 1.5) / q
        if not weights.any():
            break
        before, x_star = x_star, float(np.average(x, weights=weights))
        if abs(x_star - before) <= 1e-10 * s_star:
            break
    return x_star, s_star
