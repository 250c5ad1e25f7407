"""Whether the samples of one count tell the same story, and what they show of the two legs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from analysis.en13205.counting import Aerosol, Ratio, Spectrum, triples, unsteadiness
from analysis.en13205.plateau import SMALL, Start
from analysis.samples import Floats

#: One sample may always stray this far. The project's own, like the other figures here.
_HARMLESS = 0.08
#: This far none may stray, unless the aerosol is seen to flicker by a seventh of it.
_GROSS = 0.4
#: One dropout moves three deviations. Among this many it cannot move their median.
_OUTVOTING = 12
#: Standard deviations of counting that chance does not reach.
_SURE = 4.5
#: The coarse particles are this share of those at the reference.
_COARSE = 0.02
_CHANNELS_PER_BAND = 6
_FEWEST = 100


@dataclass(frozen=True, eq=False)
class Count:
    """Samples at the reference and behind the sampler in turn, in the channels `D`."""

    D: Floats
    samples: Sequence[Spectrum]

    @cached_property
    def ratio(self) -> Ratio | None:
        return Ratio.bracketed(self.samples)

    @cached_property
    def singles(self) -> list[Ratio]:
        """Of each sample behind the sampler."""
        return [r for triple in triples(self.samples, step=1) if (r := Ratio.bracketed(triple))]

    @cached_property
    def references(self) -> list[float]:
        """The particles above 1 µm per cm³, in each sample at the reference."""
        above = self.D > 1
        found = (
            Aerosol.of(self.D[above], s.rate[above]) for s in self.samples if s.number % 2 == 0
        )
        return [aerosol.per_cm3 if aerosol else 0.0 for aerosol in found]

    @cached_property
    def unsteadiness(self) -> list[float]:
        return unsteadiness(self.samples)

    @cached_property
    def shares(self) -> Floats:
        """What each sample behind the sampler held, against what all of them together predict."""
        if not self.ratio:
            return np.empty(0)
        e = self.ratio.sampled / np.maximum(self.ratio.expected, 1)
        return np.array([(r.sampled.sum() + 1) / (e @ r.expected + 1) for r in self.singles])

    def is_steady(self, stray: float) -> bool:
        """At the reference. `stray` is from `stray_limit`."""
        return all(abs(x) <= max(_HARMLESS, stray) for x in self.unsteadiness)

    def agrees(self, stray: float) -> bool:
        """Behind the sampler. Two bracketed samples differ √3 times as much as one strays."""
        if len(self.shares) < 2:
            return True
        usual = np.median([single.sampled.sum() for single in self.singles]) + 1
        limit = math.hypot(math.sqrt(3) * stray, 6 * math.sqrt(2 / usual))
        return bool(np.ptp(np.log(self.shares)) <= max(_HARMLESS, limit))

    @cached_property
    def coarse_passing(self) -> list[tuple[float, float]]:
        """Per sample: the efficiency for coarse particles over that for the others, with u."""
        if not self.ratio:
            return []
        expected = self.ratio.expected
        coarse = np.cumsum(expected) > (1 - _COARSE) * expected.sum()
        found = []
        for single in self.singles:
            top, rest = _pooled(single, coarse), _pooled(single, ~coarse)
            if top and rest and rest[0] > 0.05:
                found.append((top[0] / rest[0], top[1] / rest[0]))
        return found

    def start(self, flicker: float) -> Start | None:
        """`flicker` is from `flicker_margin`."""
        if not self._line:
            return None
        size, value, u, at_zero, u_zero = self._line
        in_time = flicker / math.sqrt(len(self.singles))
        margins = (math.hypot(_SURE * each, in_time) for each in (u, u_zero))
        return Start(size, value, next(margins), at_zero, next(margins))

    @cached_property
    def _line(self) -> tuple[float, float, float, float, float] | None:
        """Through the small sizes: their mean, the efficiency there and at zero, each with u."""
        if not (ratio := self.ratio):
            return None
        small = (self.D <= SMALL) & ratio.usable
        if small.sum() < 3 or not (level := _pooled(ratio, small)):
            return None
        D, weights = self.D[small], ratio.expected[small]
        size = float(np.average(D, weights=weights))
        spread = float(np.average((D - size) ** 2, weights=weights))
        slope = float((D - size) @ ratio.sampled[small] / weights.sum() / spread)
        return size, *level, level[0] - slope * size, level[1] * math.sqrt(1 + size**2 / spread)

    def bands(self, channels: slice, flicker: float) -> list[tuple[float, float, float]]:
        """For groups of neighbouring channels: the size, the efficiency, and its margin."""
        numbers, found = np.arange(len(self.D))[channels], []
        for band in np.array_split(numbers, max(1, len(numbers) // _CHANNELS_PER_BAND)):
            if self.ratio and (level := _pooled(self.ratio, band)):
                margin = math.hypot(_SURE * level[1], flicker / math.sqrt(len(self.singles)))
                found.append((float(np.median(self.D[band])), level[0], margin))
        return found


def _pooled(ratio: Ratio, channels: NDArray[np.bool_ | np.intp]) -> tuple[float, float] | None:
    """The efficiency over these channels, and its standard uncertainty from counting."""
    sampled, expected = float(ratio.sampled[channels].sum()), float(ratio.expected[channels].sum())
    if expected < _FEWEST:
        return None
    e = sampled / expected
    return e, math.sqrt((sampled + 1) / expected**2 + e**2 / float(ratio.reference[channels].sum()))


def stray_limit(counts: Sequence[Count]) -> float:
    """The most that chance moves one sample, from how much the references flicker.

    The median keeps a dropout from widening its own limit. It uses about a third of the data.
    """
    deviations = np.abs([x for count in counts for x in count.unsteadiness])
    if len(deviations) < 3:
        return _GROSS
    sd = 1.4826 * float(np.median(deviations))
    gross = max(_GROSS, 7 * sd) if len(deviations) >= _OUTVOTING else _GROSS
    return min(gross, sd * float(scipy.special.stdtrit(len(deviations) / 3, 1 - 1e-6)))


def flicker_margin(counts: Sequence[Count]) -> float:
    """The most that chance moves an efficiency from one sample. It falls as their root."""
    logs = [np.log(count.shares) for count in counts if len(count.shares) > 1]
    if not (freedom := sum(len(x) - 1 for x in logs)):
        return math.inf
    sd = math.sqrt(sum(float(x.var()) * len(x) for x in logs) / freedom)
    # Neighbouring samples share a reference, so their mean is less sure than their scatter says.
    return 1.3 * sd * float(scipy.special.stdtrit(freedom, 1 - 1e-4))


def shift_of_slope(first: Count, second: Count, channels: slice) -> tuple[float, float] | None:
    """The relative change of the efficiency on the curve's slope, and its margin.

    It is taken against the smallest third of the sizes, so that a flicker cancels.
    """
    if not first.ratio or not second.ratio:
        return None
    ratios = first.ratio, second.ratio
    numbers = np.arange(len(first.D))[channels]
    numbers = numbers[(ratios[0].usable & ratios[1].usable)[numbers]]
    e = np.array([ratio.sampled[numbers] / ratio.expected[numbers] for ratio in ratios])
    u = np.array([ratio.counting_error()[numbers] for ratio in ratios])
    fine = np.arange(len(numbers)) < len(numbers) // 3
    slope = ~fine & (np.abs(e.mean(axis=0) - 0.5) < 0.3)
    if not all(e[:, part].sum(axis=1).all() for part in (fine, slope)):
        return None
    levels = e[:, slope].sum(axis=1) / e[:, fine].sum(axis=1)
    variance = sum(
        ((u[:, x] ** 2).sum(axis=1) / e[:, x].sum(axis=1) ** 2).sum() for x in (fine, slope)
    )
    return float(levels[1] / levels[0] - 1), _SURE * math.sqrt(variance)
