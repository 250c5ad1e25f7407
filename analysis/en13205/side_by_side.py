"""Efficiencies from specimens and reference probes that sampled one aerosol together (7.9)."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, variance

import numpy as np

from analysis.en13205.points import PLAUSIBLE, Point

#: A catch this far below its run's highest says too little about its position.
_FAINT = 0.1


@dataclass(frozen=True)
class Catch:
    """What one specimen or probe collected, per volume of air, less the blank."""

    holder: str
    is_probe: bool
    position: int
    concentration: float


@dataclass(frozen=True)
class Exposure:
    """One run. Those of one `treatment` differ only in the positions. `like` labels its points."""

    treatment: Hashable
    like: Point
    catches: Sequence[Catch]


def without_blunders(exposure: Exposure) -> Exposure:
    """Less the specimens' catches that no sampler could make: an empty pan, a slipped decimal."""
    probes = [catch.concentration for catch in exposure.catches if catch.is_probe]
    if not probes or (h := fmean(probes)) <= 0:
        return exposure
    low, high = PLAUSIBLE
    kept = [c for c in exposure.catches if c.is_probe or low <= c.concentration / h <= high]
    return replace(exposure, catches=kept)


def position_factors(exposures: Sequence[Exposure]) -> dict[int, float] | None:
    """The concentration at each position against their geometric mean.

    Least squares on ln c = run + holder under that treatment + position. None if the rotation
    does not set the positions apart from the holders.
    """
    rows = [
        (run, (exposure.treatment, "" if c.is_probe else c.holder), c.position, c.concentration)
        for run, exposure in enumerate(exposures)
        for c in exposure.catches
        if c.concentration > _FAINT * max(0, *(each.concentration for each in exposure.catches))
    ]
    positions = sorted({c.position for exposure in exposures for c in exposure.catches})
    if not rows:
        return None

    def indicators(column: int, levels: Sequence[Hashable] = ()) -> list[list[float]]:
        levels = levels or list(dict.fromkeys(row[column] for row in rows))
        return [[float(row[column] == level) for level in levels] for row in rows]

    others = np.hstack([indicators(0), indicators(1)])
    wanted = np.column_stack([indicators(2, positions), np.log([row[3] for row in rows])])
    left = wanted - others @ np.linalg.lstsq(others, wanted, rcond=1e-9)[0]
    if np.linalg.matrix_rank(left[:, :-1], tol=1e-6) < len(positions) - 1:
        return None
    effects = np.linalg.lstsq(left[:, :-1], left[:, -1], rcond=1e-9)[0]
    return dict(zip(positions, map(float, np.exp(effects - effects.mean())), strict=True))


def efficiencies_of(exposure: Exposure, factors: dict[int, float] | None) -> list[Point]:
    """Formula 1, with the effect of the positions taken out. Empty without a reference."""
    probes = _levelled(exposure, factors, probes=True)
    if not probes or (h := fmean(probes.values())) <= 0:
        return []
    return [
        replace(exposure.like, specimen=c.holder, efficiency=g / h, position=str(c.position))
        for c, g in _levelled(exposure, factors, probes=False).items()
    ]


def reference_scatter(
    exposures: Sequence[Exposure], factors: dict[int, float] | None
) -> float | None:
    """The relative standard deviation of a run's reference concentration, pooled (7.7)."""
    runs = [list(_levelled(exposure, factors, probes=True).values()) for exposure in exposures]
    variances = [variance(h) / len(h) / fmean(h) ** 2 for h in runs if len(h) > 1 and sum(h) > 0]
    return math.sqrt(fmean(variances)) if variances else None


def _levelled(
    exposure: Exposure, factors: dict[int, float] | None, probes: bool
) -> dict[Catch, float]:
    return {
        catch: catch.concentration / (factors[catch.position] if factors else 1.0)
        for catch in exposure.catches
        if catch.is_probe == probes
    }
