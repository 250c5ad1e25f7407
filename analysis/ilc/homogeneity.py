"""Whether the gas is the same all along the line (EUR 29896 EN, section 8 and Equation 5)."""

import math
from collections.abc import Sequence
from statistics import fmean


def difference_percent(start: Sequence[float], end: Sequence[float]) -> float | None:
    """End against start. Visits to the start on both sides of those to the end cancel a drift."""
    return 100 * (fmean(end) / fmean(start) - 1) if fmean(start) > 0 else None


def u_homogeneity(bound: float) -> float:
    """The bias is taken to lie anywhere within ± `bound`."""
    return abs(bound) / math.sqrt(3)


def u_assigned(X: float, u_reference: float, u_homogeneity: float) -> float:
    """Equation 5, with a relative `u_homogeneity`."""
    return math.hypot(u_reference, X * u_homogeneity)
