"""The rows of a gas programme, as in Table 3 of EUR 29896 EN."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from instruments.config import units
from instruments.gas.capabilities import Mixture
from instruments.gas.fractions import describe, known_gas, parse_fraction


@dataclass(frozen=True)
class Level:
    """What the analysers should see, in nmol/mol. A pause has no gases, and zero air zeros."""

    gases: Mapping[str, float] = field(default_factory=dict)
    pause: float = 0.0

    @property
    def is_zero(self) -> bool:
        return not any(self.gases.values())

    @property
    def mixture(self) -> Mixture:
        """To leave NO2, as much ozone and as much more NO must be dosed."""
        doses = dict(self.gases)
        if no2 := doses.pop("NO2", 0.0):
            doses |= {"NO": doses.get("NO", 0.0) + no2, "O3": no2}
        return {gas: fraction for gas, fraction in doses.items() if fraction}

    @property
    def measured(self) -> list[str]:
        """NO and NO2 are always measured together."""
        both = ["NO", "NO2"] if {"NO", "NO2"} & set(self.gases) else []
        return list(dict.fromkeys([*both, *self.gases]))

    def __str__(self) -> str:
        if self.is_zero:
            return "pause on zero air" if self.pause else "zero air"
        return ", ".join(describe(gas, x) for gas, x in self.gases.items() if x)


@dataclass(frozen=True)
class Stage:
    """A level in its place in a test, and the steps that record its means."""

    name: str
    level: Level
    means: tuple[str, ...]

    @staticmethod
    def of(name: str, level: Level) -> "Stage":
        """With one mean, of the same name."""
        return Stage(name, level, (name,))

    @property
    def start(self) -> str:
        """The step that makes its gas."""
        return f"{self.name}: generate"


def means_of(stages: Sequence[Stage]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for stage in stages for name in stage.means))


def read_levels(rows: object) -> tuple[Level, ...]:
    if not isinstance(rows, list | tuple) or not rows:
        raise ValueError("expected a list of rows such as '- {NO: 135 nmol/mol}'")
    levels = []
    for number, row in enumerate(rows, 1):
        try:
            levels.append(row if isinstance(row, Level) else _level(row))
        except ValueError as error:
            raise ValueError(f"row {number}: {error}") from error
    return tuple(levels)


def _level(row: object) -> Level:
    if not isinstance(row, dict) or not row:
        raise ValueError("write it like {NO: 135 nmol/mol}, {zero: [CO, SO2]} or {pause: 2 h}")
    if len(row) > 1 and {"pause", "zero"} & set(row):
        raise ValueError("`pause` and `zero` stand alone in their row")
    if "pause" in row:
        if (seconds := units.parse(row["pause"], "s")) <= 0:
            raise ValueError("a pause must last some time")
        return Level(pause=seconds)
    if "zero" in row:
        names = row["zero"] if isinstance(row["zero"], list) else [row["zero"]]
        return Level(dict.fromkeys(map(known_gas, names or [""]), 0.0))
    gases = {known_gas(name): parse_fraction(text) for name, text in row.items()}
    if len(gases) < len(row) or min(gases.values()) < 0:
        raise ValueError("give each gas once, and no level below zero")
    if gases.get("O3") and (gases.get("NO") or gases.get("NO2")):
        raise ValueError(
            "O3 cannot stand beside NO or NO2: a titration needs NO in excess, which leaves no "
            "O3. Give the NO that is left and the NO2 that is made"
        )
    return Level(gases)


def run_numbers(levels: Sequence[Level]) -> list[dict[str, int]]:
    """Each gas counts its own runs, from 0 if the first is zero air and else from 1."""
    following: Counter[str] = Counter()
    numbers = []
    for level in levels:
        runs = {gas: following[gas] or int(not level.is_zero) for gas in level.measured}
        for gas, run in runs.items():
            following[gas] = run + 1
        numbers.append(runs)
    return numbers
