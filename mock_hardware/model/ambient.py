"""Outdoor air, the same for every instrument at a site: log-normal, with episodes of days."""

import math
from functools import lru_cache

from mock_hardware.noise import Noise

#: The time between independent values, in seconds, and the spread of the logarithm.
_SWINGS = ((3 * 86_400.0, 0.7), (8 * 3600.0, 0.35))


@lru_cache(maxsize=256)
def _knot(seed: int, stream: int, number: int) -> float:
    return Noise(seed, "ambient air").normal(number, stream)


def ambient(seed: int, median: float, seconds: float) -> float:
    """The true concentration, in the unit of `median`."""
    logarithm = 0.0
    for stream, (spacing, spread) in enumerate(_SWINGS):
        number, share = divmod(seconds / spacing, 1)
        before, after = (_knot(seed, stream, int(number) + step) for step in (0, 1))
        logarithm += spread * (before + share * (after - before))
    return median * math.exp(logarithm)
