"""Where a curve cuts, and how sharply."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from analysis.en13205.conventions import Curve
from analysis.en13205.estimate import Estimate
from analysis.en13205.points import diameters, size_uncertainty


@dataclass(frozen=True)
class Cut:
    """D50 is where the efficiency is 0.5, and the sharpness √(D16 / D84).

    Nothing is extrapolated: what lies outside the measured sizes is None.
    """

    d50_um: float | None = None
    u_d50_um: float | None = None
    sharpness: float | None = None
    u_sharpness: float | None = None


def crossing(curve: Curve, level: float, smallest: float, largest: float) -> float | None:
    """The last diameter at which the curve falls through `level`."""
    D = np.geomspace(smallest, largest, 400)
    above = curve(D) >= level
    falls = np.flatnonzero(above[:-1] & ~above[1:])
    if not len(falls) or above[-1]:
        return None
    return float(
        scipy.optimize.brentq(lambda x: float(curve(np.asarray(x))) - level, *D[falls[-1] :][:2])
    )


def cut_of(estimate: Estimate) -> Cut:
    """u(D50) holds the random errors and, where it is known, the uncertainty of the sizes."""
    sizes, curve = diameters(estimate.points), estimate.curve
    D16, D50, D84 = (crossing(curve, e, sizes.min(), sizes.max()) for e in (0.16, 0.5, 0.84))
    if D50 is None:
        return Cut()
    sharpness = math.sqrt(D16 / D84) if D16 and D84 else None
    if estimate.errors is None:
        return Cut(D50, None, sharpness)
    D = np.array([D16 or D50, D50, D84 or D50])
    slope = (curve(D * 1.001) - curve(D / 1.001)) / (2 * math.log(1.001))
    moves = np.array([error(D) / slope for error in estimate.errors])  # of ln D
    relative = size_uncertainty(estimate.points)
    u_ln_D50 = math.hypot(*moves[:, 1], relative(D)[1] if relative else 0)
    u_ln_sharpness = math.hypot(*(moves[:, 0] - moves[:, 2])) / 2
    return Cut(D50, D50 * u_ln_D50, sharpness, sharpness and sharpness * u_ln_sharpness)
