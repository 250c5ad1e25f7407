"""Vaisala HMT330 and PTU300, with the echo and prompt that they have from the factory."""

from mock_hardware.model.climate import Probe
from mock_hardware.wire.base import LineWire


class VaisalaWire(LineWire):
    REPLY_END = ""
    device: Probe

    def answer(self, line: str) -> str | None:
        address = self.device.options.get("poll_address")
        if address is not None:
            return self._values() if line.upper() == f"SEND {address}" else None
        return f"{line}\r\n{self._values() if line.upper() == 'SEND' else ''}>"

    def _values(self) -> str:
        shown = self.device.shown()
        t, rh = f"T={shown['temperature']:5.1f} 'C", f"RH={shown['humidity']:5.1f} %RH"
        if self.device.options.get("has_pressure"):
            return f"P={shown['pressure']:7.1f} hPa {t} {rh}\r\n"
        return f"{rh} {t}\r\n"
