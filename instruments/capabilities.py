"""What procedures ask of a role, whatever make fills it.

Every driver has `identify`, `measure` and `setpoints`. A capability adds the channels that
`measure` must deliver and a `set_<name>` method per setting. Units are those of
`readings.QUANTITIES`. A setter writes an absolute value and reads it back, so it is safe to
repeat.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

Names = tuple[str, ...]


class Capability(ABC):  # noqa: B024  (a sensor's capability is its channels alone)
    #: Its name in messages, and the `kind` of a manual role.
    KIND: ClassVar[str] = "instrument"
    CHANNELS: ClassVar[Names] = ()
    SETTINGS: ClassVar[Names] = ()


class ClimateSensor(Capability):
    """Reference temperature and humidity, and `pressure` where it is fitted."""

    KIND = "climate_sensor"
    CHANNELS: ClassVar[Names] = ("temperature", "humidity")


class HumiditySource(Capability):
    """Delivers air of a chosen relative humidity."""

    KIND = "humidifier"
    CHANNELS: ClassVar[Names] = ("humidity",)
    SETTINGS: ClassVar[Names] = ("humidity", "humidity_control")

    @abstractmethod
    def set_humidity(self, percent: float) -> None: ...

    @abstractmethod
    def set_humidity_control(self, on: bool) -> None: ...


class Chamber(HumiditySource):
    KIND = "chamber"
    CHANNELS: ClassVar[Names] = ("temperature", "humidity")
    SETTINGS: ClassVar[Names] = ("temperature", "humidity", "humidity_control")

    @abstractmethod
    def set_temperature(self, celsius: float) -> None:
        """Regulate to this temperature, starting the chamber if it stands still."""


class PowerSource(Capability):
    """Its options have `nominal_voltage` and `supply`, which is `ac` or `dc`."""

    KIND = "power_source"
    CHANNELS: ClassVar[Names] = ("voltage",)
    SETTINGS: ClassVar[Names] = ("voltage", "output")

    @abstractmethod
    def set_voltage(self, volts: float) -> None: ...

    @abstractmethod
    def set_output(self, on: bool) -> None: ...


class FlowMeter(Capability):
    """`volumetric_flow` holds at the meter's own `temperature` and `pressure`."""

    KIND = "flow_meter"
    CHANNELS: ClassVar[Names] = ("volumetric_flow", "temperature", "pressure")


class FlowController(FlowMeter):
    KIND = "flow_controller"
    SETTINGS: ClassVar[Names] = ("standard_flow",)

    @abstractmethod
    def set_standard_flow(self, lpm: float) -> None: ...


class Valves(Capability):
    """Each valve is a setting named after what it switches, such as `ams1.zero_air`."""

    KIND = "valves"

    @abstractmethod
    def set_valve(self, name: str, is_open: bool) -> None: ...


class Monitor(Capability):
    """A particulate monitor under test. It is only ever read."""

    KIND = "monitor"
    CHANNELS: ClassVar[Names] = ("concentration",)
    #: Whether `stored_parameters` can tell anything over this protocol.
    TELLS_PARAMETERS: ClassVar[bool] = False

    def stored_parameters(self) -> dict[str, float]:
        """The settings that must survive a mains failure."""
        return {}


def kinds() -> dict[str, type[Capability]]:
    """Every capability that is defined, by its name."""
    found: dict[str, type[Capability]] = {}
    pending = Capability.__subclasses__()
    while pending:
        capability = pending.pop()
        pending += capability.__subclasses__()
        if "KIND" in vars(capability):
            found[capability.KIND] = capability
    return found
