"""Measured efficiencies (Formula 1), and their grouping by size and by flow rate."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TypeVar

import numpy as np

from analysis.errors import DataError
from analysis.samples import Floats

#: Flows within this share of each other are one setting (7.12).
FLOW_TOLERANCE = 0.02
_SAME_SIZE = 1.03
#: No efficiency lies outside these, even with noise and a blank taken off.
PLAUSIBLE = (-0.25, 3.0)

Key = TypeVar("Key")


@dataclass(frozen=True)
class Scatter:
    """A point's random error: its variance at efficiency E is u² + per_count·E + (relative·E)²."""

    u: float = 0.0
    per_count: float = 0.0
    relative: float = 0.0
    #: False if it gives only the weights, so that the size must come from the residuals.
    is_absolute: bool = True

    def variance(self, E: float) -> float:
        # An empty channel still tells no more than that it held less than about one particle.
        counted = self.per_count * max(E, self.per_count)
        return self.u**2 + counted + (self.relative * E) ** 2


@dataclass(frozen=True)
class Point:
    specimen: str
    diameter_um: float
    efficiency: float
    repeat: str = ""
    flow_lpm: float | None = None
    condition: str = ""
    u_diameter_um: float | None = None
    scatter: Scatter | None = None
    position: str = ""


def grouped(points: Iterable[Point], key: Callable[[Point], Key]) -> dict[Key, list[Point]]:
    groups = defaultdict(list)
    for point in points:
        groups[key(point)].append(point)
    return dict(groups)


def diameters(points: Iterable[Point]) -> Floats:
    return np.array([point.diameter_um for point in points])


def efficiencies(points: Iterable[Point]) -> Floats:
    return np.array([point.efficiency for point in points])


def by_size(points: Iterable[Point]) -> list[list[Point]]:
    """In rising order. Sizes within 3 % are one test size, unless one series tells them apart."""
    sizes: list[list[Point]] = []
    series: set[tuple[str, str]] = set()
    for diameter, same in sorted(grouped(points, lambda point: point.diameter_um).items()):
        here = {(point.specimen, point.repeat) for point in same}
        if not sizes or diameter > sizes[-1][0].diameter_um * _SAME_SIZE or series & here:
            sizes.append([])
            series = set()
        sizes[-1] += same
        series |= here
    return sizes


def size_uncertainty(points: Iterable[Point]) -> Callable[[Floats], Floats] | None:
    """u(D)/D as a function of D, if every test size has one."""
    known = []
    for same in by_size(points):
        shares = [p.u_diameter_um / p.diameter_um for p in same if p.u_diameter_um is not None]
        if not shares:
            return None
        known.append((np.log(same[0].diameter_um), fmean(shares)))
    ln_D, relative = np.array(known).T
    return lambda D: np.interp(np.log(D), ln_D, relative)


def nominal_flow(points: Sequence[Point], stated: float | None) -> float | None:
    """Q0. If none is stated: the only flow, or the middle one of three."""
    if stated is not None:
        return stated
    flows = list(_levels(point for point in points if point.flow_lpm is not None))
    if len(flows) not in (0, 1, 3):
        listed = ", ".join(f"{flow:.4g}" for flow in flows)
        raise DataError(f"which of {listed} l/min is the nominal flow? Give --nominal-flow")
    return flows[len(flows) // 2] if flows else None


def by_flow(
    points: Sequence[Point], Q0: float | None
) -> tuple[list[Point], dict[float, list[Point]]]:
    """The points at the nominal flow or without any, and those at each other flow."""

    def is_nominal(point: Point) -> bool:
        Q = point.flow_lpm
        return Q is None or Q0 is None or abs(Q / Q0 - 1) <= FLOW_TOLERANCE + 1e-9

    groups = grouped(points, is_nominal)
    return groups.get(True, []), _levels(groups.get(False, []))


def _levels(points: Iterable[Point]) -> dict[float, list[Point]]:
    levels: list[list[Point]] = []
    lowest = 0.0
    for flow, same in sorted(grouped(points, lambda point: point.flow_lpm or 0.0).items()):
        if not levels or flow > lowest * (1 + 2 * FLOW_TOLERANCE):
            levels.append([])
            lowest = flow
        levels[-1] += same
    return {round(fmean(p.flow_lpm or 0.0 for p in level), 9): level for level in levels}
