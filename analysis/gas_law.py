"""The ideal-gas law, for flows."""

import numpy as np

from analysis.samples import Floats

_KELVIN = 273.15


def gas_law_factor(
    celsius: Floats | float, hpa: Floats | float, to_celsius: Floats | float, to_hpa: Floats | float
) -> Floats:
    """What a volumetric flow is multiplied by when the air is brought to other conditions."""
    return np.asarray((to_celsius + _KELVIN) / (celsius + _KELVIN) * hpa / to_hpa)
