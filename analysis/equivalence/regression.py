"""EN 16450 Annex B: orthogonal regression of the monitor y on the reference x."""

from dataclasses import astuple, dataclass
from typing import Generic, TypeVar

import numpy as np

from analysis.errors import DataError
from analysis.samples import Floats

Figure = TypeVar("Figure", float, Floats)
LEAST_PAIRS = 3


@dataclass(frozen=True)
class Line(Generic[Figure]):
    """y = intercept + slope·x. Of resampled data, each figure is an array."""

    n: int
    slope: Figure
    u_slope: Figure
    intercept: Figure
    u_intercept: Figure
    rss: Figure
    r_squared: Figure


def orthogonal(x: Floats, y: Floats, through_origin: bool = False) -> Line[float]:
    """Formulae (B.1) to (B.9), or from (B.10) on; RSS by Formula (6)."""
    if len(x) < LEAST_PAIRS:
        raise DataError(f"a regression needs {LEAST_PAIRS} pairs of values, and has {len(x)}")
    n, *figures = astuple(weighted(x, y, np.ones((1, len(x))), through_origin))
    if not np.isfinite(figures).all() or not np.ptp(x) or not np.ptp(y):
        raise DataError("the monitor and the reference do not vary together, so no line fits")
    return Line(n, *(float(figure[0]) for figure in figures))


def weighted(x: Floats, y: Floats, counts: Floats, through_origin: bool) -> Line[Floats]:
    """One line for each row of `counts`, which says how often each pair is drawn."""
    n = len(x)
    x0, y0 = (0.0, 0.0) if through_origin else (x.mean(), y.mean())
    p, q = x - x0, y - y0
    sum_p, sum_q, S_xx, S_yy, S_xy = np.einsum("bn,kn->kb", counts, [p, q, p * p, q * q, p * q])
    if not through_origin:
        S_xx, S_yy, S_xy = S_xx - sum_p**2 / n, S_yy - sum_q**2 / n, S_xy - sum_p * sum_q / n
    with np.errstate(all="ignore"):
        b = (S_yy - S_xx + np.hypot(S_yy - S_xx, 2 * S_xy)) / (2 * S_xy)
        u_b2 = np.maximum(0, S_yy - S_xy**2 / S_xx) / ((n - (1 if through_origin else 2)) * S_xx)
        rss = np.maximum(0, S_yy - 2 * b * S_xy + b**2 * S_xx)
        a = u_a2 = np.zeros_like(b)
        if not through_origin:
            x_mean, y_mean = x0 + sum_p / n, y0 + sum_q / n
            a, u_a2 = y_mean - b * x_mean, u_b2 * (S_xx / n + x_mean**2)
        return Line(n, b, np.sqrt(u_b2), a, np.sqrt(u_a2), rss, S_xy**2 / (S_xx * S_yy))
