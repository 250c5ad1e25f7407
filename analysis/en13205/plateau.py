"""The efficiency for the smallest particles, which every sampler should let through (8.2).

A leak scales the whole curve, so it shows there. A poor separator may lose small particles too,
but then its curve still rises towards 1 as they get smaller.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean
from typing import Self

import numpy as np
import scipy

from analysis.en13205.estimate import Estimate
from analysis.en13205.points import Point, diameters, efficiencies

#: The inhalable convention's loss per µm, for small sizes.
_INLET_LOSS = 0.03
#: No larger size, in µm, says where a curve starts.
LARGEST_SMALL_SIZE = 2.5
#: If all sizes lie above this one, in µm, a curve that starts at 1 is a guess where it matters.
_UNANCHORED = 10.0
#: How far from the usual start counted and weighed efficiencies may lie. The project's own.
COUNTED, WEIGHED = 0.03, 0.05
#: How far from 1 a straight line may end, because the curve that it stands for is bent.
_BEND = 0.01
#: An efficiency may be rounded up by this much.
_ROUNDING = 0.001
#: The inhalable convention's line through two sizes ends this far below 1, per µm of each.
_INLET_BEND = 0.0009
#: The sizes up to this one, in µm, lie on one line.
SMALL = 1.2


def usual_start(micrometres: float, tolerance: float) -> tuple[float, float]:
    """The least and the most that a sampler passes at a small size."""
    return 1 - _INLET_LOSS * micrometres - tolerance, 1 + tolerance


def bend_between(size: float, next_size: float) -> float:
    """How far from 1 the line through a sound sampler's efficiencies at these sizes may end."""
    return _BEND + _INLET_BEND * size * next_size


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
    bend: float = _BEND

    @classmethod
    def pooled(cls, starts: Sequence["Start"]) -> Self:
        return cls(
            fmean(start.micrometres for start in starts),
            fmean(start.value for start in starts),
            math.hypot(*(start.margin for start in starts)) / len(starts),
            fmean(start.at_zero for start in starts),
            math.hypot(*(start.zero_margin for start in starts)) / len(starts),
            max(start.bend for start in starts),
        )

    @classmethod
    def of_points(cls, points: Sequence[Point]) -> Self | None:
        """From the line through the small sizes, or through the smallest two."""
        D, e = diameters(points), efficiencies(points)
        above = D[1.25 * D.min() < D]
        if D.min() > LARGEST_SMALL_SIZE or not len(above):
            return None
        small = max(SMALL, 1.1 * above.min()) >= D
        D, e = D[small], e[small]
        if len(D) < 4:
            return None
        (slope, at_zero), covariance = np.polyfit(D, e, 1, cov=True)
        size, t = float(D.min()), float(scipy.special.stdtrit(len(D) - 2, 1 - 1e-4))
        margin, zero_margin = (
            t * math.sqrt(max(0.0, np.array([x, 1]) @ covariance @ [x, 1])) for x in (size, 0)
        )
        # The line through a bent curve passes above its smallest sizes.
        value = float(min(at_zero + slope * size, e[1.25 * size >= D].mean()))
        bend = bend_between(size, float(D.max()))
        return cls(size, value, margin, float(at_zero), zero_margin, bend)

    def is_usual(self, tolerance: float) -> bool:
        low, high = usual_start(self.micrometres, tolerance)
        return low <= self.value <= high

    def excess(self, tolerance: float) -> float:
        """How far it lies from the usual start, in margins. Above 1, chance is ruled out."""
        low, high = usual_start(self.micrometres, tolerance)
        is_level = self.at_zero + self.zero_margin < 1 - tolerance
        return max(self.value - high, (low - self.value) * is_level) / max(self.margin, 1e-9)

    @property
    def level(self) -> float:
        """The factor on the whole curve that would explain this start."""
        return min(self.at_zero, self.value + _INLET_LOSS * self.micrometres)

    @property
    def offset(self) -> float:
        """How far the curve begins from 1, in margins. Above 1, chance is ruled out.

        The line through a curve that falls ever faster ends above 1, so on that side only the
        efficiency itself counts.
        """
        below = (1 - self.bend - self.at_zero) / max(self.zero_margin, 1e-9)
        return max(below, (self.value - 1 - _ROUNDING) / max(self.margin, 1e-9))

    @property
    def ends_at_one(self) -> bool:
        return abs(self.at_zero - 1) <= self.bend + self.zero_margin

    @property
    def hidden(self) -> float:
        """The largest leak that the line to size zero leaves room for."""
        return abs(self.at_zero - 1) + self.bend + self.zero_margin


def first_astray(starts: Sequence[Start], tolerance: float) -> tuple[int, Start] | None:
    """The position of the first that is unusual, alone or pooled with all that follow it."""
    for n, start in enumerate(starts):
        if start.excess(tolerance) > 1:
            return n, start
    tails = [(n, Start.pooled(starts[n:])) for n in range(len(starts))]
    worst = max(tails, key=lambda tail: tail[1].excess(tolerance), default=None)
    return worst if worst and worst[1].excess(tolerance) > 1 else None


def off_one(starts: Sequence[Start]) -> tuple[slice, Start] | None:
    """The starts in a row that most surely do not begin at 1, however slightly, and their mean."""
    spans = (slice(a, b) for a, b in combinations(range(len(starts) + 1), 2))
    pooled = ((span, Start.pooled(starts[span])) for span in spans)
    worst = max(pooled, key=lambda each: each[1].offset, default=None)
    return worst if worst and worst[1].offset > 1 and worst[1].level > 0 else None


def missed_start(estimate: Estimate) -> str:
    """Why curves that were made to start at 1 do not describe these points, if they do not."""
    smallest = float(diameters(estimate.points).min())
    if estimate.fits and smallest > _UNANCHORED:
        return (
            f"the smallest size is {smallest:.3g} µm, so nothing shows that the curve starts at 1 "
            "(8.2). Table 1 asks for sizes from 1 µm. Add smaller ones"
        )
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
