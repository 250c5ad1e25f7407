"""Clause 8 as a whole: from measured efficiencies to bias and expanded uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.en13205 import flow
from analysis.en13205.budget import Budget, budget_of
from analysis.en13205.conventions import Convention
from analysis.en13205.curve_method import Integrator, by_curves
from analysis.en13205.cut import Cut, cut_of
from analysis.en13205.estimate import Estimate
from analysis.en13205.forms import FORMS, candidates
from analysis.en13205.integration import Distributions, Quadrature
from analysis.en13205.plateau import missed_start
from analysis.en13205.points import Point, by_flow, diameters, efficiencies, grouped, nominal_flow
from analysis.en13205.polygon import Polygon
from analysis.en13205.polygonal_method import by_polygon
from analysis.en13205.table2 import Span, of_interest
from analysis.errors import DataError
from analysis.samples import Floats

#: 8.4.5.
FEWEST_SPECIMENS = 6
#: 9.9.
NOTABLE_BIAS = 0.1
_WHY_MISSING = {
    "calibration": "the uncertainty of the diameters is not given",
    "model": "there are no repeats to show the scatter",
    "variability": f"fewer than {FEWEST_SPECIMENS} specimens have a complete set of data",
    "flow": "no other flow than the nominal one gave a result",
}


@dataclass(frozen=True)
class Settings:
    convention: Convention
    method: str = "curve"
    #: A name in `forms.FORMS`. Without one, the best form is chosen.
    model: str | None = None
    nominal_flow: float | None = None
    #: The flow from which users of the sampler compute a concentration: `actual` or `nominal`.
    flow_basis: str = "actual"
    #: c of Formula 5.
    correction: float = 1.0
    delta_flow_set: float = 0.05
    delta_pump: float = 0.05
    mmads: Span | None = None
    gsds: Span | None = None
    #: EN 13205-1's limit on U, which the user must supply.
    limit: float | None = None
    #: Whether the sampler is known not to start at an efficiency of 1 (8.2).
    plateau: bool = False

    @property
    def declares_plateau(self) -> bool:
        return self.plateau or bool(self.model and FORMS[self.model].has_plateau)


@dataclass(frozen=True)
class Condition:
    """The result at one value of the influence variables."""

    name: str
    nominal: Estimate
    other_flows: Mapping[float, Estimate]
    cut: Cut
    #: Each component's value per size distribution. `bias` keeps its sign.
    terms: Mapping[str, Floats | None]
    bias: Floats
    budget: Budget
    q: Floats | None
    best_flow: flow.BestFlow | None
    #: What forbids a verdict.
    problems: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def missing(self) -> dict[str, str]:
        """The components that the data cannot give, and why."""
        return {name: _WHY_MISSING[name] for name, term in self.terms.items() if term is None}


@dataclass(frozen=True)
class Evaluation:
    settings: Settings
    nominal_flow: float | None
    distributions: Distributions
    conditions: Sequence[Condition]
    #: The points of a separate experiment on the inlet.
    inlet: Sequence[Point] = ()

    @property
    def worst(self) -> Condition:
        """Formula 17, for when the influence values cannot be told apart in use."""
        return max(self.conditions, key=lambda condition: condition.budget.U_at_least)

    @property
    def U(self) -> float | None:
        """None unless every condition has one that can be trusted."""
        is_known = all(c.budget.U is not None and not c.problems for c in self.conditions)
        return self.worst.budget.U if is_known else None

    def beyond(self, condition: Condition) -> list[tuple[float, float, float]]:
        """MMAD, GSD and bias of the distributions whose bias exceeds ±0.1 (9.9)."""
        rows = zip(self.distributions.mmad, self.distributions.gsd, condition.bias, strict=True)
        return [(float(m), float(g), float(b)) for m, g, b in rows if abs(b) > NOTABLE_BIAS]


Estimates = tuple[Estimate, dict[float, Estimate]]


def evaluate(
    points: Sequence[Point],
    settings: Settings,
    inlet: Sequence[Point] = (),
    integrator: Integrator = Quadrature.smooth,
) -> Evaluation:
    """With `inlet`, the points are the internal penetration, and the two are multiplied (6.2)."""
    if not points:
        raise DataError("there are no efficiencies to evaluate")
    A = of_interest(settings.convention, settings.mmads, settings.gsds)
    Q0 = nominal_flow(points, settings.nominal_flow)
    estimates = {
        name: _estimates(name, own, polygon, settings, Q0, A, integrator)
        for name, (own, polygon) in _paired(points, inlet).items()
    }
    exponents = {
        name: q
        for name, (nominal, others) in estimates.items()
        if Q0 and (q := flow.flow_exponent(nominal, others, Q0)) is not None
    }
    # A run that merely missed the nominal flow must not displace a real test of the flow.
    exponents = {
        name: q
        for name, q in exponents.items()
        if Q0 and any(abs(Q / Q0 - 1) >= flow.LEAST_EXCURSION for Q in estimates[name][1])
    } or exponents
    conditions = [_condition(name, estimates, exponents, settings, Q0) for name in estimates]
    return Evaluation(settings, Q0, A, conditions, inlet)


def crossing_limit(evaluation: Evaluation, points: Sequence[Point]) -> list[str]:
    """The conditions whose U would lie on the other side of its limit with these points."""
    if (limit := evaluation.settings.limit) is None:
        return []
    other = evaluate(points, evaluation.settings, evaluation.inlet)
    return [
        a.name
        for a, b in zip(evaluation.conditions, other.conditions, strict=True)
        if (a.budget.U_at_least > limit) != (b.budget.U_at_least > limit)
    ]


def _paired(
    points: Sequence[Point], inlet: Sequence[Point]
) -> dict[str, tuple[list[Point], Polygon | None]]:
    """Each condition's points and inlet. What was tested under one condition serves for all."""
    inner = grouped(points, lambda point: point.condition)
    outer = {name: Polygon.of(own) for name, own in grouped(inlet, lambda p: p.condition).items()}
    if len(inner) == 1 and outer:
        return {name or points[0].condition: (list(points), own) for name, own in outer.items()}
    if len(outer) <= 1:
        return {name: (own, next(iter(outer.values()), None)) for name, own in inner.items()}
    if set(inner) != set(outer):
        raise DataError("the inlet and the penetration were tested under different conditions")
    return {name: (own, outer[name]) for name, own in inner.items()}


