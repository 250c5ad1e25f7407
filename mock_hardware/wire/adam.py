"""Advantech ADAM-6060: six inputs at coils 0 to 5, six relays at 16 to 21."""

from collections.abc import Sequence

from mock_hardware.model.switching import Relays
from mock_hardware.wire.modbus import ModbusWire


class AdamWire(ModbusWire):
    device: Relays

    def coils(self) -> Sequence[bool]:
        return [*[False] * 16, *self.device.state["relays"]]

    def write_coil(self, address: int, on: bool) -> bool:
        exists = 16 <= address < 16 + Relays.COUNT
        if exists:
            self.device.switch(address - 16, on)
        return exists
