"""Whether a signal has stopped moving."""

from collections.abc import Sequence

import numpy as np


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
    steps = np.diff(series)
    # 1.4826 makes the median absolute deviation a standard deviation; a difference has √2 of it.
    noise = 1.4826 * np.median(np.abs(steps - np.median(steps))) / np.sqrt(2)
    allowed = max(drift, relative_drift * abs(second)) + 2 * noise * np.sqrt(2 / half)
    return bool(abs(second - first) <= allowed)
