"""Standard uncertainties from the scatter of repeated results (GUM 4.2).

EN 16450 asks for an assessment of each test's uncertainty (Annex D, g 5) and gives no method.
Each function gives None where there are too few values.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

REPEATABILITY = "repeatability"


def of_mean(values: ArrayLike) -> float | None:
    """s/√n."""
    x = np.asarray(values, dtype=float)
    return float(x.std(ddof=1)) / math.sqrt(len(x)) if len(x) > 1 else None


def of_one(values: ArrayLike) -> float | None:
    """Of a single value of a series, from successive differences, which a drift hardly enters."""
    steps = np.diff(np.asarray(values, dtype=float))
    return math.sqrt(float(np.mean(steps**2)) / 2) if len(steps) else None


def of_deviation(s: float, freedom: int) -> float:
    """Of a standard deviation itself (GUM E.4.3)."""
    return s / math.sqrt(2 * freedom)


def of_difference(nominal: Sequence[Sequence[float]], extreme: Sequence[float]) -> float:
    """Of the mean at an extreme, less the mean of the visits to the nominal setting.

    A visit's mean is taken to scatter as the nominal visits do among themselves, or as its own
    results suggest if that is more. The former holds the drift from one visit to the next.
    """
    within = np.mean([np.var(visit, ddof=1) / len(visit) for visit in (*nominal, extreme)])
    between = np.var([np.mean(visit) for visit in nominal], ddof=1) if len(nominal) > 1 else 0.0
    return math.sqrt(max(float(within), float(between)) * (1 + 1 / len(nominal)))


def scaled(u: float | None, factor: float) -> float | None:
    return None if u is None else u * factor


def in_quadrature(terms: Iterable[float | None]) -> float | None:
    """None if any of them is not known."""
    listed = list(terms)
    return None if None in listed else math.hypot(*(term or 0.0 for term in listed))
