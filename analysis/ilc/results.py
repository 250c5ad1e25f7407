"""What the laboratories reported, checked and sorted into levels."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean

from analysis.errors import DataError
from analysis.ilc.scheme import UNITS, LevelKey, RunName


@dataclass(frozen=True)
class Reported:
    """One laboratory's values for one gas in one run. `row` is where the caller found them."""

    gas: str
    run: RunName
    lab: str
    unit: str
    values: tuple[float, ...]
    u: float | None
    U: float | None
    row: object = None

    @property
    def mean(self) -> float:
        return fmean(self.values)

    @property
    def level(self) -> LevelKey:
        return self.gas, self.run

    def in_unit(self, unit: str) -> "Reported":
        factor = UNITS[self.unit] / UNITS[unit]
        u, U = (None if x is None else x * factor for x in (self.u, self.U))
        return replace(self, unit=unit, values=tuple(x * factor for x in self.values), u=u, U=U)


def by_level(results: Iterable[Reported]) -> dict[LevelKey, list[Reported]]:
    """Each gas in the unit of its first result, and its numbered runs in rising order."""
    levels: dict[LevelKey, dict[str, Reported]] = {}
    units: dict[str, str] = {}
    for result in results:
        group = levels.setdefault(result.level, {})
        _check(result, group.get(result.lab))
        group[result.lab] = result.in_unit(units.setdefault(result.gas, result.unit))
    gases = list(units)

    def order(key: LevelKey) -> tuple[int, float]:
        return gases.index(key[0]), key[1] if isinstance(key[1], int) else float("inf")

    return {key: list(levels[key].values()) for key in sorted(levels, key=order)}


def _check(result: Reported, earlier: Reported | None) -> None:
    u, U, cause = result.u, result.U, ""
    if result.unit not in UNITS:
        cause = f"unknown unit '{result.unit}'. Use one of {', '.join(UNITS)}"
    elif (u or 0) < 0 or (U or 0) < 0:
        cause = "an uncertainty is negative. Give u and U without a sign"
    elif u is not None and U is not None and u > U:
        cause = f"U = {U:g} is smaller than u = {u:g}. The two may be swapped"
    elif earlier:
        first = f", first at {earlier.row}" if earlier.row else ""
        cause = (
            f"duplicate row: {result.lab} has {result.gas} run {result.run} twice{first}. "
            "Remove one"
        )
    if cause:
        raise DataError(cause, result.row)
