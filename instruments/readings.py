"""What instruments deliver, and the unit in which each named quantity is always held."""

from dataclasses import dataclass
from typing import NamedTuple

from instruments.quantities import aerosol, gas
from instruments.quantities.kinds import SWITCH as SWITCH
from instruments.quantities.kinds import Quantity as Quantity

#: The conditions of every `standard_flow`, whatever reference the instrument itself uses.
STANDARD_KELVIN = 273.15
STANDARD_HPA = 1013.25


class Reading(NamedTuple):
    """One value. With any `flags` it is stored but not averaged; `status` is the raw status."""

    channel: str
    value: float | None
    unit: str
    flags: tuple[str, ...] = ()
    status: str = ""


@dataclass(frozen=True)
class Identity:
    """Who answers. A field is empty where the protocol does not tell."""

    model: str
    serial: str = ""
    firmware: str = ""


QUANTITIES = {
    "temperature": Quantity("temperature", "degC", -80, 200),
    "humidity": Quantity("relative humidity", "%", 0, 100),
    "humidity_control": Quantity("humidity control", SWITCH),
    "pressure": Quantity("absolute pressure", "hPa", 0, 20_000),
    "voltage": Quantity("voltage", "V", 0, 600),
    "output": Quantity("output", SWITCH),
    "volumetric_flow": Quantity("volumetric flow", "l/min", -1, 5000),
    "standard_flow": Quantity("flow at 0 °C and 1013.25 hPa", "l/min", -1, 5000),
    "concentration": Quantity("mass concentration", "ug/m3", -1000, 1e6),
    "pm10": Quantity("PM10", "ug/m3"),
    "pm2_5": Quantity("PM2.5", "ug/m3"),
    "span_deviation": Quantity("span deviation", ""),
    "span_signal": Quantity("span signal", ""),
    "sample_flow": Quantity("sample flow", "l/min", 0, 5000),
    "sample_volume": Quantity("sample volume", "m3"),
    "sampling_time": Quantity("sampling time", "s"),
    "filter_pressure_drop": Quantity("pressure drop over the filter", "hPa"),
    "ambient_temperature": Quantity("ambient temperature", "degC"),
    "ambient_pressure": Quantity("ambient pressure", "hPa"),
    "ambient_humidity": Quantity("ambient humidity", "%"),
    "sample_temperature": Quantity("temperature in the measuring section", "degC"),
    "sample_humidity": Quantity("sample humidity", "%"),
    "inlet_temperature": Quantity("inlet temperature", "degC"),
    **gas.QUANTITIES,
    **aerosol.QUANTITIES,
}


def reading(
    channel: str, value: float | None, flags: tuple[str, ...] = (), status: str = ""
) -> Reading:
    """A reading of a named quantity, whose value is already in that quantity's unit."""
    if value is None:
        flags = (*flags, "no value")
    return Reading(channel, value, QUANTITIES[channel].unit, flags, status)


def flow_readings(
    flow: float,
    at: tuple[float, float],
    own: tuple[float, float],
    flags: tuple[str, ...] = (),
    status: str = "",
) -> list[Reading]:
    """A flow meter's channels, by the gas law.

    `flow` holds `at` a temperature and pressure, and `own` are those inside the meter.
    """
    values: dict[str, float | None] = dict.fromkeys(("volumetric_flow", "standard_flow"))
    if min(at[0], own[0]) > -273.15 and min(at[1], own[1]) > 0:
        per_kelvin = flow * at[1] / (at[0] + 273.15)
        values["volumetric_flow"] = flow if at == own else per_kelvin * (own[0] + 273.15) / own[1]
        values["standard_flow"] = per_kelvin * STANDARD_KELVIN / STANDARD_HPA
    values |= {"temperature": own[0], "pressure": own[1]}
    return [reading(name, value, flags, status) for name, value in values.items()]
