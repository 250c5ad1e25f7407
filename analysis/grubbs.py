"""The critical values of Grubbs' test and of Mandel's h (ISO 5725-2)."""

import math


def critical_deviation(n: int, alpha: float) -> float:
    """What a given one of n studentised deviations exceeds, on either side, with this chance."""
    from scipy.special import stdtrit

    t = float(stdtrit(n - 2, 1 - alpha / 2))
    return (n - 1) * t / math.sqrt(n * (t**2 + n - 2))


def grubbs_critical(n: int, alpha: float) -> float:
    """For the largest of them. Two-sided, as the standard tabulates it."""
    return critical_deviation(n, alpha / n)
