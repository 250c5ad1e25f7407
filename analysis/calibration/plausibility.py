"""Whether a calibration means anything. A steep enough line fits pure noise with a small Γ."""

import math
from collections.abc import Sequence

import numpy as np

from analysis.calibration.curve import Curve, Point, Standard
from analysis.samples import Floats

#: How many standard uncertainties the slope must be from zero.
LEAST_SIGNIFICANCE = 5.0
#: Of an instrument that shows the quantity itself: how far its response per unit may be from 1.
MOST_GAIN_ERROR = 0.25
#: Nor may its curve anywhere be steeper than this, or flatter than the inverse.
_STEEPEST = 2.0
#: The share of the standards' range over which a curve may run backwards, as a flat end does.
_MOST_TURN = 0.1
_COVERAGE = 4.0
#: A lowest reading of more digits than this is rounded by less than any meter's uncertainty.
_MOST_DIGITS = 1000

Points = Sequence[Standard] | Sequence[Point]


def significance(points: Points) -> float:
    """The straight line's slope over its uncertainty, from u(y) or from u(x), whichever is less."""
    x, u_x, y, u_y = _columns(points)
    return min(_slope_over_u(x, y, u_y), _slope_over_u(y, x, u_x))


def gain(points: Points) -> float:
    """The response per unit of the standards, by ordinary least squares."""
    x, _, y, _ = _columns(points)
    x = x - x.mean()
    return float(x @ y / (x @ x)) if x.any() else 0.0


def flatness(points: Points) -> str:
    """What is wrong if the response does not depend on the standard. Any size of slope will do."""
    if (found := significance(points)) >= LEAST_SIGNIFICANCE:
        return ""
    return (
        f"the slope does not differ from zero: it is {found:.2g} times its uncertainty, and must "
        f"be at least {LEAST_SIGNIFICANCE:g} times"
    )


def implausible_response(points: Points) -> str:
    """What is wrong, if anything, for an instrument that shows the quantity itself."""
    if flat := flatness(points):
        return flat
    if abs((found := gain(points)) - 1) > MOST_GAIN_ERROR:
        allowed = f"{1 - MOST_GAIN_ERROR:g} to {1 + MOST_GAIN_ERROR:g}"
        return f"the response is {found:.3g} times the standards, and not {allowed} times"
    return ""


def implausible_curve(curve: Curve) -> str:
    """The same for its curve, which must also keep a sensible slope between the standards."""
    if found := implausible_response(curve.points):
        return found
    y = np.linspace(*curve.responses, 21)
    slopes = np.diff([curve.value(one) for one in y]) / np.diff(y)
    if slopes.min() >= 1 / _STEEPEST and slopes.max() <= _STEEPEST:
        return ""
    return (
        f"the slope of the {curve.model} curve runs from {slopes.min():.2g} to {slopes.max():.2g}, "
        f"and must stay between {1 / _STEEPEST:g} and {_STEEPEST:g}"
    )


def turning(curve: Curve) -> str:
    """What is wrong if it runs backwards for a part of the standards' range, in any unit.

    Such a curve fits a response that is noise for most of the standards.
    """
    steps = np.diff([curve.value(y) for y in np.linspace(*curve.responses, 101)])
    back = min(steps[steps > 0].sum(), -steps[steps < 0].sum())
    if back <= _MOST_TURN * np.ptp([point.x for point in curve.points]):
        return ""
    return f"the {curve.model} curve fits only by turning back, so y does not follow the standards"


def implausible_zero(curve: Curve, most: float) -> str:
    """What is wrong if it would shift every reading by more than `most`.

    Without a standard at zero, the curve is followed there as far as its uncertainty allows.
    """
    if zeros := [point.y for point in curve.points if not point.x]:
        shift, u = zeros[0], 0.0
    else:
        (found,) = curve.predict([0.0], [0.0])
        shift, u = -found.x, found.u_x
    if abs(shift) > most + _COVERAGE * u:
        return f"the response at zero is {shift:.3g}, and not within ±{most:g}"
    return ""


def last_digit(values: Floats) -> float:
    """The largest step of which all these readings are multiples, and 0 if none is seen."""
    sizes = np.unique(np.abs(values[values != 0]))
    for count in range(1, _MOST_DIGITS + 1) if len(sizes) > 2 else ():
        digits = sizes * count / sizes[0]
        if np.abs(digits - np.round(digits)).max() < 1e-3:
            return float(sizes[0] / count)
    return 0.0


def _columns(points: Points) -> Floats:
    return np.array([(p.x, p.u_x, p.y, p.u_y) for p in points], dtype=float).T


def _slope_over_u(a: Floats, b: Floats, u_b: Floats) -> float:
    """Of b against a, weighted. A value without an uncertainty is all but exact."""
    if not np.ptp(a) or not np.ptp(b):
        return 0.0
    weights = np.maximum(u_b, 1e-7 * np.ptp(b)) ** -2
    a, b = (values - np.average(values, weights=weights) for values in (a, b))
    return abs(float(weights @ (a * b))) / math.sqrt(weights @ a**2)
