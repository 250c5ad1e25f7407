"""8.4.3: what a working monitor's operational parameters can be. The bands are ours."""

import math
from collections.abc import Mapping

from analysis.samples import Floats

#: Wide enough for any European site and make, in the units of the channels.
_BANDS = {
    "sample_flow": (0.1, 200.0),
    "filter_pressure_drop": (0.0, 1000.0),
    "sampling_time": (0.0, math.inf),
    "sample_volume": (0.0, math.inf),
    "concentration": (-100.0, math.inf),
    "ambient_temperature": (-50.0, 55.0),
    "ambient_pressure": (550.0, 1100.0),
    "sample_temperature": (-30.0, 80.0),
    "inlet_temperature": (-50.0, 120.0),
    "sample_humidity": (0.0, 105.0),
    "ambient_humidity": (0.0, 105.0),
}
CHANNELS = tuple(_BANDS)
_FLOW_SHARE = 0.10


def implausible(values: Mapping[str, Floats], nominal_flow: float | None) -> dict[str, str]:
    """The channels of which most readings lie outside their band, each with the figures."""
    bands, found = dict(_BANDS), {}
    if nominal_flow:
        bands["sample_flow"] = nominal_flow * (1 - _FLOW_SHARE), nominal_flow * (1 + _FLOW_SHARE)
    for channel, readings in values.items():
        low, high = bands.get(channel, (-math.inf, math.inf))
        outside = readings[(readings < low) | (readings > high)]
        if 2 * len(outside) > len(readings):
            side = f"below {low:.4g}" if outside[0] < low else f"above {high:.4g}"
            found[channel] = f"{channel.replace('_', ' ')} {outside[0]:.4g}, {side}"
    return found
