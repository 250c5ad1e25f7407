"""What either method makes of the efficiencies at one flow rate and one influence value."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.en13205.conventions import Curve
from analysis.en13205.fitting import Fit
from analysis.en13205.integration import Distributions
from analysis.en13205.points import Point
from analysis.samples import Floats


@dataclass(frozen=True)
class Estimate:
    """Arrays hold a value per size distribution, as a fraction of C_std. None is not known."""

    points: Sequence[Point]
    #: The mean of the specimens' curves.
    curve: Curve
    #: Its change for one standard deviation of each independent random error.
    errors: Sequence[Curve] | None
    #: C̄ / C_std.
    ratio: Floats
    #: The same for any other distributions.
    ratio_over: Callable[[Distributions], Floats]
    #: Of each specimen that has a complete set of data.
    specimen_curves: Mapping[str, Curve]
    specimen_ratios: Mapping[str, Floats]
    u_model: Floats | None
    u_calibration: Floats | None
    #: The inlet's efficiency, if the points hold only the internal penetration.
    inlet: Curve | None
    fits: Mapping[str, Fit] = field(default_factory=dict)


def in_quadrature(parts: Sequence[Floats]) -> Floats:
    return np.asarray(np.sqrt(np.sum(np.square(parts), axis=0)))


def scaled(curve: Curve, factor: Curve) -> Curve:
    return lambda D: curve(D) * factor(D)
