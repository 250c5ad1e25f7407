"""What a validation case is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Comparison:
    """Without a `tolerance` the two must be equal. Nothing obtained never agrees."""

    quantity: str
    expected: object
    obtained: object
    tolerance: float | None = None

    @property
    def agrees(self) -> bool:
        if self.tolerance is None:
            return self.expected == self.obtained
        if not (isinstance(self.expected, int | float) and isinstance(self.obtained, int | float)):
            return False
        return abs(self.obtained - self.expected) <= self.tolerance * (1 + 1e-9)


@dataclass(frozen=True)
class Case:
    """`source` says where its expected values come from. `run` gets an empty folder."""

    name: str
    source: str
    run: Callable[[Path], Iterable[Comparison]]
