"""What gets fitted to a device during a test, by a valve if the bench has one, else by hand.

A fitting is named with its device, as in `ams1.zero_air`.
"""

from instruments.quantities import aerosol, gas
from instruments.quantities.kinds import Fitting

FITTINGS = {
    "zero_air": Fitting(
        "Fit the zero filter to {role}.", "Take the zero filter off {role}.", by_valve=True
    ),
    "humid_air": Fitting(
        "Connect the humidified zero air to {role}, with the excess vented.",
        "Disconnect the humidified air from {role}.",
        by_valve=True,
    ),
    "span": Fitting(
        "Insert the span device into {role}.", "Take the span device out of {role}.", by_valve=True
    ),
    "flow_meter": Fitting(
        "Connect {value} to the inlet of {role}.",
        "Take the flow meter off {role}.",
        by_valve=True,
    ),
    "loaded_filter": Fitting(
        "Fit a filter at {value:g} % of the greatest permitted loading to {role}.",
        "Replace the loaded filter of {role} with a clean one.",
    ),
    "negative_signal": Fitting(
        "Make {role} measure about -10 µg/m³ by the maker's method, such as a zero offset.",
        "Undo the negative signal on {role}.",
    ),
    "high_signal": Fitting(
        "Apply a test aerosol or the maker's test signal of at least {value:g} µg/m³ to {role}.",
        "Take the test signal off {role}.",
    ),
    "sealed_inlet": Fitting(
        "Seal the inlet of {role} and put {value} before its running pump.",
        "Open the inlet of {role} and take the flow meter out.",
    ),
    "vacuum": Fitting(
        "Seal the inlet of {role}, connect {value} to the line and pump it down as the maker "
        "says. Then shut the pump off from the line and confirm at once.",
        "Vent {role}, open its inlet and reconnect its pump.",
    ),
    **gas.FITTINGS,
    **aerosol.FITTINGS,
}
