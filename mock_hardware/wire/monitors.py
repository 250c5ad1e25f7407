"""Palas Fidas 200 (ASCII), Thermo TEOM 1405 (AK) and Met One BAM 1020 (terminal)."""

import re
from datetime import UTC, datetime, timedelta

from mock_hardware.model.averaging import AveragingMonitor
from mock_hardware.model.monitor import Monitor
from mock_hardware.wire.base import LineWire, Wire

_COARSE_SHARE = 0.6  # PM2.5 of PM10, so that a driver that mixes them up is found out


def _numbered(device: Monitor, usual: dict[int, str]) -> dict[int, str]:
    """What each number holds, with those that the bench file expects."""
    return usual | {number: name for name, number in device.options["channels"].items()}


class FidasWire(LineWire):
    HAS_CHECKSUM = True
    REQUEST_END = b"\n"
    REPLY_END = "\r\n"
    device: Monitor

    def answer(self, line: str) -> str:
        request = re.fullmatch(r"<getVal ?(\d+(?:; ?\d+)*)>(..)?", line)
        frame = "<fail>"
        if request:
            values = self._values()
            asked = map(int, request[1].split(";"))
            frame = f"<sendVal {';'.join(f'{n}={values.get(n, -9999):.6f}' for n in asked)}>"
        checksum = 0
        for byte in frame.encode():
            checksum ^= byte
        return f"{frame}{checksum:02X}"

    def corrupt(self, reply: bytes) -> bytes:
        at = reply.rfind(b"=") + 1
        return reply[:at] + (b"1" if reply[at : at + 1] == b"9" else b"9") + reply[at + 1 :]

    def _values(self) -> dict[int, float]:
        shown, options = self.device.shown(), self.device.options
        per_ug = 1e-3 if options["unit"] == "mg/m3" else 1.0
        usual = {24: "inlet_temperature", 27: "sample_flow", 40: "ambient_temperature"}
        usual |= {
            47: "ambient_pressure",
            64 if options["fraction"] == "PM10" else 62: "concentration",
        }
        values = dict.fromkeys(range(8), 0.0) | {4: float(self.device.is_warming_up)}
        mass = shown.get("concentration", 0.0) * per_ug
        values |= {62: mass * _COARSE_SHARE, 64: mass / _COARSE_SHARE}
        for number, name in _numbered(self.device, usual).items():
            is_mass = name in ("concentration", "pm10", "pm2_5")
            values[number] = shown[name] * (per_ug if is_mass else 1) if name in shown else -9999
        return values


class TeomWire(Wire):
    device: Monitor
    _sensed: tuple[float, dict[str, float]] = (-1.0, {})

    def request_length(self, data: bytes) -> int:
        return data.find(b"\x03") + 1

    def reply(self, request: bytes) -> bytes:
        options, text = self.device.options, request.decode("latin-1").strip("\r\n\x02\x03")
        if text[:1] != options["station"]:
            return b""
        asked = re.fullmatch(rf".AREG {options['ak_channel']} (\d{{1,3}})", text)
        conditions = int(self.device.is_warming_up)
        value = self._value(int(asked[1]), conditions) if asked else None
        body = f"{asked[1]} {value:.6g}" if asked and value is not None else "SE"
        command = "AREG" if text[1:5] == "AREG" else "????"
        return f"\x02{text[0]}{command} {conditions} {body}\x03\r\n".encode()

    def _value(self, register: int, conditions: int) -> float | None:
        device = self.device
        if register == device.options["status_register"]:
            return 4.0 * conditions
        if self._sensed[0] != device.world.time:  # one poll asks register after register
            self._sensed = device.world.time, device.shown()
        usual = {245: "concentration", 226: "sample_flow", 61: "ambient_temperature"}
        usual |= {66: "ambient_pressure", 47: "sample_temperature", 58: "inlet_temperature"}
        name = _numbered(device, usual).get(register, "")
        value = self._sensed[1].get(name)
        return value / 1013.25 if value and name == "ambient_pressure" else value


class BamWire(Wire):
    """Concentration is in mg/m³, with a fourth decimal."""

    device: AveragingMonitor

    def request_length(self, data: bytes) -> int:
        return min(len(data), 1)

    def reply(self, request: bytes) -> bytes:
        state = self.device.state
        if request == b"\r":
            state["returns"] = state.get("returns", 0) + 1
            state["in_menu"] = False
            return b"\r\n*" if state["returns"] == 3 else b""
        is_awake, state["returns"] = state.get("returns", 0) >= 3, 0
        if request == b"6" and is_awake:
            state["in_menu"] = True
            return b"6\r\nCSV Type Reports\r\n\r\n4 - Display Last Data\r\n\r\n>"
        return self._report() if request == b"4" and state.get("in_menu") else b""

    def _report(self) -> bytes:
        shown, state = self.device.shown(), self.device.state
        end = datetime(2027, 1, 1, tzinfo=UTC) + timedelta(seconds=state["made"])
        mass = shown.get("concentration")
        cells = {
            "Time": f"{end:%m/%d/%y %H:%M}",
            "Conc(mg/m3)": "99.999" if mass is None else f"{mass / 1000: .4f}",
            "Qtot(m3)": f"{self.device.nominal_flow * 50 / 1000: .3f}",
            "BP(mm)": f"{shown.get('ambient_pressure', 0) * 760 / 1013.25:.0f}",
            "RH(%)": f"{shown.get('sample_humidity', 0):.0f}",
            "AT(C)": f"{shown.get('ambient_temperature', 0):.1f}",
            **dict.fromkeys("EUMILRNFPDCT", "0"),
            "L": "0" if state["whole"] else "1",
        }
        return f"4\r\nStation, 1\r\n{','.join(cells)}\r\n{','.join(cells.values())},\r\n".encode()
