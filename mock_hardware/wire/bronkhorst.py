"""Bronkhorst ProPar ASCII, on an instrument of 50 ls/min (20 °C)."""

import struct

from mock_hardware.model.flow import FlowController
from mock_hardware.wire.base import LineWire

_LS_PER_NORMAL = 293.15 / 273.15
_CAPACITY = 50.0
_single = struct.Struct(">f")


class BronkhorstWire(LineWire):
    REQUEST_END = b"\n"
    REPLY_END = "\r\n"

    def answer(self, line: str) -> str | None:
        try:
            length, node, command, *data = bytes.fromhex(line.removeprefix(":"))
        except ValueError:
            return None
        if node not in (0x80, self.device.options["node"]):
            return None
        if length != len(data) + 2:
            return ":0104"
        body = bytes([node]) + self._carry_out(command, bytes(data))
        return f":{len(body):02X}{body.hex().upper()}"

    def _carry_out(self, command: int, data: bytes) -> bytes:
        if command == 4:
            value = self._values().get(data[2:4])
            return b"\0\x04\x04" if value is None else b"\x02" + data[:2] + value
        if command != 1:
            return b"\0\x02\x01"
        if data[:2] != b"\x21\x43" or not isinstance(self.device, FlowController):
            return b"\0\x0d\x03"
        (flow,) = _single.unpack(data[2:])
        if not 0 <= flow <= _CAPACITY:
            return b"\0\x06\x07"
        steps = round(flow / _CAPACITY * 32000)
        self.device.state["standard_flow"] = steps / 32000 * _CAPACITY / _LS_PER_NORMAL
        return b"\0\0\x07"

    def _values(self) -> dict[bytes, bytes]:
        shown, setpoint = self.device.shown(), self.device.state.get("standard_flow", 0.0)
        return {
            b"\x01\x04": b"\0",
            b"\x01\x14": b"\0",
            b"\x01\x4d": _single.pack(_CAPACITY),
            b"\x01\x7f": b"\0ls/min \0",
            b"\x21\x40": _single.pack(shown["standard_flow"] * _LS_PER_NORMAL),
            b"\x21\x43": _single.pack(setpoint * _LS_PER_NORMAL),
            b"\x21\x47": _single.pack(shown["temperature"]),
            b"\x71\x62": b"\0F-201AV-50K\0",
            b"\x71\x63": b"\0" + self.device.serial.encode() + b"\0",
        }
