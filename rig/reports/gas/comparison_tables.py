"""The tables of a comparison. Laboratories appear under their codes only."""

from collections import Counter
from collections.abc import Iterable, Sequence

from analysis.ilc.comparison import Comparison
from analysis.ilc.converter import Efficiency
from analysis.ilc.scheme import LevelKey
from analysis.ilc.scores import CATEGORIES, Score
from analysis.rounding import beside_limit, fixed
from instruments.config.units import shown
from rig.reports.gas.numbers import fraction
from rig.reports.model import Table

NOT_REPORTED = "not reported"
_MEANINGS = {
    1: "z′ and En satisfactory",
    2: "z′ and En satisfactory, but u above σ_p",
    3: "z′ satisfactory, En not: U is too small",
    4: "z′ questionable, En satisfactory",
    5: "z′ questionable, En not satisfactory",
    6: "z′ unsatisfactory, En satisfactory",
    7: "z′ and En unsatisfactory",
}


def listed(levels: Iterable[LevelKey]) -> str:
    runs: dict[str, list[str]] = {}
    for gas, run in levels:
        runs.setdefault(gas, []).append(str(run))
    return "; ".join(f"{gas} run {', '.join(names)}" for gas, names in runs.items())


def consensus_remarks(comparison: Comparison) -> list[str]:
    """Where the results were too few or too far apart for the scheme's own estimator."""
    levels = [v for v in comparison.levels if v.key not in comparison.scheme.unscored]
    remarks = []
    if medians := [v.key for v in levels if v.is_median and not v.lacks_consensus]:
        remarks.append(
            f"The median is assigned, because u(X) of the consensus exceeds σ_p: {listed(medians)}."
        )
    if lacking := [v.key for v in levels if v.lacks_consensus]:
        remarks.append(
            "Not scored, because the results are too few or too far apart for a consensus with "
            f"u(X) within σ_p: {listed(lacking)}. Name a reference laboratory."
        )
    scored = {(one.gas, one.run) for one in comparison.scores}
    if wild := [key for key in lacking if key in scored]:
        remarks.append(
            "A result that is unsatisfactory in spite of that u(X) is scored all the same, against "
            f"the median: {listed(wild)}."
        )
    return remarks


def rules(comparison: Comparison) -> Table:
    scheme = comparison.scheme
    robust = scheme.estimator
    if scheme.iterations is not None and robust == "algorithm-a":
        robust += f", at most {scheme.iterations} iterations"
    assigned = "the robust consensus, with u = 1.25·s*/√p"
    if any(level.is_median for level in comparison.levels):
        assigned += "; where that u exceeds σ_p, the median, with MADe for s*"
    if scheme.reference_lab is not None:
        along = f"{100 * scheme.homogeneity:g} %"
        assigned = f"laboratory {scheme.reference_lab}, with u widened by {along} for homogeneity"
    rows = [
        ("Equations and tables cited", "those of the JRC's report EUR 29896 EN"),
        ("Assigned values", assigned),
        ("Robust statistics", robust),
    ]
    for gas in comparison.gases:
        sigma_p = scheme.sigma_p[gas]
        rows.append((f"σ_p of {gas}", f"{sigma_p.a:g}·X + {sigma_p.b:g} nmol/mol"))
    rows += [
        ("z′", "(mean − X)/√(σ_p² + u(X)²): satisfactory up to 2, unsatisfactory from 3"),
        ("En", "(mean − X)/√(U² + (2·u(X))²), with U as it was reported: satisfactory below 1"),
        ("Must repeat", "after one unsatisfactory or two questionable z′ for a gas"),
    ]
    if left_out := sorted(
        lab + (f" at {listed([at])}" if at else "") for lab, at in scheme.excluded
    ):
        rows.append(("Left out of r and R", "; ".join(left_out)))
    return Table("Rules", (), rows)


def standing(comparison: Comparison, labs: Sequence[str] = ()) -> Table:
    rows = []
    for lab in labs or comparison.labs:
        counts = Counter(score.category for score in comparison.scores_of(lab))
        repeat, lacking = comparison.must_repeat(lab), comparison.not_reported(lab)
        rows.append((lab, *(counts[n] for n in CATEGORIES), ", ".join(repeat), listed(lacking)))
    header = ("Laboratory", *map(str, CATEGORIES), "Must repeat", "Not reported")
    return Table("Results per category", header, rows)


