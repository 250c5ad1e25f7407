"""Whether the gas is the same all along the line (EUR 29896 EN, section 8 and Equation 5)."""

import math
from collections.abc import Sequence
from statistics import fmean

from analysis.repeatability import in_quadrature, scaled


def difference_percent(start: Sequence[float], end: Sequence[float]) -> float | None:
    """End against start. Visits to the start on both sides of those to the end cancel a drift."""
    return 100 * (fmean(end) / fmean(start) - 1) if fmean(start) > 0 else None


def u_of_difference(means: Sequence[float], u: Sequence[float | None]) -> float | None:
    """In per cent, from the repeatability `u` of each visit's mean. Start and end take turns."""
    start, end = means[::2], means[1::2]
    ratio = fmean(end) / fmean(start)
    of_start = scaled(in_quadrature(u[::2]), ratio / len(start))
    of_end = scaled(in_quadrature(u[1::2]), 1 / len(end))
    return scaled(in_quadrature([of_start, of_end]), 100 / fmean(start))


def u_homogeneity(bound: float) -> float:
    """The bias is taken to lie anywhere within ± `bound`."""
    return abs(bound) / math.sqrt(3)


def u_assigned(X: float, u_reference: float, u_homogeneity: float) -> float:
    """Equation 5, with a relative `u_homogeneity`."""
    return math.hypot(u_reference, X * u_homogeneity)
