"""Teledyne API T640 PM monitor (Modbus TCP). Nothing is ever written to it."""

from typing import Any, Literal

from instruments.capabilities import Monitor
from instruments.driver import WireDriver
from instruments.evidence import About
from instruments.modbus import Modbus, ModbusOptions, float_at, words
from instruments.readings import Identity, Reading, reading
from instruments.transport import Link

_FIRST, _LAST = 6, 87  # registers 0 to 5 are of doubtful type
_FRACTIONS = {"PM10": 6, "PM2.5": 8}  # real time, at ambient conditions
_FLOWS = {"sample": 46, "total": 50}
_OTHERS = {
    "ambient_pressure": 34,
    "sample_humidity": 36,
    "ambient_temperature": 40,
    "inlet_temperature": 42,
    "sample_temperature": 44,
    "span_deviation": 86,
}
# Input 4, "system OK", has an unclear polarity, so it is kept in the raw status only.
_WARNINGS = {
    0: "box temperature",
    1: "sample flow",
    2: "internal time-out",
    3: "reset",
    5: "sample temperature",
    6: "bypass flow",
    7: "system fault",
}
_MAINTENANCE_COIL = 4
_CALIBRATION_REGISTERS = 31


class T640Options(ModbusOptions):
    fraction: Literal["PM10", "PM2.5"] = "PM10"
    flow: Literal["sample", "total"] = "total"


class TeledyneT640(WireDriver, Monitor):
    OPTIONS = T640Options
    ABOUT = About("Teledyne API T640", "TCP 502", "public drivers")
    CHANNELS = ("concentration", "sample_flow", *_OTHERS)
    TELLS_PARAMETERS = True
    config: T640Options

    def __init__(self, link: Link, options: Any) -> None:
        super().__init__(link, options)
        self._modbus = Modbus(link, options.unit_id)
        self._registers = {
            "concentration": _FRACTIONS[options.fraction],
            "sample_flow": _FLOWS[options.flow],
            **_OTHERS,
        }

    def identify(self) -> Identity:
        self.measure()
        return Identity(f"Teledyne T640, {self.config.fraction}")

    def measure(self) -> list[Reading]:
        modbus = self._modbus
        registers = modbus.input_registers(_FIRST, _LAST - _FIRST + 1)
        inputs = modbus.discrete_inputs(0, 8)
        flags = tuple(name for bit, name in _WARNINGS.items() if inputs[bit])
        if modbus.coils(_MAINTENANCE_COIL, 1)[0]:
            flags += ("maintenance",)
        status = f"{sum(on << bit for bit, on in enumerate(inputs)):02X}"
        values = {name: float_at(registers, at - _FIRST) for name, at in self._registers.items()}
        if (kpa := values["ambient_pressure"]) is not None:
            values["ambient_pressure"] = round(kpa * 10, 4)
        return [reading(name, value, flags, status) for name, value in values.items()]

    def stored_parameters(self) -> dict[str, float]:
        registers = words(self._modbus.holding_registers(0, _CALIBRATION_REGISTERS))
        return {f"register {address}": float(raw) for address, raw in enumerate(registers)}