def meanings() -> Table:
    return Table("What the categories mean", (), list(_MEANINGS.items()))


def shares(comparison: Comparison) -> Table:
    rows = [
        (one.category, _MEANINGS[one.category], one.count, fixed(one.share_percent, 1))
        for one in comparison.shares()
    ]
    return Table("Shares of the categories", ("Category", "Meaning", "Results", "%"), rows)


def categories(comparison: Comparison) -> Table:
    found = {(s.gas, s.run, s.lab): s.category for s in comparison.scores}
    given = {(*result.level, result.lab): "not scored" for result in comparison.results}
    cells, with_scores = given | found, {key[:2] for key in found}
    rows = [
        (
            *level.key,
            f"{fraction(level.assigned, level.unit)} {shown(level.unit)}",
            *(cells.get((*level.key, lab), NOT_REPORTED) for lab in comparison.labs),
        )
        for level in comparison.levels
        if level.scored or level.key in with_scores
    ]
    return Table("Category of each result", ("Gas", "Run", "Assigned", *comparison.labs), rows)


def assigned_values(comparison: Comparison) -> Table:
    rows = [
        (
            *v.key,
            shown(v.unit),
            v.p,
            *(
                fraction(x, v.unit)
                for x in (v.assigned, v.u_assigned, v.sigma_p, v.robust_mean, v.robust_sd)
            ),
            fixed(v.agreement),
            {None: None, True: "yes", False: "NO"}[v.assigned_is_confirmed],
        )
        for v in comparison.levels
    ]
    header = ("Gas", "Run", "Unit", "p", "X", "u(X)", "σ_p", "x*", "s*", "Eq. 4", "At most 2")
    return Table("Assigned values, and their check against the group", header, rows)


def scores(comparison: Comparison, chosen: Iterable[Score]) -> Table:
    levels, rows = {level.key: level for level in comparison.levels}, []
    for s in chosen:
        level = levels[s.gas, s.run]
        amounts = s.mean, s.u, s.U, level.assigned, level.u_assigned, level.sigma_p
        figures = (fraction(x, level.unit) for x in amounts)
        z_prime = beside_limit(s.z_prime, 2 if abs(s.z_prime) < 2.5 else 3)
        en = None if s.en is None else beside_limit(s.en, 1)
        rows.append(
            (
                s.gas,
                s.run,
                s.lab,
                shown(level.unit),
                *figures,
                z_prime,
                en,
                fixed(s.zeta),
                s.category,
            )
        )
    header = ("Gas", "Run", "Lab", "Unit", "Mean", "u", "U", "X", "u(X)", "σ_p", "z′", "En", "ζ")
    return Table("Scores", (*header, "Category"), rows)


def precision(comparison: Comparison) -> Table:
    rows = [
        (
            *v.key,
            shown(v.unit),
            v.p_precision,
            *(
                fraction(x, v.unit)
                for x in (v.group_mean, v.s_r, v.s_R, v.r, v.R, v.R_from_sigma_p)
            ),
        )
        for v in comparison.levels
        if v.scored or v.lacks_consensus
    ]
    header = ("Gas", "Run", "Unit", "p", "Mean", "s_r", "s_R", "r", "R", "R from σ_p")
    return Table("Repeatability and reproducibility (ISO 5725-2)", header, rows)


def findings(comparison: Comparison) -> Table:
    rows = [
        (
            *level.key,
            s.test,
            ", ".join(s.labs),
            fixed(s.value, 3),
            fixed(s.critical_5, 3),
            fixed(s.critical_1, 3),
            s.finding,
        )
        for level in comparison.levels
        for s in level.consistency
        if s.finding and level.scored
    ]
    header = ("Gas", "Run", "Test", "Laboratory", "Statistic", "5 %", "1 %", "Finding")
    return Table("Stragglers and outliers. None is removed unless the rules say so", header, rows)


def converters(found: Iterable[Efficiency]) -> Table:
    rows = [
        (one.lab, one.run, fixed(one.no_fall), fixed(one.no2_rise), fixed(one.percent, 1))
        for one in sorted(found, key=lambda one: one.lab)
    ]
    header = ("Laboratory", "Run", "NO used (nmol/mol)", "NO2 found (nmol/mol)", "Efficiency (%)")
    return Table("Converter efficiency (Equation 3)", header, rows)
