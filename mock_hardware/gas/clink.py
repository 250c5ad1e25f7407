"""Thermo i-series C-Link, with checksums, as the one captured instrument answers."""

import re

from mock_hardware.gas.manifold import OzoneGenerator
from mock_hardware.wire.base import Wire

_GASES = {"42": ("no", "no2", "nox"), "43": ("so2",), "48": ("co",), "49": ("o3",)}


class ClinkWire(Wire):
    HAS_CHECKSUM = True

    def request_length(self, data: bytes) -> int:
        return data.find(b"\r") + 1

    def reply(self, request: bytes) -> bytes:
        options = self.device.options
        model = options["driver"].removeprefix("thermo-")[:2]
        own = int(model) if options["instrument_id"] is None else options["instrument_id"]
        if (request[0] - 128 if request[0] > 127 else 0) != own:
            return b""
        command = request[1 if request[0] > 127 else 0 : -1].decode("latin-1")
        body = f"{command} {self._answer(command.lower(), model)}*".encode("latin-1")
        return body + b"\nsum %04x\r" % sum(body)

    def corrupt(self, reply: bytes) -> bytes:
        at = reply.index(b"*") - 1
        return reply[:at] + bytes([reply[at] ^ 1]) + reply[at + 1 :]

    def _answer(self, command: str, model: str) -> str:
        device = self.device
        if command in _GASES[model]:
            return f"{device.shown()[command]:.3E} {'ppm' if command == 'co' else 'ppb'}"
        if command == "flags":
            return "0C000500" if device.truth.alarm else "0C000000"
        if command == "program no":
            return f"iSeries {model}i 01.00.01.074"
        if isinstance(device, OzoneGenerator):
            return self._generate(command)
        return str(device.truth.mode) if command == "gas mode" else "bad cmd"

    def _generate(self, command: str) -> str:
        state = self.device.state
        if command == "o3 setting":
            return f"{state['ozone']:04}"
        if command == "set mode remote":
            state["remote"] = True
        elif not (wanted := re.fullmatch(r"set o3 conc (\d{1,4})", command)):
            return "bad cmd"
        elif not state["remote"]:
            return "can't, wrong settings"
        else:
            state["ozone"] = int(wanted[1])
        return "ok"
