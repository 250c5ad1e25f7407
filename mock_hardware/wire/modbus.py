"""Modbus TCP and RTU, written out by hand so that it checks the library that the drivers use."""

import struct
from collections.abc import Mapping, Sequence
from typing import Any

from mock_hardware.wire.base import Wire

_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS = 1, 2


def float_registers(count: int, values: Mapping[int, float]) -> bytes:
    """`count` registers, with singles at the given addresses, high word first."""
    table = bytearray(2 * count)
    for address, value in values.items():
        struct.pack_into(">f", table, 2 * address, value)
    return bytes(table)


def _with_crc(frame: bytes) -> bytes:
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return frame + crc.to_bytes(2, "little")


class ModbusWire(Wire):
    """Subclasses give their tables whole. An empty one refuses every address."""

    @classmethod
    def has_checksum(cls, options: Mapping[str, Any]) -> bool:
        return options.get("modbus") == "rtu"

    def coils(self) -> Sequence[bool]:
        return ()

    def discrete_inputs(self) -> Sequence[bool]:
        return ()

    def holding_registers(self) -> bytes:
        return b""

    def input_registers(self) -> bytes:
        return b""

    def write_coil(self, address: int, on: bool) -> bool:
        """False if there is no such coil."""
        return False

    def write_register(self, address: int, value: int) -> bool:
        return False

    def write_registers(self, address: int, data: bytes) -> bool:
        return False

    def request_length(self, data: bytes) -> int:
        if self.device.options.get("modbus") == "rtu":
            length = 9 + data[6] if len(data) > 6 and data[1] == 16 else 8
        else:
            length = 6 + int.from_bytes(data[4:6])
        return length if len(data) >= length else 0

    def reply(self, request: bytes) -> bytes:
        options = self.device.options
        is_rtu = options.get("modbus") == "rtu"
        asked = request[:-2] if is_rtu else request[6:]
        if len(asked) < 6 or asked[0] != options.get("unit_id", 1):
            return b""
        if is_rtu and _with_crc(asked) != request:
            return b""
        function, address, count = struct.unpack_from(">BHH", asked, 1)
        body = asked[:1] + (self._body(function, address, count, asked[7:]) or asked[1:6])
        return _with_crc(body) if is_rtu else request[:4] + len(body).to_bytes(2) + body

    def corrupt(self, reply: bytes) -> bytes:
        return reply[:3] + bytes([reply[3] ^ 0x10]) + reply[4:]

    def garble(self, reply: bytes) -> bytes:
        """TCP's checksum guards the data, so only a confused gateway's header is spoilt."""
        return bytes(byte ^ 0x55 for byte in reply[:4]) + reply[4:]

    def _body(self, function: int, address: int, count: int, data: bytes) -> bytes | None:
        """None where the request is echoed."""
        refusal = bytes([function | 0x80, _ILLEGAL_ADDRESS])
        if function in (1, 2):
            table = self.coils() if function == 1 else self.discrete_inputs()
            bits = table[address : address + count]
            if not count or len(bits) < count:
                return refusal
            data = sum(on << n for n, on in enumerate(bits)).to_bytes((count + 7) // 8, "little")
        elif function in (3, 4):
            registers = self.holding_registers() if function == 3 else self.input_registers()
            data = registers[2 * address : 2 * (address + count)]
            if not 0 < count <= 125 or len(data) < 2 * count:
                return refusal
        elif function == 5:
            return None if self.write_coil(address, count == 0xFF00) else refusal
        elif function == 6:
            return None if self.write_register(address, count) else refusal
        elif function == 16:
            return None if self.write_registers(address, data) else refusal
        else:
            return bytes([function | 0x80, _ILLEGAL_FUNCTION])
        return bytes([function, len(data)]) + data
