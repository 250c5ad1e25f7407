"""The five components of uncertainty and their sums (8.4.7, 8.4.8)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.samples import Floats

COMPONENTS = ("calibration", "model", "bias", "variability", "flow")
COVERAGE = 2


@dataclass(frozen=True)
class Budget:
    """A component that the data cannot give is None, and so is every sum that it belongs to."""

    u_calibration: float | None
    u_model: float | None
    u_bias: float | None
    u_variability: float | None
    u_flow: float | None
    u_random: float | None
    u_non_random: float | None
    u_combined: float | None
    U: float | None
    #: From the components at hand. The missing ones can only raise it.
    U_at_least: float


def budget_of(terms: Mapping[str, Floats | None], separates: bool) -> Budget:
    """`terms` has each component's value per size distribution; 8.4.1 a takes their RMS."""
    u = {name: None if x is None else math.sqrt(np.mean(x**2)) for name, x in terms.items()}

    def total(*names: str) -> float | None:
        parts = [part for name in names if (part := u[name]) is not None]
        return math.hypot(*parts) if len(parts) == len(names) else None

    if separates:  # Formula 14
        sums = total("model", "variability"), total("calibration", "bias", "flow")
    else:  # Formula 13
        sums = total("model", "variability", "flow"), total("calibration", "bias")
    combined = total(*COMPONENTS)  # Formula 15
    return Budget(
        u["calibration"],
        u["model"],
        u["bias"],
        u["variability"],
        u["flow"],
        *sums,
        combined,
        None if combined is None else COVERAGE * combined,  # Formula 19
        COVERAGE * math.hypot(*(part for part in u.values() if part is not None)),
    )
