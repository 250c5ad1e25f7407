"""Modbus TCP through pymodbus's framer, over the one transport."""

import math
import struct
from typing import Annotated, Any

from pydantic import Field
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU, bit_message, register_message

from instruments.errors import ReplyError
from instruments.options import WireOptions
from instruments.transport import Link

_HEADER = 6  # transaction, protocol, length of the rest


class ModbusOptions(WireOptions):
    unit_id: Annotated[int, Field(ge=0, le=255)] = 1


def _frame_end(data: bytes) -> int:
    if len(data) < _HEADER:
        return 0
    if data[2:5] != b"\0\0\0":
        raise ReplyError(f"not a Modbus TCP frame: {data[:16].hex(' ')}")
    length = _HEADER + data[5]
    return length if len(data) >= length else 0


def float_at(registers: list[int], index: int) -> float | None:
    """An IEEE 754 single in two registers, high word first, to the digits that it holds."""
    value = struct.unpack(">f", struct.pack(">HH", *registers[index : index + 2]))[0]
    return float(f"{value:.7g}") if math.isfinite(value) else None


class Modbus:
    """One unit's coils, inputs and registers, at their addresses on the wire."""

    def __init__(self, link: Link, unit_id: int) -> None:
        self._link = link
        self._unit_id = unit_id
        self._framer = FramerSocket(DecodePDU(is_server=False))
        self._transaction = 0

    def coils(self, address: int, count: int) -> list[bool]:
        return self._bits(bit_message.ReadCoilsRequest, address, count)

    def discrete_inputs(self, address: int, count: int) -> list[bool]:
        return self._bits(bit_message.ReadDiscreteInputsRequest, address, count)

    def holding_registers(self, address: int, count: int) -> list[int]:
        return self._registers(register_message.ReadHoldingRegistersRequest, address, count)

    def input_registers(self, address: int, count: int) -> list[int]:
        return self._registers(register_message.ReadInputRegistersRequest, address, count)

    def write_coil(self, address: int, on: bool) -> None:
        self.exchange(bit_message.WriteSingleCoilRequest(address=address, bits=[on]), 4)

    def exchange(self, request: ModbusPDU, size: int) -> ModbusPDU:
        """The reply to `request`, whose data must be `size` bytes long."""
        self._transaction = self._transaction % 0xFFFF + 1
        request.dev_id, request.transaction_id = self._unit_id, self._transaction
        self._link.write_bytes(self._framer.buildFrame(request))
        frame = self._link.read_frame(_frame_end)
        _, unit_id, transaction, body = self._framer.decode(frame)
        if (unit_id, transaction) != (self._unit_id, self._transaction) or len(body) < 2:
            raise ReplyError(f"the reply belongs to another request: {frame[:16].hex(' ')}")
        if body[0] == request.function_code | 0x80:
            raise ReplyError(f"Modbus exception {body[1]} to function {request.function_code}")
        try:
            reply = self._framer.decoder.decode(body)
        except ModbusException:
            reply = None
        if reply is None or body[0] != request.function_code or len(body) != size + 1:
            raise ReplyError(f"malformed Modbus reply: {frame[:16].hex(' ')}")
        return reply

    def _bits(self, kind: Any, address: int, count: int) -> list[bool]:
        reply = self.exchange(kind(address=address, count=count), 1 + (count + 7) // 8)
        return list(reply.bits[:count])

    def _registers(self, kind: Any, address: int, count: int) -> list[int]:
        registers = self.exchange(kind(address=address, count=count), 1 + 2 * count).registers
        if len(registers) != count:
            raise ReplyError(f"asked for {count} registers, got {len(registers)}")
        return list(registers)
