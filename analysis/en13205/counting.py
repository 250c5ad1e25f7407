"""Efficiencies from a sizer's counts behind the sampler and behind the reference probe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analysis.en13205.points import Point, Scatter
from analysis.samples import Floats

#: With fewer counts in the reference, a ratio is biased by more than a tenth.
FEWEST_COUNTS = 10


@dataclass(frozen=True)
class Spectrum:
    """One sample. Behind the sampler its `number` is odd, and at the reference even."""

    number: int
    time: float
    #: The sample time less the dead time, in seconds.
    live: float
    counts: Floats

    @property
    def rate(self) -> Floats:
        return self.counts / self.live


@dataclass(frozen=True)
class Ratio:
    """Per channel: the counts behind the sampler, and those that the reference would have given."""

    sampled: Floats
    expected: Floats
    #: The counts that would give `expected` its relative variance.
    reference: Floats

    @classmethod
    def of_totals(cls, sampler: Sequence[Spectrum], reference: Sequence[Spectrum]) -> Self:
        """For samples whose order is not known. Nothing cancels a drift."""
        counts = np.sum([sample.counts for sample in reference], axis=0)
        times = sum(sample.live for sample in sampler) / sum(sample.live for sample in reference)
        return cls(np.sum([sample.counts for sample in sampler], axis=0), counts * times, counts)

    @classmethod
    def bracketed(cls, samples: Sequence[Spectrum]) -> Self | None:
        """Each sampler's sample against the references either side of it, interpolated in time.

        A drift that is linear over three samples cancels. A sample that lacks a side is unused.
        """
        weights, used = dict.fromkeys((sample.number for sample in samples), 0.0), []
        for before, sample, after in triples(samples, step=1):
            late = (sample.time - before.time) / (after.time - before.time)
            weights[before.number] += (1 - late) * sample.live / before.live
            weights[after.number] += late * sample.live / after.live
            used.append(sample.counts)
        if not used:
            return None
        w, counts = np.array(list(weights.values())), np.array([s.counts for s in samples])
        expected, variance = w @ counts, w**2 @ counts
        return cls(np.sum(used, axis=0), expected, expected**2 / np.maximum(variance, 1e-300))

    @property
    def usable(self) -> NDArray[np.bool_]:
        return self.reference >= FEWEST_COUNTS

    def counting_error(self) -> Floats:
        """The larger of the reference's relative error and the efficiency's absolute one.

        The sampler's own relative error has no bound where it passes nothing, so 7.6 is read
        against the concentration in the chamber. An empty channel has an error of 1.
        """
        expected, reference = np.maximum(self.expected, 1), np.maximum(self.reference, 1)
        e = self.sampled / expected
        return np.sqrt(np.maximum(1 / reference, e / expected + e**2 / reference))

    def points(self, D: Floats, relative_u: Floats | None, like: Point) -> list[Point]:
        """A point for each usable channel, which takes its labels from `like`."""
        return [
            replace(
                like,
                diameter_um=float(D[n]),
                efficiency=float(self.sampled[n] / self.expected[n]),
                u_diameter_um=None if relative_u is None else float(D[n] * relative_u[n]),
                scatter=Scatter(0, 1 / self.expected[n], 1 / math.sqrt(self.reference[n])),
            )
            for n in np.flatnonzero(self.usable)
        ]


def triples(samples: Sequence[Spectrum], step: int) -> list[tuple[Spectrum, ...]]:
    """Every three samples `step` apart that begin with a reference."""
    by_number = {sample.number: sample for sample in samples}
    wanted = ([n, n + step, n + 2 * step] for n in by_number if n % 2 == 0)
    return [tuple(by_number[n] for n in ns) for ns in wanted if all(n in by_number for n in ns)]


def unsteadiness(samples: Sequence[Spectrum]) -> list[float]:
    """What bracketing leaves of the variation in time, as relative deviations.

    Each reference is compared with its two neighbours; with only two, they with each other.
    A sample that is missing between them may have been an outage, which no bracket spans.
    """
    present = {sample.number for sample in samples}
    totals = [
        [sample.rate.sum() for sample in triple]
        for triple in triples(samples, step=2)
        if {triple[1].number - 1, triple[1].number + 1} <= present
    ]
    if totals:
        return [(2 * b / (a + c) - 1) / math.sqrt(1.5) for a, b, c in totals if a + c > 0]
    ends = [(a.rate.sum(), c.rate.sum()) for a, _, c in triples(samples, step=1)]
    return [math.sqrt(2) * (a - c) / (a + c) for a, c in ends if a + c > 0]


@dataclass(frozen=True)
class Aerosol:
    """By number. The mass is that of spheres of 1 g/cm³, at the sizer's nominal 1 l/min."""

    per_cm3: float
    mg_per_m3: float
    mean_um: float
    mode_um: float
    gsd: float

    @classmethod
    def of(cls, D: Floats, rate: Floats) -> Self | None:
        if rate.sum() <= 0:
            return None
        per_cm3 = rate * 60 / 1000
        ln_mean = np.average(np.log(D), weights=rate)
        spread = math.sqrt(np.average((np.log(D) - ln_mean) ** 2, weights=rate))
        mass = float(per_cm3 @ D**3) * math.pi / 6 / 1000
        mode = float(D[np.argmax(rate)])
        return cls(float(per_cm3.sum()), mass, math.exp(ln_mean), mode, math.exp(spread))


def variation_percent(values: Sequence[float]) -> float | None:
    """The relative standard deviation."""
    if len(values) < 2 or np.mean(values) <= 0:
        return None
    return float(100 * np.std(values, ddof=1) / np.mean(values))
