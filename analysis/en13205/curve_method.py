"""The curve-fitting method (8.3.1.3), and its uncertainties by propagation (8.4.2, 8.4.3)."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from analysis.en13205.conventions import LARGEST, Convention, Curve
from analysis.en13205.estimate import Estimate, in_quadrature, scaled
from analysis.en13205.fitting import best_fits
from analysis.en13205.forms import Form
from analysis.en13205.integration import Distributions
from analysis.en13205.points import Point, diameters, grouped, size_uncertainty
from analysis.en13205.polygon import Polygon
from analysis.errors import DataError
from analysis.samples import Floats

#: Makes the integral over some distributions, given its upper limit and its kinks.
Integrator = Callable[[Distributions, float, Iterable[float]], Callable[[Curve], Floats]]


def by_curves(
    points: Sequence[Point],
    convention: Convention,
    A: Distributions,
    forms: Sequence[Form],
    integrator: Integrator,
    inlet: Polygon | None = None,
    with_uncertainty: bool = True,
    frees_plateau: bool = False,
) -> Estimate:
    """Formulae 3 and 4. With an `inlet`, the points are the internal penetration."""
    series = grouped(points, lambda point: point.specimen)
    best = best_fits(forms, list(series.values()), frees_plateau)
    fits = dict(zip(series, best, strict=False))
    if not fits:
        name = min(series, key=lambda name: len(set(diameters(series[name]))))
        raise DataError(
            f"specimen {name} has too few sizes for a curve; Table 1 asks for 9. "
            "Add sizes, leave the specimen out, or use the polygonal method"
        )
    factor = inlet or np.ones_like
    D_max = LARGEST if convention.separates else min(LARGEST, diameters(points).max())
    kinks = (*convention.kinks, *(inlet.D_p if inlet else ()))
    integral = integrator(A, D_max, kinks)
    C_std = integral(convention.F)

    def fitted(D: Floats) -> Floats:
        return np.asarray(sum(fit(D) for fit in fits.values()) / len(fits))

    curve = scaled(fitted, factor)

    def ratio_over(A: Distributions) -> Floats:
        other = integrator(A, D_max, kinks)
        return other(curve) / other(convention.F)

    curves = {name: scaled(fit, factor) for name, fit in fits.items()}
    ratios = {name: integral(own) / C_std for name, own in curves.items()}
    of_inlet = inlet.errors_times(fitted) if inlet else []
    errors = u_model = u_calibration = None
    if with_uncertainty and of_inlet is not None:
        own = (error for fit in fits.values() for error in fit.errors())
        errors = [*(scaled(error, lambda D: factor(D) / len(fits)) for error in own), *of_inlet]
        u_model = in_quadrature([integral(error) / C_std for error in errors])
    if with_uncertainty and (relative := size_uncertainty(points)):

        def moved(D: Floats) -> Floats:
            step = np.exp(relative(D))
            return factor(D) * (fitted(D * step) - fitted(D / step)) / 2

        u_calibration = np.abs(integral(moved)) / C_std
    ratio = np.mean(list(ratios.values()), axis=0)
    return Estimate(
        points,
        curve,
        errors,
        ratio,
        ratio_over,
        curves,
        ratios,
        u_model,
        u_calibration,
        inlet,
        fits,
    )
