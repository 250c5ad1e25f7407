"""Mettler-Toledo balances (MT-SICS)."""

from instruments.aerosol.capabilities import Balance
from instruments.config.units import Seconds
from instruments.driver import WireDriver, number
from instruments.errors import ReplyError
from instruments.evidence import About
from instruments.options import WireOptions
from instruments.readings import Identity, Reading, reading

_MILLIGRAMS = {"kg": 1e6, "g": 1e3, "mg": 1.0, "ug": 1e-3, "µg": 1e-3}
_NO_WEIGHT = {"I": "not stable", "+": "overload", "-": "underload"}


class SicsOptions(WireOptions):
    #: The balance answers only once it has come to rest.
    timeout: Seconds = 60.0


class SicsBalance(WireDriver, Balance):
    ABOUT = About("Mettler-Toledo balances", "9600 8N1", "public drivers")
    OPTIONS = SicsOptions
    TERMINATION = "\r\n"
    CHANNELS = ("pan_load",)

    def identify(self) -> Identity:
        return Identity(self._text("I2"), self._text("I4"))

    def measure(self) -> list[Reading]:
        value, trouble = self._weight("SI")
        return [reading("pan_load", value, (trouble,) if trouble else ())]

    def weigh(self) -> float:
        value, trouble = self._weight("S")
        if value is None or trouble:
            raise ReplyError(f"no weight: {trouble}")
        return value

    def _weight(self, command: str) -> tuple[float | None, str]:
        reply = self.ask(command)
        match reply.split():
            case ["S", status] if status in _NO_WEIGHT:
                return None, _NO_WEIGHT[status]
            case ["S", "S" | "D" as status, value, unit] if unit in _MILLIGRAMS:
                milligrams = round(number(value) * _MILLIGRAMS[unit], 7)
                return milligrams, "not stable" if status == "D" else ""
        raise ReplyError(f"expected a weight in g or mg, got {reply!r}")

    def _text(self, command: str) -> str:
        reply = self.ask(command)
        match reply.split(maxsplit=2):
            case [echo, "A", text] if echo == command and text.isascii():
                return str(text).strip('" ')
        raise ReplyError(f"'{command}' was answered with {reply!r}")
