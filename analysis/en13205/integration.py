"""Integrals of an efficiency curve against many lognormal mass distributions at once."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from analysis.en13205.conventions import LARGEST, Curve
from analysis.samples import Floats

#: Less than 1e-7 of any distribution of Table 2 lies below this.
SMALLEST = 1e-3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# Panels a tenth wide in ln D resolve the sharpest curve that a fit may take.
_EDGES = np.concatenate([np.linspace(math.log(SMALLEST), -2, 8), np.arange(-1.9, 4.6, 0.1)])


@dataclass(frozen=True)
class Distributions:
    """Lognormal mass distributions A(D_A, σ_A, D)."""

    mmad: Floats
    gsd: Floats

    def __len__(self) -> int:
        return len(self.mmad)

    def z(self, ln_D: Floats) -> Floats:
        """A row per distribution and a column per diameter."""
        return (ln_D - np.log(self.mmad)[:, None]) / np.log(self.gsd)[:, None]


def _density(z: Floats) -> Floats:
    return np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Quadrature:
    """Called with a curve, it gives the sampled mass: a weighted sum for each row of `weights`."""

    diameters: Floats
    weights: Floats

    def __call__(self, curve: Curve) -> Floats:
        return self.weights @ curve(self.diameters)

    @classmethod
    def smooth(cls, A: Distributions, D_max: float = LARGEST, kinks: Iterable[float] = ()) -> Self:
        """Formula 3 by Gauss-Legendre panels in ln D, which end at the `kinks`."""
        edges = np.unique(np.concatenate([_EDGES, np.log([*kinks, D_max])]))
        edges = edges[edges <= np.log(D_max)]
        half = np.diff(edges)[:, None] / 2
        ln_D = (edges[:-1, None] + half * (1 + _NODES)).ravel()
        weights = _density(A.z(ln_D)) / np.log(A.gsd)[:, None] * (half * _WEIGHTS).ravel()
        return cls(np.exp(ln_D), weights)

    @classmethod
    def polygon(cls, A: Distributions, D_p: Floats) -> Self:
        """W_p of Formula 2: the exact integral of A against a polygon that is linear in ln D.

        The polygon is level below the smallest size. It ends at the largest, or at 100 µm.
        """
        z = A.z(np.log(D_p))
        cut = A.z(np.log(np.minimum(D_p, LARGEST)))
        mass = np.diff(scipy.special.ndtr(cut))
        to_upper = (-np.diff(_density(cut)) - z[:, :-1] * mass) / np.diff(z)
        W = np.zeros_like(z)
        W[:, 0] = scipy.special.ndtr(cut[:, 0])
        W[:, :-1] += mass - to_upper
        W[:, 1:] += to_upper
        return cls(D_p, W)
