"""Robust mean and standard deviation: Algorithm A of ISO 13528."""

from collections.abc import Sequence

import numpy as np


def algorithm_a(values: Sequence[float], iterations: int = 1000) -> tuple[float, float]:
    """x* and s*, iterated until they no longer change, or as often as allowed."""
    x = np.asarray(values, dtype=float)
    x_star = float(np.median(x))
    s_star = 1.483 * float(np.median(np.abs(x - x_star)))
    for _ in range(iterations if s_star else 0):
        before = x_star, s_star
        winsorised = np.clip(x, x_star - 1.5 * s_star, x_star + 1.5 * s_star)
        x_star, s_star = float(winsorised.mean()), 1.134 * float(winsorised.std(ddof=1))
        if np.allclose(before, (x_star, s_star), rtol=0, atol=1e-10 * s_star):
            break
    return x_star, s_star