def _estimates(
    name: str,
    points: Sequence[Point],
    inlet: Polygon | None,
    settings: Settings,
    Q0: float | None,
    A: Distributions,
    integrator: Integrator,
) -> Estimates:
    convention, (at_nominal, elsewhere) = settings.convention, by_flow(points, Q0)
    if not at_nominal:
        under = f" under the condition '{name}'" if name else ""
        raise DataError(f"no efficiency was measured within 2 % of {Q0:g} l/min{under}")
    if settings.method == "polygonal":
        others = {Q: by_polygon(own, convention, A, inlet) for Q, own in elsewhere.items()}
        return by_polygon(at_nominal, convention, A, inlet), others
    forms = candidates(convention.separates, diameters(at_nominal), efficiencies(at_nominal))
    if model := settings.model:
        forms = [FORMS.get(f"{model}+plateau" if settings.plateau else model, FORMS[model])]
    elif not settings.plateau:
        forms = [form for form in forms if not form.has_plateau]
    nominal = by_curves(
        at_nominal, convention, A, forms, integrator, inlet, frees_plateau=settings.plateau
    )
    # The same form at every flow, so that its shortcomings cancel in Formula 9.
    forms = [next(iter(nominal.fits.values())).form]
    return nominal, {
        Q: by_curves(own, convention, A, forms, integrator, inlet, with_uncertainty=False)
        for Q, own in elsewhere.items()
    }


def _condition(
    name: str,
    estimates: Mapping[str, Estimates],
    exponents: Mapping[str, Floats],
    settings: Settings,
    Q0: float | None,
) -> Condition:
    (nominal, others), separates = estimates[name], settings.convention.separates
    ratio, specimens = nominal.ratio, list(nominal.specimen_ratios.values())
    problems, notes = _remarks(nominal, others)
    if not settings.declares_plateau and (missed := missed_start(nominal)):
        problems.append(missed)
    # 6.3.9 tests the flow at one wind speed only.
    source = name if name in exponents else next(iter(exponents), name)
    q, u_flow, best = exponents.get(source), None, None
    if not separates:
        u_flow = flow.uncoupled(ratio, settings.delta_pump)
    elif q is not None and Q0:
        by_nominal = settings.flow_basis == "nominal"
        u_flow = flow.coupled(ratio, q, by_nominal, settings.delta_flow_set, settings.delta_pump)
        best = flow.best_flow(settings.correction * ratio, q, Q0, list(estimates[source][1]))
        if source != name:
            notes.append(f"the dependence on the flow is that of the condition '{source}'")
    cut = cut_of(nominal) if separates else Cut()
    if separates and cut.d50_um is None:
        D = diameters(nominal.points)
        problems.append(f"D50 lies outside the measured sizes, {D.min():.3g} to {D.max():.3g} µm")
    bias = settings.correction * ratio - 1  # Formula 5
    has_six = len(specimens) >= FEWEST_SPECIMENS
    terms = {
        "calibration": nominal.u_calibration,
        "model": nominal.u_model,
        "bias": bias,
        "variability": np.std(specimens, axis=0, ddof=1) if has_six else None,
        "flow": u_flow,
    }
    budget = budget_of(terms, separates)
    return Condition(
        name, nominal, others, cut, terms, bias, budget, q, best, tuple(problems), tuple(notes)
    )


def _remarks(nominal: Estimate, others: Mapping[float, Estimate]) -> tuple[list[str], list[str]]:
    """The fits that cannot be used, and those that can but lack fit."""
    problems, lacking = [], []
    for Q, estimate in ((None, nominal), *others.items()):
        for specimen, fit in estimate.fits.items():
            which = f"{specimen} at {Q:.4g} l/min" if Q else specimen
            if fit.problem:
                problems.append(f"specimen {which}: {fit.problem}")
            elif fit.lack_of_fit and fit.lack_of_fit.is_significant:
                lacking.append(which)
    note = f"lack of fit (p < 0.01) for {', '.join(lacking)}. Compare with the polygonal method"
    return problems, [note] if lacking else []
