"""The analysis functions of ISO 6143, which give the value x from the response y.

Each is fitted in a well-conditioned form of its own, with parameters c and t = (y − centre)/scale.
`published` turns c into the standard's coefficients b.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from analysis.samples import Floats


@dataclass(frozen=True)
class Model(ABC):
    name: str
    formula: str
    size: int
    #: The number of standards below which the goodness of fit says little.
    advised: int

    def frame(self, y: Floats) -> tuple[float, float]:
        """Centre and scale for these responses."""
        return float(y.min() + y.max()) / 2, float(np.ptp(y)) / 2

    def start(self, t: Floats, x: Floats) -> Floats:
        slope, intercept = np.polyfit(t, x, 1)
        return np.array([intercept, slope, 0.0, 0.0][: self.size])

    @abstractmethod
    def value(self, c: Floats, t: Floats) -> Floats: ...

    @abstractmethod
    def slope(self, c: Floats, t: Floats) -> Floats:
        """∂x/∂t."""

    @abstractmethod
    def gradient(self, c: Floats, t: Floats) -> Floats:
        """∂x/∂c, one row for each t."""

    @abstractmethod
    def published(self, c: Floats, centre: float, scale: float) -> tuple[Floats, Floats]:
        """b, and ∂b/∂c."""


class Polynomial(Model):
    def value(self, c: Floats, t: Floats) -> Floats:
        return self.gradient(c, t) @ c

    def slope(self, c: Floats, t: Floats) -> Floats:
        return self.gradient(c, t)[:, :-1] @ (c[1:] * np.arange(1, self.size))

    def gradient(self, c: Floats, t: Floats) -> Floats:
        return np.asarray(np.vander(t, self.size, increasing=True), dtype=float)

    def published(self, c: Floats, centre: float, scale: float) -> tuple[Floats, Floats]:
        powers = range(self.size)
        expansion = np.array(
            [
                [math.comb(k, j) * (-centre) ** max(k - j, 0) / scale**k for k in powers]
                for j in powers
            ]
        )
        return expansion @ c, expansion


class Power(Model):
    """Mirrored at y = 0, since noise takes the response to zero gas below it."""

    def frame(self, y: Floats) -> tuple[float, float]:
        return 0.0, float(np.abs(y).max())

    @staticmethod
    def _size(t: Floats) -> Floats:
        return np.maximum(np.abs(t), 1e-12)

    def value(self, c: Floats, t: Floats) -> Floats:
        return np.asarray(c[0] + c[1] * t * self._size(t) ** c[2])

    def slope(self, c: Floats, t: Floats) -> Floats:
        return np.asarray(c[1] * (1 + c[2]) * self._size(t) ** c[2])

    def gradient(self, c: Floats, t: Floats) -> Floats:
        power = t * self._size(t) ** c[2]
        return np.column_stack([np.ones_like(t), power, c[1] * power * np.log(self._size(t))])

    def published(self, c: Floats, centre: float, scale: float) -> tuple[Floats, Floats]:
        factor = scale ** -(1 + c[2])
        b1 = c[1] * factor
        jacobian = [[1, 0, 0], [0, factor, -b1 * math.log(scale)], [0, 0, 1]]
        return np.array([c[0], b1, c[2]]), np.array(jacobian)


class Exponential(Model):
    """c0 + c1·(exp(c2·t) − 1)/c2, which unlike the published form holds for a straight line."""

    def value(self, c: Floats, t: Floats) -> Floats:
        return np.asarray(c[0] + c[1] * (np.expm1(c[2] * t) / c[2] if c[2] else t))

    def slope(self, c: Floats, t: Floats) -> Floats:
        return np.asarray(c[1] * np.exp(c[2] * t))

    def gradient(self, c: Floats, t: Floats) -> Floats:
        if abs(c[2]) < 1e-6:
            return np.column_stack([np.ones_like(t), t, c[1] * t**2 / 2])
        rise = np.expm1(c[2] * t) / c[2]
        return np.column_stack([np.ones_like(t), rise, c[1] * (t * np.exp(c[2] * t) - rise) / c[2]])

    def published(self, c: Floats, centre: float, scale: float) -> tuple[Floats, Floats]:
        c0, c1, c2 = c[0], c[1], c[2] or 1e-12
        shift = np.exp(-c2 * centre / scale)
        b1 = c1 / c2 * shift
        jacobian = [
            [1, -1 / c2, c1 / c2**2],
            [0, shift / c2, -b1 * (1 / c2 + centre / scale)],
            [0, 0, 1 / scale],
        ]
        return np.array([c0 - c1 / c2, b1, c2 / scale]), np.array(jacobian)


#: The simplest first.
MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        Polynomial("linear", "x = b0 + b1·y", 2, 3),
        Polynomial("quadratic", "x = b0 + b1·y + b2·y²", 3, 5),
        Power("power", "x = b0 + b1·y^(1 + b2)", 3, 5),
        Exponential("exponential", "x = b0 + b1·exp(b2·y)", 3, 5),
        Polynomial("cubic", "x = b0 + b1·y + b2·y² + b3·y³", 4, 7),
    )
}
AUTO = "auto"
