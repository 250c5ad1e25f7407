"""Aerodynamic diameters: from density and shape, and from a sizer's calibration (7.3, 7.4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from analysis.errors import DataError
from analysis.samples import Floats

#: Of air at 20 °C and 1013 hPa, in µm.
_MEAN_FREE_PATH = 0.066


def slip_correction(diameter: float) -> float:
    """Cunningham's factor, with Davies's constants."""
    knudsen = 2 * _MEAN_FREE_PATH / diameter
    return 1 + knudsen * (1.257 + 0.4 * math.exp(-1.1 / knudsen))


def aerodynamic(volume_diameter: float, density: float, shape_factor: float = 1.0) -> float:
    """The sphere of 1 g/cm³ that settles as fast: D²·C(D) = d²·C(d)·ρ/χ, with ρ in g/cm³."""
    d, ratio = volume_diameter, density / shape_factor
    settling = d**2 * slip_correction(d) * ratio
    ends = d * min(1, ratio) / 2, d * max(1, ratio) * 2
    return float(scipy.optimize.brentq(lambda D: D**2 * slip_correction(D) - settling, *ends))


def peak_diameter(channels: Floats, counts: Floats, near: float) -> float | None:
    """The geometric mean of the peak within 30 % of `near`, if there is one.

    Two channels either side of the highest leave out doublets and the residue of the spray.
    """
    nearby = np.where(np.abs(np.log(channels / near)) < math.log(1.3), counts, 0)
    top = int(np.argmax(nearby))
    peak = slice(max(0, top - 2), top + 3)
    around = counts[max(0, top - 6) : top + 7]
    if nearby[top] < max(100, counts[peak].max()) or counts[peak].sum() < 0.6 * around.sum():
        return None
    return math.exp(np.average(np.log(channels[peak]), weights=counts[peak]))


@dataclass(frozen=True)
class SizeCalibration:
    """ln D = intercept + slope · ln(shown), fitted to reference spheres."""

    shown: tuple[float, ...]
    certified: tuple[float, ...]
    intercept: float
    slope: float
    #: The standard deviation of ln D about the line.
    scatter: float
    #: The spheres' own relative standard uncertainty, taken to be common to all.
    u_spheres: float

    @classmethod
    def fit(cls, shown: Sequence[float], certified: Sequence[float], u_spheres: float) -> Self:
        if len(set(shown)) < 3:
            raise DataError("a size calibration needs a peak from three sizes of spheres or more")
        x, y = np.log(shown), np.log(certified)
        slope, intercept = map(float, np.polyfit(x, y, 1))
        scatter = math.sqrt(np.sum((y - intercept - slope * x) ** 2) / (len(x) - 2))
        return cls(tuple(shown), tuple(certified), intercept, slope, scatter, u_spheres)

    def __call__(self, shown: Floats) -> Floats:
        return np.asarray(math.exp(self.intercept) * shown**self.slope)

    def relative_uncertainty(self, shown: Floats) -> Floats:
        x = np.log(self.shown)
        leverage = 1 / len(x) + (np.log(shown) - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)
        return np.asarray(np.sqrt(self.u_spheres**2 + self.scatter**2 * leverage))
