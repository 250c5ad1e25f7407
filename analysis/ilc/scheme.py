"""A comparison's rules. The defaults are those of the JRC's report EUR 29896 EN."""

from collections.abc import Mapping
from dataclasses import dataclass, field

#: In nmol/mol.
UNITS = {"pmol/mol": 1e-3, "nmol/mol": 1.0, "umol/mol": 1e3, "mmol/mol": 1e6}

RunName = int | str
#: A gas and one of its runs.
LevelKey = tuple[str, RunName]


@dataclass(frozen=True)
class SigmaP:
    """The standard deviation for proficiency assessment, a·X + b, with b in nmol/mol."""

    a: float
    b: float

    def at(self, X: float, unit: str) -> float:
        return self.a * X + self.b / UNITS[unit]


TABLE_4 = {
    "SO2": SigmaP(0.022, 1),
    "CO": SigmaP(0.024, 100),
    "O3": SigmaP(0.020, 1),
    "NO": SigmaP(0.024, 1),
    "NO2": SigmaP(0.020, 1),
}


@dataclass(frozen=True)
class Scheme:
    """Without a `reference_lab` the assigned values are the robust consensus."""

    reference_lab: str | None = None
    sigma_p: Mapping[str, SigmaP] = field(default_factory=lambda: TABLE_4)
    #: Relative standard uncertainty from the gas not being the same all along the line.
    homogeneity: float = 0.003
    #: One of `robust.ESTIMATORS`.
    estimator: str = "algorithm-a"
    #: A cap on Algorithm A, which otherwise runs until it converges.
    iterations: int | None = None
    #: Levels that are measured but not scored, such as NO2 before a titration.
    unscored: frozenset[LevelKey] = frozenset()
    #: Laboratories left out of the precision, at one level or, with None, at all.
    excluded: frozenset[tuple[str, LevelKey | None]] = frozenset()
