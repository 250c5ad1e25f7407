"""z′, En and the seven categories (EUR 29896 EN, Equations 1 and 2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from analysis.errors import DataError
from analysis.ilc.robust import algorithm_a
from analysis.ilc.scheme import Scheme


@dataclass(frozen=True)
class Reported:
    """One laboratory's values for one gas in one run. `row` is where the caller found them."""

    gas: str
    run: int | str
    lab: str
    unit: str
    values: tuple[float, ...]
    u: float
    U: float
    row: object = None

    @property
    def mean(self) -> float:
        return fmean(self.values)


@dataclass(frozen=True)
class Score:
    gas: str
    run: int | str
    lab: str
    mean: float
    z_prime: float
    en: float | None
    category: int | None


@dataclass(frozen=True)
class Level:
    """One gas in one run."""

    gas: str
    run: int | str
    unit: str
    assigned: float
    u_assigned: float
    sigma_p: float
    robust_mean: float
    robust_sd: float


def category(z_prime: float, en: float, u_is_too_large: bool) -> int:
    en_is_ok = abs(en) < 1
    if abs(z_prime) <= 2:
        return 3 if not en_is_ok else 2 if u_is_too_large else 1
    return (4 if abs(z_prime) < 3 else 6) + (not en_is_ok)


def score(
    results: Sequence[Reported], reference_lab: str | None, scheme: Scheme
) -> tuple[list[Score], list[Level]]:
    """Without a reference laboratory the assigned values are the robust consensus."""
    groups: dict[tuple[str, int | str], list[Reported]] = {}
    for result in results:
        group = groups.setdefault((result.gas, result.run), [])
        _check(result, group, scheme)
        group.append(result)
    levels = [_level(group, reference_lab, scheme) for group in groups.values()]
    scores = [
        _score(result, level)
        for level, group in zip(levels, groups.values(), strict=True)
        for result in group
        if result.lab != reference_lab
    ]
    return scores, levels


def _check(result: Reported, group: Sequence[Reported], scheme: Scheme) -> None:
    causes = {
        f"there is no σ_p for the gas '{result.gas}'": result.gas not in scheme.sigma_p,
        "an uncertainty is negative": min(result.u, result.U) < 0,
        "U is smaller than u": result.u > result.U,
        f"{result.lab} has this gas and run twice": any(r.lab == result.lab for r in group),
        "the unit differs from that of the others": any(r.unit != result.unit for r in group),
    }
    for cause, applies in causes.items():
        if applies:
            raise DataError(cause, result.row)


def _level(group: Sequence[Reported], reference_lab: str | None, scheme: Scheme) -> Level:
    first = group[0]
    x_star, s_star = algorithm_a([result.mean for result in group])
    if reference_lab is None:
        X, u_X = x_star, 1.25 * s_star / math.sqrt(len(group))
    elif reference := next((r for r in group if r.lab == reference_lab), None):
        X = reference.mean
        u_X = math.hypot(reference.u, scheme.homogeneity * X)
    else:
        cause = f"{first.gas} run {first.run} has no result of the reference, {reference_lab}"
        raise DataError(cause, first.row)
    sigma_p = scheme.sigma_p[first.gas].at(X, first.unit)
    return Level(first.gas, first.run, first.unit, X, u_X, sigma_p, x_star, s_star)


def _score(result: Reported, level: Level) -> Score:
    bias = result.mean - level.assigned
    z_prime = bias / math.hypot(level.sigma_p, level.u_assigned)
    spread = math.hypot(result.U, 2 * level.u_assigned)
    en = bias / spread if spread else None
    found = None if en is None else category(z_prime, en, result.u > level.sigma_p)
    return Score(result.gas, result.run, result.lab, result.mean, z_prime, en, found)
