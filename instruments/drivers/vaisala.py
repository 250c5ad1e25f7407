"""Vaisala HMT330 and PTU300 transmitters, in stop or poll mode. No setting is ever changed."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field

from instruments.capabilities import ClimateSensor
from instruments.config import units
from instruments.driver import WireDriver, number
from instruments.errors import ReplyError
from instruments.evidence import About
from instruments.options import WireOptions
from instruments.readings import QUANTITIES, Identity, Reading, reading

# Per channel: its label, and the units that it may be shown in.
_LABELS = {
    "temperature": ("T", {"'C": "degC", "'F": "degF"}),
    "humidity": ("RH", {"%RH": "%", "%": "%"}),
    "pressure": ("P", {unit: unit for unit in ("hPa", "mbar", "kPa", "Pa", "bar", "psi", "mmHg")}),
}
_ITEM = re.compile(r"(?<![\w.])(\w+) *= *([-+*.\d]+) *('[CF]|%RH|%|[A-Za-z/]+\b(?! *=))?")


class VaisalaOptions(WireOptions):
    baud: Annotated[int, Field(gt=0)] = 4800
    framing: Literal["8N1", "8N2", "8E1", "8O1", "7E1", "7E2", "7O1", "7N2"] = "7E1"
    has_pressure: bool = False
    poll_address: Annotated[int, Field(ge=0, le=255)] | None = None


class Vaisala(WireDriver, ClimateSensor):
    OPTIONS = VaisalaOptions
    ADDRESS_KEY = "poll_address"
    ABOUT = About("Vaisala HMT330, PTU300", "4800 7E1", "the manual, public drivers")
    TERMINATION = "\r"
    config: VaisalaOptions

    @classmethod
    def channel_names(cls, options: Any) -> tuple[str, ...]:
        return tuple(_LABELS) if options.has_pressure else ClimateSensor.CHANNELS

    def identify(self) -> Identity:
        self.write("")  # a lone CR clears the transmitter's buffer
        self.measure()
        return Identity("Vaisala transmitter")

    def measure(self) -> list[Reading]:
        address = self.config.poll_address
        command = "SEND" if address is None else f"SEND {address}"
        line = self.ask(command)
        while line.strip("> ") in (command, ""):  # echo and prompt
            line = self.read()
        if not line.isascii():
            raise ReplyError(f"garbled reply {line!r}")
        # Users can redefine the line, so it is read by label and not by position.
        items = {label: (digits, unit) for label, digits, unit in _ITEM.findall(line)}
        return [self._reading(name, items, line) for name in self.channel_names(self.config)]

    @staticmethod
    def _reading(channel: str, items: dict[str, tuple[str, str]], line: str) -> Reading:
        label, known_units = _LABELS[channel]
        digits, unit = items.get(label, ("", ""))
        if "*" in digits:
            return reading(channel, None)
        if unit not in known_units:
            raise ReplyError(f"no '{label}=' with a known unit in {line!r}")
        target = QUANTITIES[channel].unit
        return reading(channel, units.convert(number(digits), known_units[unit], target))
