"""Thermo i-series analysers and the 49i-PS ozone standard (C-Link, TCP port 9880 or RS-232)."""

import re
from typing import Annotated, Any, ClassVar

from pydantic import Field

from instruments.driver import WireDriver, number, verify
from instruments.errors import ReplyError
from instruments.evidence import About
from instruments.gas.capabilities import (
    AnalyserOptions,
    CoAnalyser,
    NoxAnalyser,
    OzoneAnalyser,
    OzoneSource,
    So2Analyser,
)
from instruments.gas.fractions import converted, fraction_unit
from instruments.options import Setpoints, WireOptions
from instruments.readings import QUANTITIES, Identity, Reading, reading

_CONNECTION = "TCP port 9880, or serial at 9600 baud"
# A stray byte may stand before or after a reply, and in place of the line feed before `sum`.
_STRAY = b"\xff\x80"
_CHECKSUMMED = re.compile(rb"(.*)[\n\x80]sum ([0-9a-fA-F]{4})", re.DOTALL)
# Only the 49i's bits are documented. On every model the low 16 are alarms.
_ALARMS = tuple(1 << shift for shift in range(16))
_SERVICE_MODE_49I = 0x2000_0000


class ClinkOptions(WireOptions):
    #: Default: the model's number, as it leaves the factory.
    instrument_id: Annotated[int, Field(ge=0, le=127)] | None = None


class ThermoOptions(ClinkOptions, AnalyserOptions):
    pass


class Clink(WireDriver):
    MODEL: ClassVar[str]
    ADDRESS_KEY = "instrument_id"
    config: ClinkOptions

    @classmethod
    def claims(cls, options: Any) -> set[str]:
        return {f"address {cls._address(options)}"}

    @classmethod
    def _address(cls, options: ClinkOptions) -> int:
        return int(cls.MODEL[:2]) if options.instrument_id is None else options.instrument_id

    def identify(self) -> Identity:
        program = self.query("program no")
        if (named := re.search(r"\b(4\d)i", program)) and named[1] != self.MODEL[:2]:
            raise ReplyError(f"a {named[0]} answers, not a {self.MODEL}")
        return Identity(f"Thermo {self.MODEL}", firmware=program)

    def measure(self) -> list[Reading]:
        status = self.query("flags")
        if not re.fullmatch("[0-9A-Fa-f]{1,8}", status):
            raise ReplyError(f"'flags' was answered with {status!r}")
        bits, flags = int(status, 16), self.mode_flags()
        flags += tuple(f"alarm {bit:04X}" for bit in _ALARMS if bits & bit)
        if self.MODEL.startswith("49") and bits & _SERVICE_MODE_49I:
            flags += ("service mode",)
        return [reading(name, self._fraction(name), flags, status) for name in self.CHANNELS]

    def mode_flags(self) -> tuple[str, ...]:
        return ()

    def query(self, command: str) -> str:
        """The answer, without the echo, the star and the checksum."""
        address = self._address(self.config)
        self.write_bytes((bytes([128 + address]) if address else b"") + command.encode() + b"\r")
        frame = self.link.read_frame(lambda data: data.find(b"\r") + 1)[:-1].strip(_STRAY + b"\n")
        if summed := _CHECKSUMMED.fullmatch(frame):
            frame = summed[1]
            if sum(frame) % 2**16 != int(summed[2], 16):
                raise ReplyError(f"wrong checksum in the reply to '{command}'")
        text = frame.decode("latin-1").removesuffix("*")
        answer = text[len(command) :]
        is_echo = text.lower().startswith(command) and answer[:1].isspace()
        if not is_echo or "bad cmd" in answer or "can't" in answer:
            raise ReplyError(f"'{command}' was answered with {text!r}")
        return answer.strip()

    def order(self, command: str) -> None:
        if (answer := self.query(command)) != "ok":
            raise ReplyError(f"'{command}' was answered with {answer!r}")

    def _fraction(self, channel: str) -> float | None:
        digits, _, unit = self.query(channel).partition(" ")
        if "inf" in digits.lower():
            return None
        try:
            return converted(number(digits), fraction_unit(unit), QUANTITIES[channel].unit)
        except ValueError as error:
            raise ReplyError(f"{channel} comes in '{unit}'. Set it to ppb or ppm") from error


class ThermoAnalyser(Clink):
    OPTIONS = ThermoOptions
    ABOUT = About(
        "Thermo i-series gas analysers", _CONNECTION, "captured replies, manuals, public drivers"
    )

    def mode_flags(self) -> tuple[str, ...]:
        """In any other mode it measures its own zero or span gas, and not the line."""
        mode = self.query("gas mode").lower()
        if not re.fullmatch("[a-z0-9 ]+", mode):
            raise ReplyError(f"'gas mode' was answered with {mode!r}")
        return () if mode == "sample" else (mode,)


class Thermo42i(ThermoAnalyser, NoxAnalyser):
    MODEL = "42i"
    CHANNELS = ("no", "no2", "nox")


class Thermo43i(ThermoAnalyser, So2Analyser):
    MODEL = "43i"
    CHANNELS = So2Analyser.CHANNELS


class Thermo48i(ThermoAnalyser, CoAnalyser):
    MODEL = "48i"
    CHANNELS = CoAnalyser.CHANNELS


class Thermo49i(ThermoAnalyser, OzoneAnalyser):
    MODEL = "49i"
    CHANNELS = OzoneAnalyser.CHANNELS


class Thermo49iPS(Clink, OzoneSource):
    OPTIONS = ClinkOptions
    ABOUT = About("Thermo 49i-PS", _CONNECTION, "the 49C-PS manual, public drivers")
    MODEL = "49i-PS"
    CHANNELS = OzoneSource.CHANNELS
    SETTINGS = OzoneSource.SETTINGS

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return {"ozone": 0.0}

    def setpoints(self) -> Setpoints:
        return {"ozone": number(self.query("o3 setting").partition(" ")[0])}

    def set_ozone(self, fraction: float) -> None:
        """It takes whole nmol/mol."""
        self.order("set mode remote")
        self.order(f"set o3 conc {round(fraction)}")
        verify("ozone", round(fraction), self.setpoints()["ozone"])
