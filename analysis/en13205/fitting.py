"""One specimen's efficiency curve, fitted with lmfit, and the choice among the forms (8.2)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from analysis.en13205.conventions import Curve
from analysis.en13205.forms import FORMS, WIDEST, Form
from analysis.en13205.points import Point, diameters, efficiencies
from analysis.samples import Floats

#: Residuals below this are rounding, and say nothing about the form.
_EXACT = 1e-6
_STEP = 1e-5
#: A curve that misses its points by more than this (RMS) describes nothing.
_USELESS = 0.15


@dataclass(frozen=True)
class LackOfFit:
    test: str
    p: float

    @property
    def is_significant(self) -> bool:
        return self.p < 0.01


@dataclass(frozen=True)
class Fit:
    form: Form
    values: Mapping[str, float]
    #: The classical ones, scaled by the residuals. Propagation uses `covariance`.
    standard_errors: Mapping[str, float | None]
    covariance: Floats
    chi_square: float
    points: int
    lack_of_fit: LackOfFit | None
    #: Why the fit cannot be used, if it cannot.
    problem: str

    def __call__(self, D: Floats) -> Floats:
        return self.form.function(D, **self.values)

    def errors(self) -> list[Curve]:
        """The change of the curve for one standard deviation of each independent error."""
        variances, directions = np.linalg.eigh(self.covariance)
        return [
            _derivative(self.form, self.values, direction, math.sqrt(max(variance, 0)))
            for variance, direction in zip(variances, directions.T, strict=True)
        ]


def _derivative(form: Form, values: Mapping[str, float], along: Floats, scale: float) -> Curve:
    up, down = (
        {name: x + sign * _STEP * v for (name, x), v in zip(values.items(), along, strict=True)}
        for sign in (1, -1)
    )
    return lambda D: (form.function(D, **up) - form.function(D, **down)) * (scale / (2 * _STEP))


def _fewest_sizes(form: Form) -> int:
    return len(form.parameters) + 2


def can_fit(form: Form, points: Iterable[Point]) -> bool:
    return len({point.diameter_um for point in points}) >= _fewest_sizes(form)


def fit_curve(form: Form, points: Sequence[Point], earlier: Fit | None = None) -> Fit:
    """Weighted least squares.

    Weights from the counts themselves favour those that came out low, so with an `earlier` fit
    they come from its curve.
    """
    import lmfit  # it takes a second, and every command loads the procedures

    D, e = diameters(points), efficiencies(points)
    u = _uncertainties(points, earlier(D) if earlier else e)
    parameters = lmfit.Parameters()
    for name, (start, lowest, highest) in form.ranges(D, e).items():
        parameters.add(name, start, min=lowest, max=highest)
    with np.errstate(all="ignore"):
        result = lmfit.minimize(
            lambda p: (form.function(D, **p.valuesdict()) - e) / u,
            parameters,
            ftol=1e-10,
            xtol=1e-10,
            max_nfev=600,
        )
    values = {name: float(x) for name, x in result.params.valuesdict().items()}
    missed = e - form.function(D, **values)
    residuals, k = missed / u, len(values)
    J = np.array([_derivative(form, values, axis, 1.0)(D) for axis in np.eye(k)]).T
    absolute = all(point.scatter and point.scatter.is_absolute for point in points)
    is_exact = np.abs(missed).max() < _EXACT
    return Fit(
        form,
        values,
        {name: result.params[name].stderr for name in values},
        _covariance(J / u[:, None], residuals, absolute),
        float(np.sum((np.maximum(np.abs(missed), _EXACT) / u) ** 2)),
        len(points),
        None if is_exact else _lack_of_fit(D, residuals, u, k, absolute),
        _problem(form, values, bool(result.success or is_exact), J, missed, u),
    )


def best_fits(
    forms: Sequence[Form], series: Sequence[Sequence[Point]], frees_plateau: bool = True
) -> list[Fit]:
    """One form for all specimens: the usable one with the lowest Bayesian information criterion.

    The criterion has the small-sample term of AICc. The list is empty if the sizes are too few.
    A specimen with too few sizes for some form has no say, or it would force a cruder one on all.
    """
    sizes = [len(set(diameters(points))) for points in series]
    enough = min(max(sizes), max(map(_fewest_sizes, FORMS.values())))
    if len(forms) > 1 and min(sizes) < enough:
        full = [x for x, n in zip(series, sizes, strict=True) if n >= enough]
        chosen = best_fits(forms, full, frees_plateau)
        return best_fits([chosen[0].form], series) if chosen else []

    def rank(fits: Sequence[Fit]) -> tuple[int, float]:
        k, n = len(fits[0].values), sum(fit.points for fit in fits)
        penalty = sum(k * math.log(f.points) + 2 * k * (k + 1) / (f.points - k - 1) for f in fits)
        criterion = n * math.log(sum(fit.chi_square for fit in fits) / n) + penalty
        return sum(bool(fit.problem) for fit in fits), criterion

    possible = [form for form in forms if all(can_fit(form, points) for points in series)]
    tried = [[fit_curve(form, points) for points in series] for form in possible]
    best: list[Fit] = min(tried, key=rank, default=[])
    # A plateau a little off 1 shows only against the best form that lacks one.
    may_free = frees_plateau and best and len(forms) > 1
    freed = FORMS.get(f"{best[0].form.name}+plateau") if may_free else None
    if freed and freed not in forms and all(can_fit(freed, points) for points in series):
        best = min(best, [fit_curve(freed, points) for points in series], key=rank)
    return [
        fit_curve(fit.form, points, fit) if points[0].scatter and not fit.problem else fit
        for fit, points in zip(best, series, strict=False)
    ]


def _uncertainties(points: Sequence[Point], E: Floats) -> Floats:
    variances = [p.scatter.variance(x) if p.scatter else 0 for p, x in zip(points, E, strict=True)]
    return np.sqrt(variances) if min(variances) > 0 else np.ones(len(points))


def _covariance(J: Floats, residuals: Floats, absolute: bool) -> Floats:
    """Known errors are widened, never narrowed, by the residuals.

    Unknown ones may differ from size to size, so each residual speaks for its own point (HC2).
    """
    inverse = np.linalg.pinv(J)
    if absolute:
        variances = np.full(len(J), max(1.0, residuals @ residuals / (len(J) - J.shape[1])))
    else:
        leverage = np.einsum("ij,ji->i", J, inverse)
        variances = residuals**2 / np.maximum(1 - leverage, 1e-3)
    return np.asarray((inverse * variances) @ inverse.T)


def _lack_of_fit(D: Floats, residuals: Floats, u: Floats, k: int, absolute: bool) -> LackOfFit:
    """Against known errors, else against the repeats, else by the runs of the residuals' signs."""
    n, total = len(D), float(residuals @ residuals)
    if absolute:
        return LackOfFit("chi-square", float(scipy.special.chdtrc(n - k, total)))
    sizes, size = np.unique(D, return_inverse=True)
    means = np.bincount(size, residuals / u) / np.bincount(size, u**-2.0)
    m, pure = len(sizes), float(np.sum((residuals - means[size] / u) ** 2))
    if n > m and pure > 1e-9 * total:
        F = max(total - pure, 0) / (m - k) / (pure / (n - m))
        return LackOfFit("F", float(scipy.special.fdtrc(m - k, n - m, F)))
    above = means > 0
    runs, pairs = 1 + np.count_nonzero(np.diff(above)), 2 * above.sum() * (~above).sum()
    spread = math.sqrt(max(pairs * (pairs - m) / (m**2 * (m - 1)), 1e-12))
    return LackOfFit("runs", float(scipy.special.ndtr((runs + 0.5 - (1 + pairs / m)) / spread)))


def _problem(
    form: Form, values: Mapping[str, float], converged: bool, J: Floats, missed: Floats, u: Floats
) -> str:
    if not converged:
        return "the fit did not converge"
    if form.is_sigmoid and values["width"] > 0.99 * WIDEST:
        return "the fit did not converge: the efficiency does not fall with size"
    if form.is_sigmoid and np.linalg.svd(J[:, :2], compute_uv=False)[-1] < 1e-3:
        return "the fit did not converge: too few sizes lie on the slope of the curve"
    if (rms := math.sqrt(np.average(missed**2, weights=u**-2.0))) > _USELESS:
        return f"the fit did not converge on the data: it misses them by {rms:.2f} (RMS)"
    return ""
