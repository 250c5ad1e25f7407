"""SCPI power sources. As on the real ones, a setting or an unknown command gets no reply."""

from abc import abstractmethod
from contextlib import suppress
from typing import ClassVar

from mock_hardware.model.switching import Supply
from mock_hardware.wire.base import LineWire


class ScpiWire(LineWire):
    REQUEST_END = b"\n"
    REPLY_END = "\n"
    device: Supply

    def answer(self, line: str) -> str | None:
        header, _, argument = line.upper().lstrip(":").partition(" ")
        if header.endswith("?"):
            return self.query(header[:-1], argument)
        with suppress(ValueError):
            self.command(header, argument)
        return None

    @abstractmethod
    def query(self, header: str, argument: str) -> str | None: ...

    @abstractmethod
    def command(self, header: str, argument: str) -> None: ...


class ChromaWire(ScpiWire):
    def query(self, header: str, argument: str) -> str | None:
        if header == "FETC:VOLT:ACDC":
            return f"{self.device.shown()['voltage']:.2f}"
        state = self.device.state
        return {
            "*IDN": f"Chroma ATE,61604,{self.device.serial},1.25,1.34,1.20",
            "SOUR:VOLT:AC": f"{state['voltage']:.1f}",
            "SOUR:FREQ": f"{state['hertz']:.2f}",
            "OUTP": "ON" if state["output"] else "OFF",
            "VOLT:RANG": state["range"],
        }.get(header)

    def command(self, header: str, argument: str) -> None:
        state = self.device.state
        match header, argument:
            case "SOUR:VOLT:AC", _ if float(argument) <= (150 if state["range"] == "LOW" else 300):
                state["voltage"] = float(argument)
            case "SOUR:FREQ", _:
                state["hertz"] = float(argument)
            case "OUTP", "ON" | "OFF":
                state["output"] = argument == "ON"
            case "VOLT:RANG", "LOW" | "HIGH":
                state["range"] = argument


class KeysightWire(ScpiWire):
    """Only the channel that the bench file names is connected to anything."""

    def query(self, header: str, argument: str) -> str | None:
        if header == "*IDN":
            return f"Keysight Technologies,E36312A,{self.device.serial},2.1.0"
        if not self._is_ours(argument):
            return "0"
        state = self.device.state
        return {
            "MEASURE:VOLTAGE": f"{self.device.shown()['voltage']:+.8E}",
            "VOLT": f"{state['voltage']:+.8E}",
            "CURR": f"{state['amperes']:+.8E}",
            "OUTPUT": str(int(state["output"])),
        }.get(header)

    def command(self, header: str, argument: str) -> None:
        value, _, channel = argument.partition(",")
        setting = {"VOLT": "voltage", "CURR": "amperes", "OUTPUT": "output"}.get(header)
        if setting and self._is_ours(channel):
            self.device.state[setting] = float(value)

    def _is_ours(self, channel: str) -> bool:
        return channel.strip() == f"(@{self.device.options['channel']})"


class PcrWire(ScpiWire):
    """Kikusui PCR-MA and Keysight AC6800. The range changes only while the output is off."""

    HEADERS: ClassVar[dict[str, str]] = {"VOLT": "voltage", "FREQ": "hertz", "OUTP": "output"}
    MEASURE, HIGH_RANGE = "MEAS:VOLT:AC", ("VOLT:RANG", "310")
    IDENTITY = "KIKUSUI,PCR500MA,{},1.00"
    TOP_OF_LOW_RANGE = 157.5

    def query(self, header: str, argument: str) -> str | None:
        if header == "*IDN":
            return self.IDENTITY.format(self.device.serial)
        if header == self.MEASURE:
            return f"{self.device.shown()['voltage']:+.5E}"
        if not (name := self.HEADERS.get(header)):
            return None
        value = self.device.state[name]
        return str(int(value)) if name == "output" else f"{value:+.5E}"

    def command(self, header: str, argument: str) -> None:
        state, name = self.device.state, self.HEADERS.get(header)
        top = self.TOP_OF_LOW_RANGE * (1 if state["range"] == "LOW" else 2)
        if (header, argument) == self.HIGH_RANGE and not state["output"]:
            state["range"] = "HIGH"
        elif name == "output" and argument in ("0", "1", "OFF", "ON"):
            state["output"] = argument in ("1", "ON")
        elif name == "hertz" or (name == "voltage" and float(argument) <= top):
            state[name] = float(argument)


class Ac6800Wire(PcrWire):
    IDENTITY = "Keysight,AC6801B,{},A.01.00"


class AsrWire(PcrWire):
    HEADERS: ClassVar[dict[str, str]] = {
        "VOLTAGE": "voltage",
        "FREQUENCY": "hertz",
        "OUTPUT:STATE": "output",
    }
    MEASURE, HIGH_RANGE = "MEASURE:VOLTAGE", ("VOLTAGE:RANGE", "1")
    IDENTITY = "GW-INSTEK,ASR-3200,{},1.10"
    TOP_OF_LOW_RANGE = 175.0
