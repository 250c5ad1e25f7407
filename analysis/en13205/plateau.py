"""The efficiency for the smallest particles, which every sampler should let through (8.2).

A leak scales the whole curve, so it shows there. A poor separator may lose small particles too,
but then its curve still rises towards 1 as they get smaller.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Self

import numpy as np

from analysis.en13205.estimate import Estimate
from analysis.en13205.points import diameters, efficiencies

#: The inhalable convention's loss per µm, for small sizes.
_INLET_LOSS = 0.03
#: No larger size, in µm, says where a curve starts.
LARGEST_SMALL_SIZE = 2.5
#: How far from the usual start counted and weighed efficiencies may lie. The project's own.
COUNTED, WEIGHED = 0.03, 0.05


def usual_start(micrometres: float, tolerance: float) -> tuple[float, float]:
    """The least and the most that a sampler passes at a small size."""
    return 1 - _INLET_LOSS * micrometres - tolerance, 1 + tolerance


@dataclass(frozen=True)
class Start:
    """The efficiency at a small size, and its straight extension to size zero.

    The margins are the most that chance can have moved each.
    """

    micrometres: float
    value: float
    margin: float
    at_zero: float
    zero_margin: float

    @classmethod
    def pooled(cls, starts: Sequence["Start"]) -> Self:
        return cls(
            fmean(start.micrometres for start in starts),
            fmean(start.value for start in starts),
            math.hypot(*(start.margin for start in starts)) / len(starts),
            fmean(start.at_zero for start in starts),
            math.hypot(*(start.zero_margin for start in starts)) / len(starts),
        )

    def is_usual(self, tolerance: float) -> bool:
        low, high = usual_start(self.micrometres, tolerance)
        return low <= self.value <= high

    def excess(self, tolerance: float) -> float:
        """How far it lies from the usual start, in margins. Above 1, chance is ruled out."""
        low, high = usual_start(self.micrometres, tolerance)
        is_level = self.at_zero + self.zero_margin < 1 - tolerance
        return max(self.value - high, (low - self.value) * is_level) / max(self.margin, 1e-9)


def first_astray(starts: Sequence[Start], tolerance: float) -> tuple[int, Start] | None:
    """The position of the first that is unusual, alone or pooled with all that follow it."""
    for n, start in enumerate(starts):
        if start.excess(tolerance) > 1:
            return n, start
    tails = [(n, Start.pooled(starts[n:])) for n in range(len(starts))]
    worst = max(tails, key=lambda tail: tail[1].excess(tolerance), default=None)
    return worst if worst and worst[1].excess(tolerance) > 1 else None


def missed_start(estimate: Estimate) -> str:
    """Why curves that were made to start at 1 do not describe these points, if they do not."""
    smallest = float(diameters(estimate.points).min())
    if not estimate.fits or smallest > LARGEST_SMALL_SIZE:
        return ""
    points = [point for point in estimate.points if point.diameter_um <= 1.25 * smallest]
    D, e = diameters(points), efficiencies(points)
    fitted = fmean(float(estimate.fits[p.specimen](np.array([p.diameter_um]))[0]) for p in points)
    margin = 3 * float(e.std(ddof=1)) / math.sqrt(len(e)) if len(e) > 1 else 0.0
    low, high = usual_start(float(D.mean()), WEIGHED)
    if min(low, fitted - 0.02) - margin <= e.mean() <= high + margin:
        return ""
    return (
        f"the efficiency at {D.mean():.2g} µm is {e.mean():.2f}, but a curve must start at 1 "
        "(8.2). Look for a leak, or declare a plateau if the sampler is known to have one"
    )
