"""The keys of one role in the bench file. Each driver's options extend these."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, TypeAdapter, field_validator
from pyvisa import rname

from instruments.config import units
from instruments.config.certificate import Certificate
from instruments.config.source import Section
from instruments.config.units import Seconds, SecondsOrZero, Volts
from instruments.errors import unknown
from instruments.ports import Address
from instruments.readings import QUANTITIES, SWITCH

#: Settings by name. A switch is a bool.
Setpoints = Mapping[str, float]

TERMINATORS = {"CR": "\r", "LF": "\n", "CRLF": "\r\n", "none": ""}


def _known_channel(name: str) -> str:
    if name not in QUANTITIES:
        raise ValueError(unknown("channel", name, QUANTITIES))
    return name


MonitorChannel = Annotated[str, AfterValidator(_known_channel)]


def unit_of(setting: str) -> str:
    """Valves, which the bench file names itself, are switches."""
    return QUANTITIES[setting].unit if setting in QUANTITIES else SWITCH


def parse_setting(setting: str, text: object) -> float:
    if unit_of(setting) != SWITCH:
        return units.parse(text, unit_of(setting))
    try:
        return TypeAdapter(bool).validate_python(text)
    except ValueError:
        raise ValueError(f"'{text}' is neither on nor off") from None


def describe_setting(setting: str, value: float) -> str:
    """Such as `temperature 40 °C` or `output off`."""
    label = QUANTITIES[setting].label if setting in QUANTITIES else f"valve {setting}"
    if unit_of(setting) == SWITCH:
        return f"{label} {'on' if value else 'off'}"
    return f"{label} {units.amount(value, unit_of(setting))}"


class Options(Section):
    """What every role takes."""

    driver: str
    description: str = ""
    serial: str = ""
    certificate: Certificate | None = None
    poll: Seconds | None = None
    frozen_after: Seconds | None = None
    #: Flags that the laboratory has judged not to spoil a reading.
    harmless: tuple[str, ...] = ()
    limits: dict[str, tuple[Any, Any]] = Field(default_factory=dict)
    safe: dict[str, Any] = Field(default_factory=dict)

    @field_validator("harmless")
    @classmethod
    def _leaves_a_value(cls, flags: tuple[str, ...]) -> tuple[str, ...]:
        if "no value" in flags:
            raise ValueError("a reading with no value cannot be used")
        return flags


class WireOptions(Options):
    """What every role with a connection takes."""

    resource: str
    timeout: Seconds = 2.0
    quiet: Seconds = 1.0
    baud: Annotated[int, Field(gt=0)] = 9600
    framing: Literal["8N1", "8N2", "8E1", "8O1", "7E1", "7E2", "7O1", "7N2"] = "8N1"
    pause: SecondsOrZero = 0.0
    #: What ends a request, where the instrument is not set to what its driver expects.
    terminator: Literal["CR", "LF", "CRLF", "none"] | None = None

    @field_validator("resource")
    @classmethod
    def _is_visa_name(cls, resource: str) -> str:
        try:
            port = getattr(rname.parse_resource_name(resource), "port", "1")
            if 0 < int(port) < 2**16:
                return resource
        except ValueError:
            pass
        raise ValueError(
            f"'{resource}' is not a VISA resource. Write it like TCPIP::host::502::SOCKET, "
            "ASRL3::INSTR for COM3, or ASRL/dev/ttyUSB0::INSTR"
        )

    def address(self, library: str) -> Address:
        line = self.baud, self.framing, library, self.pause
        return Address(self.resource, self.timeout, self.quiet, *line)


class PowerOptions(Section):
    """What procedures need to know of any power source."""

    supply: Literal["ac", "dc"] = "ac"
    nominal_voltage: Volts = 230.0

    def nominal(self) -> Setpoints:
        """The safe state: a monitor that loses power also loses its warm-up."""
        return {"voltage": self.nominal_voltage, "output": True}
