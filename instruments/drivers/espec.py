"""Espec chambers with the P300, SCP-220 or a related controller (ASCII)."""

from typing import Annotated

from pydantic import Field

from instruments.config.units import SecondsOrZero
from instruments.driver import number, verify
from instruments.drivers.chamber import ChamberDriver
from instruments.errors import ReadBackError, ReplyError
from instruments.evidence import About
from instruments.options import Setpoints, WireOptions
from instruments.readings import Identity, Reading, reading
from instruments.transport import Link


class EspecOptions(WireOptions):
    pause: SecondsOrZero = 0.5
    has_humidity: bool = True
    #: On RS-485 only.
    bus_address: Annotated[int, Field(ge=1, le=99)] | None = None


class Espec(ChamberDriver):
    """A humidity set-point also switches control on, so it is kept back while control is off."""

    OPTIONS = EspecOptions
    TERMINATION = "\r\n"
    ADDRESS_KEY = "bus_address"
    ABOUT = About(
        "Espec P300, SCP-220, Platinous J, SH",
        "TCP 57732 or 10001; 9600 8N1",
        "the maker's library, public drivers",
    )
    config: EspecOptions

    def __init__(self, link: Link, options: EspecOptions) -> None:
        super().__init__(link, options)
        self._humidity: float | None = None

    def identify(self) -> Identity:
        kind = self._ask("TYPE?").split(",")
        if len(kind) not in (3, 4):
            raise ReplyError(f"not a chamber's type: {','.join(kind)!r}")
        return Identity(f"Espec chamber, {kind[-2].strip()} controller", "", self._ask("ROM?"))

    def measure(self) -> list[Reading]:
        celsius, percent, mode, alarms = self._four("MON?")
        flags = ("alarm",) if number(alarms) else ()
        values = {"temperature": number(celsius), "humidity": number(percent) if percent else None}
        return [
            reading(name, values[name], flags, mode) for name in self.channel_names(self.config)
        ]

    def setpoints(self) -> Setpoints:
        held: dict[str, float] = {}
        if self._ask("MODE?") == "CONSTANT":
            held["temperature"] = number(self._four("TEMP?")[1])
        if self.config.has_humidity:
            in_force = self._humidity_in_force()
            held["humidity_control"] = in_force is not None
            if (percent := self._humidity if in_force is None else in_force) is not None:
                held["humidity"] = percent
        return held

    def obstacle(self) -> str:
        mode = self._ask("MODE?")
        return "" if mode == "CONSTANT" else f"its mode is {mode}, not CONSTANT"

    def set_temperature(self, celsius: float) -> None:
        self._command(f"TEMP, S{celsius:.1f}")
        if self._ask("MODE?") != "CONSTANT":
            self._command("MODE, CONSTANT")
            verify("constant mode", True, self._ask("MODE?") == "CONSTANT")
        verify("temperature", celsius, number(self._four("TEMP?")[1]), 0.06)

    def set_humidity(self, percent: float) -> None:
        self._humidity = percent
        if self._humidity_in_force() is not None:
            self.set_humidity_control(True)

    def set_humidity_control(self, on: bool) -> None:
        if self._humidity is None:
            self._humidity = self._humidity_in_force()
        if not on:
            self._command("HUMI, SOFF")
        elif self._humidity is None:
            raise ReadBackError("humidity control needs a set-point. Set the humidity first")
        else:
            self._command(f"HUMI, S{self._humidity:.0f}")
        in_force = self._humidity_in_force()
        verify("humidity control", bool(on), in_force is not None)
        if in_force is not None and self._humidity is not None:
            verify("humidity", self._humidity, in_force, 0.51)

    def _humidity_in_force(self) -> float | None:
        setpoint = self._four("HUMI?")[1]
        return None if setpoint == "OFF" else number(setpoint)

    def _four(self, query: str) -> list[str]:
        reply = self._ask(query)
        if reply.count(",") != 3:
            raise ReplyError(f"'{query}' was answered with {reply!r}")
        return [field.strip() for field in reply.split(",")]

    def _command(self, command: str) -> None:
        if not (reply := self._ask(command)).startswith("OK:"):
            raise ReplyError(f"'{command}' was answered with {reply!r}")

    def _ask(self, text: str) -> str:
        address = self.config.bus_address
        reply: str = self.ask(text if address is None else f"{address},{text}").strip()
        if reply.startswith("NA:") or not (reply.isascii() and reply.isprintable()):
            raise ReplyError(f"'{text}' was answered with {reply!r}")
        return reply
