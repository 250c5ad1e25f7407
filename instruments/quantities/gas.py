"""Channels, settings and fittings of gas generation and analysis."""

from instruments.quantities.kinds import SWITCH, Fitting, Quantity

#: The unit of each gas. Its channel is its name in lower case.
GASES = {"NO": "nmol/mol", "NO2": "nmol/mol", "O3": "nmol/mol", "SO2": "nmol/mol", "CO": "umol/mol"}
#: What a source doses. NO2 comes from NO and O3 by titration.
DOSED = ("NO", "O3", "SO2", "CO")
#: Ends the name of the channel that keeps a reading as it was before its calibration.
RAW = "_raw"

_MEASURED = {**GASES, "NOx": "nmol/mol"}

QUANTITIES: dict[str, Quantity] = {
    **{gas.lower(): Quantity(gas, unit, -1000, 1e6) for gas, unit in _MEASURED.items()},
    **{gas.lower() + RAW: Quantity(f"uncorrected {gas}", unit) for gas, unit in _MEASURED.items()},
    **{f"target_{gas.lower()}": Quantity(f"{gas} target", GASES[gas], 0, 1e6) for gas in DOSED},
    **{f"dosed_{gas.lower()}": Quantity(f"dosed {gas}", GASES[gas], -1000, 1e6) for gas in DOSED},
    "standard_flow" + RAW: Quantity("uncorrected flow at 0 °C and 1013.25 hPa", "l/min"),
    "gas_output": Quantity("gas output", SWITCH),
    "ozone": Quantity("generated ozone", "nmol/mol", 0, 1e4),
}
FITTINGS: dict[str, Fitting] = {
    "line_start": Fitting(
        "Connect {role} to the first port of the line.",
        "Take {role} off the first port of the line, and cap it.",
        by_valve=True,
    ),
    "line_end": Fitting(
        "Connect {role} to the last port of the line.",
        "Take {role} off the last port of the line, and cap it.",
        by_valve=True,
    ),
    "outlet_meter": Fitting(
        "Connect {value} to the outlet of {role}, venting to the exhaust.",
        "Take the flow meter off {role}, and reconnect its outlet.",
    ),
}
