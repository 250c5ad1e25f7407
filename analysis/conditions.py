"""Whether a test condition was held."""

from dataclasses import dataclass

import numpy as np

from analysis.samples import Floats, Samples
from analysis.verdicts import DUST


@dataclass(frozen=True)
class Breach:
    """The first reading outside its band, with the band of that moment, and how many were."""

    utc: float
    value: float
    low: float
    high: float
    count: int


def first_breach(
    samples: Samples, low: float, high: float, shift: Floats | float = 0.0
) -> Breach | None:
    """`shift` moves the band for each reading, as along a ramp."""
    shifts = np.broadcast_to(shift, samples.values.shape)
    level = samples.values - shifts
    outside = np.flatnonzero((level < low - DUST) | (level > high + DUST))
    if not len(outside):
        return None
    first, moved = outside[0], float(shifts[outside[0]])
    return Breach(
        float(samples.utc[first]),
        float(samples.values[first]),
        low + moved,
        high + moved,
        len(outside),
    )
