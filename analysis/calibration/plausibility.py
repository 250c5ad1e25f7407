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


def _columns(points: Points) -> Floats:
    return np.array([(p.x, p.u_x, p.y, p.u_y) for p in points], dtype=float).T


def _slope_over_u(a: Floats, b: Floats, u_b: Floats) -> float:
    """Of b against a, weighted. A value without an uncertainty is all but exact."""
    if not np.ptp(a) or not np.ptp(b):
        return 0.0
    weights = np.maximum(u_b, 1e-7 * np.ptp(b)) ** -2
    a, b = (values - np.average(values, weights=weights) for values in (a, b))
    return abs(float(weights @ (a * b))) / math.sqrt(weights @ a**2)
