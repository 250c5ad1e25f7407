"""Teledyne T640 over Modbus TCP."""

import math
from collections.abc import Sequence

from mock_hardware.model.monitor import Monitor
from mock_hardware.wire.modbus import ModbusWire, float_registers

_COARSE_SHARE = 0.6  # PM2.5 of PM10, so that a driver that mixes them up is found out
_SENSOR_SHARE = 5 / 16.67
_AT = {36: "sample_humidity", 40: "ambient_temperature", 42: "inlet_temperature"}
_AT |= {44: "sample_temperature", 86: "span_deviation"}


class T640Wire(ModbusWire):
    device: Monitor

    def input_registers(self) -> bytes:
        shown, options = self.device.shown(), self.device.options
        mass, flow, hpa = (
            shown.get(name, math.nan)
            for name in ("concentration", "sample_flow", "ambient_pressure")
        )
        pm10 = mass if options.get("fraction", "PM10") == "PM10" else mass / _COARSE_SHARE
        total = flow if options.get("flow", "total") == "total" else flow / _SENSOR_SHARE
        values = {6: pm10, 8: pm10 * _COARSE_SHARE, 10: pm10 * (1 - _COARSE_SHARE), 34: hpa / 10}
        values |= {46: total * _SENSOR_SHARE, 48: total * (1 - _SENSOR_SHARE), 50: total}
        values |= {address: shown.get(name, math.nan) for address, name in _AT.items()}
        return float_registers(120, values)

    def discrete_inputs(self) -> Sequence[bool]:
        warming = self.device.is_warming_up
        return [False, not self.device.is_pumping, False, False, not warming, warming, False, False]

    def coils(self) -> Sequence[bool]:
        return [False] * 5

    def holding_registers(self) -> bytes:
        factory = self.device.state["settings_lost"]
        return float_registers(32, {0: 1.0 if factory else 1.04, 2: 1.0 if factory else 0.97})
