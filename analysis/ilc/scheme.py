"""A comparison's rules. The defaults are those of the JRC's report EUR 29896 EN."""

from collections.abc import Mapping
from dataclasses import dataclass, field

#: In nmol/mol.
UNITS = {"nmol/mol": 1.0, "umol/mol": 1e3}


@dataclass(frozen=True)
class SigmaP:
    """The standard deviation for proficiency assessment, a·X + b, with b in nmol/mol."""

    a: float
    b: float

    def at(self, X: float, unit: str) -> float:
        return self.a * abs(X) + self.b / UNITS[unit]


_TABLE_4 = {
    "SO2": SigmaP(0.022, 1),
    "CO": SigmaP(0.024, 100),
    "O3": SigmaP(0.020, 1),
    "NO": SigmaP(0.024, 1),
    "NO2": SigmaP(0.020, 1),
}


@dataclass(frozen=True)
class Scheme:
    sigma_p: Mapping[str, SigmaP] = field(default_factory=lambda: _TABLE_4)
    #: Relative standard uncertainty from the gas not being the same all along the line.
    homogeneity: float = 0.003
