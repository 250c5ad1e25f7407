"""The uncertainty of a gas diluted with thermal mass-flow controllers (ISO 6145-7)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations


@dataclass(frozen=True)
class Stream:
    """A flow. `u_relative` is an error of its controller's gain, the same at every setting."""

    name: str
    flow: float
    u_relative: float
    u_absolute: float = 0.0


@dataclass(frozen=True)
class Diluted:
    """`shared` holds each contribution that another mixture from the same source has too."""

    value: float
    shared: Mapping[str, float] = field(default_factory=dict)
    own: float = 0.0

    @property
    def u(self) -> float:
        return math.hypot(self.own, *self.shared.values())


def dilute(parent: Diluted, gas: Stream, others: Sequence[Stream], u_zero: float) -> Diluted:
    """x = x_A·q_A / (q_A + Σq), propagated to first order.

    `u_zero` is the uncertainty of the component in the diluent, which is taken to hold none.
    """
    total = gas.flow + sum(stream.flow for stream in others)
    share = gas.flow / total
    x = parent.value * share
    slopes = [(gas, (parent.value - x) / total), *((stream, -x / total) for stream in others)]
    shared = {name: share * part for name, part in parent.shared.items()}
    shared["zero air"] = shared.get("zero air", 0.0) + (1 - share) * u_zero
    shared |= {f"flow {s.name}": slope * s.flow * s.u_relative for s, slope in slopes}
    own = math.hypot(share * parent.own, *(slope * s.u_absolute for s, slope in slopes))
    return Diluted(x, shared, own)


def covariances(mixtures: Sequence[Diluted]) -> dict[tuple[int, int], float]:
    return {
        (i, j): sum(part * second.shared.get(name, 0.0) for name, part in first.shared.items())
        for (i, first), (j, second) in combinations(enumerate(mixtures), 2)
    }
