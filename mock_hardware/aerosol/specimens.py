"""The true efficiency curves of the specimens under test."""

import math
from collections.abc import Mapping
from functools import cache
from statistics import NormalDist, stdev
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from mock_hardware.model.device import Truth

Sizes = NDArray[np.float64]

_erfc = np.vectorize(math.erfc)

#: The cut and sharpness of a sound sampler for each fraction.
_USUAL = {
    "respirable": (4.1, 1.45),
    "thoracic": (10.2, 1.5),
    "pm10": (10, 1.4),
    "pm2.5": (2.5, 1.2),
}


class SpecimenTruth(Truth):
    #: Where the average specimen's efficiency is 0.5 at its nominal flow. Default: about right.
    d50_um: float | None = Field(None, gt=0)
    #: The geometric standard deviation of the separator's curve.
    sharpness: float | None = Field(None, gt=1)
    #: Between the specimens' cuts, or the efficiencies of inhalable samplers.
    specimen_spread_percent: float = Field(2.0, ge=0, le=30)
    #: The cut goes as the flow to this power.
    flow_exponent: float = -1.0
    #: The share of the largest particles that the inlet misses, and how wind changes that.
    inlet_loss: float = Field(0.45, ge=0, lt=0.5)
    inlet_loss_per_m_s: float = Field(0.03, ge=0)
    #: A factor on the whole curve, for a sampler that does not start at 1.
    plateau: float = Field(1.0, gt=0, le=2)


@cache
def _rank(position: int, specimens: int) -> float:
    """In standard deviations from the average specimen."""
    ranks = [NormalDist().inv_cdf((n + 0.5) / specimens) for n in range(specimens)]
    return ranks[position] / stdev(ranks) if specimens > 1 else 0.0


def efficiency(
    truth: SpecimenTruth,
    usage: Mapping[str, Any],
    specimen: str,
    flow: float,
    wind: float,
    sizes: Sizes,
) -> Sizes:
    """At a volumetric `flow`. The specimens lie evenly about the average one."""
    names = list(usage["specimens"])
    z = _rank(names.index(specimen), len(names))
    own = math.exp(z * truth.specimen_spread_percent / 100)
    loss = min(1.0, truth.inlet_loss + truth.inlet_loss_per_m_s * wind)
    inlet: Sizes = truth.plateau * (1 - loss * (1 - np.exp(-0.06 * sizes)))
    if usage["convention"] not in _USUAL:
        return inlet * own
    usual_d50, usual_sharpness = _USUAL[usage["convention"]]
    d50, width = truth.d50_um or usual_d50, math.log(truth.sharpness or usual_sharpness)
    at_d50 = 0.5 / (1 - truth.inlet_loss * (1 - math.exp(-0.06 * d50)))
    median = d50 * math.exp(width * NormalDist().inv_cdf(at_d50))
    median *= own * (max(flow, 1e-6) / usage["nominal_flow"]) ** truth.flow_exponent
    return np.asarray(inlet * _erfc(np.log(sizes / median) / (width * math.sqrt(2))) / 2)
