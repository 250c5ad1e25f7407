"""A whole comparison: from what was reported to assigned values, scores and precision."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analysis.errors import DataError
from analysis.ilc.consistency import Statistic, consistency
from analysis.ilc.converter import Efficiency, efficiencies
from analysis.ilc.homogeneity import u_assigned
from analysis.ilc.precision import limit, precision
from analysis.ilc.results import Reported, by_level
from analysis.ilc.robust import median_and_made, robust_estimate, u_of_robust_mean
from analysis.ilc.scheme import LevelKey, RunName, Scheme
from analysis.ilc.scores import (
    CATEGORIES,
    MOST_POINTS,
    UNSATISFACTORY,
    Score,
    penalty_points,
    score,
)

#: The |z′| that counts without a consensus where u(X) rests on a single difference.
_WILD_AMONG_THREE = 6.0


@dataclass(frozen=True)
class Level:
    """One gas in one run. `agreement` is the left side of Equation 4, for a reference value."""

    gas: str
    run: RunName
    unit: str
    scored: bool
    assigned: float
    u_assigned: float
    sigma_p: float
    p: int
    robust_mean: float
    robust_sd: float
    agreement: float | None
    assigned_is_confirmed: bool | None
    p_precision: int
    group_mean: float | None
    s_r: float | None
    robust_s_r: float | None
    s_R: float | None
    r: float | None
    R: float | None
    R_from_sigma_p: float | None
    consistency: tuple[Statistic, ...]
    #: Whether the consensus is the median, because u(X) of the scheme's estimator exceeds σ_p.
    is_median: bool = False
    #: Whether even the median is that uncertain, so that only a wild result is scored.
    lacks_consensus: bool = False

    @property
    def key(self) -> LevelKey:
        return self.gas, self.run


@dataclass(frozen=True)
class Share:
    category: int
    count: int
    share_percent: float | None


@dataclass(frozen=True)
class Comparison:
    """`labs` are the participants: everyone but the reference."""

    scheme: Scheme
    labs: tuple[str, ...]
    results: tuple[Reported, ...]
    levels: tuple[Level, ...]
    scores: tuple[Score, ...]
    converters: tuple[Efficiency, ...]

    @property
    def gases(self) -> list[str]:
        return list(dict.fromkeys(level.gas for level in self.levels))

    def scores_of(self, lab: str, gas: str | None = None) -> list[Score]:
        return [s for s in self.scores if s.lab == lab and gas in (None, s.gas)]

    def shares(self) -> list[Share]:
        counts = Counter(s.category for s in self.scores if s.category)
        total = counts.total()
        return [Share(n, counts[n], 100 * counts[n] / total if total else None) for n in CATEGORIES]

    def must_repeat(self, lab: str) -> list[str]:
        """The gases with one unsatisfactory or two questionable z′."""
        return [g for g in self.gases if penalty_points(self.scores_of(lab, g)) > MOST_POINTS]

    def not_reported(self, lab: str) -> list[LevelKey]:
        given = {result.level for result in self.results if result.lab == lab}
        return [level.key for level in self.levels if level.scored and level.key not in given]


def compare(
    results: Iterable[Reported],
    scheme: Scheme,
    labs: Iterable[str] = (),
    titrations: Sequence[tuple[RunName, RunName]] | None = None,
) -> Comparison:
    """`labs` may name participants who reported nothing at all."""
    groups = by_level(results)
    levels = [_level(group, scheme) for group in groups.values()]
    scores = [one for level in levels for one in _scores(level, groups[level.key], scheme)]
    checked = tuple(result for group in groups.values() for result in group)
    everyone = {*labs, *(result.lab for result in checked)}
    return Comparison(
        scheme,
        tuple(sorted(lab for lab in everyone if lab != scheme.reference_lab)),
        checked,
        tuple(levels),
        tuple(scores),
        tuple(efficiencies(groups, titrations)),
    )


def _scores(level: Level, group: Sequence[Reported], scheme: Scheme) -> list[Score]:
    """Too wide a u(X) can hide a bad result, but it cannot make a good one unsatisfactory."""
    participants = (result for result in group if result.lab != scheme.reference_lab)
    scores = [score(one, level.assigned, level.u_assigned, level.sigma_p) for one in participants]
    if level.scored:
        return scores
    if not level.lacks_consensus or level.key in scheme.unscored:
        return []
    least = _WILD_AMONG_THREE if level.p <= 3 else 0.0
    return [one for one in scores if one.signal == UNSATISFACTORY and abs(one.z_prime) >= least]


def far_below_zero(results: Iterable[Reported], scheme: Scheme) -> set[LevelKey]:
    """The levels that `compare` refuses because σ_p is not above zero at their assigned value."""
    found = set()
    for key, group in by_level(results).items():
        means = [result.mean for result in group if scheme.reference_lab in (None, result.lab)]
        if means and key[0] in scheme.sigma_p:
            X = _consensus(means, group[0], scheme)[0] if means[1:] else means[0]
            if scheme.sigma_p[key[0]].at(X, group[0].unit) <= 0:
                found.add(key)
    return found


def _consensus(
    means: Sequence[float], first: Reported, scheme: Scheme
) -> tuple[float, float, bool, bool]:
    """X, u(X), whether X is the median, and whether u(X) exceeds σ_p even so.

    Among few results, a wild one widens u(X) so far that its own z′ stays satisfactory.
    """
    x_star, s_star = robust_estimate(means, scheme.estimator, scheme.iterations)
    median, MADe = median_and_made(means)
    u_star, u_median = (u_of_robust_mean(s, len(means)) for s in (s_star, MADe))
    if u_star <= (sigma_p := scheme.sigma_p[first.gas].at(median, first.unit)):
        return x_star, u_star, False, False
    return median, u_median, True, u_median > sigma_p


def _level(group: Sequence[Reported], scheme: Scheme) -> Level:
    first, p = group[0], len(group)
    if first.gas not in scheme.sigma_p:
        known = ", ".join(scheme.sigma_p)
        cause = f"there is no σ_p for the gas '{first.gas}', only for {known}. Set one for it"
        raise DataError(cause, first.row)
    means = [result.mean for result in group]
    x_star, s_star = robust_estimate(means, scheme.estimator, scheme.iterations)
    u_star = u_of_robust_mean(s_star, p)
    agreement, is_median, lacks_consensus = None, False, False
    if scheme.reference_lab is None:
        X, u_X, is_median, lacks_consensus = _consensus(means, first, scheme)
    else:
        X, u_X = _reference_value(group, scheme)
        if p > 1 and (spread := math.hypot(u_star, u_X)):
            agreement = abs(x_star - X) / spread
    sigma_p = scheme.sigma_p[first.gas].at(X, first.unit)
    if sigma_p <= 0:
        cause = f"{first.gas} run {first.run} is assigned {X:g}, where σ_p is not above zero"
        raise DataError(cause, first.row)
    cells = {
        result.lab: result.values
        for result in group
        if not {(result.lab, None), (result.lab, result.level)} & scheme.excluded
    }
    found = precision(list(cells.values()))
    # A laboratory that is alone would be scored against itself.
    has_assigned = scheme.reference_lab is not None or (p > 1 and not lacks_consensus)
    return Level(
        gas=first.gas,
        run=first.run,
        unit=first.unit,
        scored=has_assigned and first.level not in scheme.unscored,
        assigned=X,
        u_assigned=u_X,
        sigma_p=sigma_p,
        p=p,
        robust_mean=x_star,
        robust_sd=s_star,
        agreement=agreement,
        assigned_is_confirmed=None if agreement is None else agreement <= 2,
        p_precision=found.p,
        group_mean=found.m,
        s_r=found.s_r,
        robust_s_r=found.robust_s_r,
        s_R=found.s_R,
        r=found.r,
        R=found.R,
        R_from_sigma_p=limit(sigma_p, found.p - 1),
        consistency=tuple(consistency(cells)),
        is_median=is_median,
        lacks_consensus=lacks_consensus,
    )


def _reference_value(group: Sequence[Reported], scheme: Scheme) -> tuple[float, float]:
    lab, first = scheme.reference_lab, group[0]
    reference = next((result for result in group if result.lab == lab), None)
    if reference is None:
        raise DataError(
            f"{first.gas} run {first.run} has no result of the reference laboratory {lab}. "
            "Add it, or remove the run",
            first.row,
        )
    if reference.u is None:
        raise DataError(f"the reference laboratory {lab} has no u here. Add it", reference.row)
    return reference.mean, u_assigned(reference.mean, reference.u, scheme.homogeneity)
