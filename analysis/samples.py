"""The valid readings of one channel over one period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

#: The share of its values that a mean needs (EN 16450, 7.5.5).
ENOUGH = 0.75


@dataclass(frozen=True)
class Samples:
    """`seconds` count from the start of the period. Flagged readings are already left out."""

    seconds: Floats
    utc: Floats
    values: Floats
    expected: int

    @classmethod
    def of(cls, values: ArrayLike, interval: float = 60.0, expected: int | None = None) -> Self:
        """Evenly spaced values, each stamped at the end of its interval."""
        array = np.asarray(values, dtype=float)
        seconds = interval * np.arange(1.0, len(array) + 1)
        return cls(seconds, seconds, array, len(array) if expected is None else expected)

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> Self:
        """Of parts on one time axis, in its order."""
        seconds, utc, values = (
            np.concatenate([np.empty(0), *(getattr(part, name) for part in parts)])
            for name in ("seconds", "utc", "values")
        )
        return cls(seconds, utc, values, len(values))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def coverage(self) -> float:
        return len(self) / self.expected if self.expected else 0.0

    def mean(self, enough: float = ENOUGH) -> float | None:
        """None where too many values are missing."""
        return float(self.values.mean()) if len(self) and self.coverage >= enough else None

    def at(self, seconds: Floats) -> Floats:
        """Interpolated to other instants of the same period."""
        return np.interp(seconds, self.seconds, self.values)

    def only(self, positions: list[int]) -> Self:
        seconds, utc, values = (a[positions] for a in (self.seconds, self.utc, self.values))
        return replace(self, seconds=seconds, utc=utc, values=values)

    def scaled(self, factor: Floats | float) -> Self:
        return replace(self, values=self.values * factor)

    def block_means(self, length: float, every: float) -> Floats:
        """Means over the first `length` seconds of each `every`, where there are values."""
        if not len(self):
            return self.values
        # A reading describes the interval that it ends, and may be stamped a little late.
        middle = self.seconds - (np.median(np.diff(self.seconds)) / 2 if len(self) > 1 else 0)
        inside = middle % every < length
        _, block = np.unique(middle[inside] // every, return_inverse=True)
        return np.bincount(block, self.values[inside]) / np.bincount(block)
