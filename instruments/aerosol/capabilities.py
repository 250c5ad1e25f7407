"""What the aerosol procedures ask of a role."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from instruments.capabilities import Capability, Names


@dataclass(frozen=True)
class SizeSample:
    """Counts per channel over `seconds`, of which the sizer was blind for `dead_seconds`."""

    counts: tuple[int, ...]
    seconds: float
    dead_seconds: float
    flags: tuple[str, ...] = ()
    status: str = ""


class Sizer(Capability):
    """Counts particles by aerodynamic diameter. It cannot be read by hand."""

    KIND = "sizer"
    #: The middle of each channel, in µm.
    DIAMETERS: ClassVar[tuple[float, ...]] = ()

    @abstractmethod
    def start_sample(self, seconds: int) -> None:
        """Drop any sample that is under way, and begin a new one."""

    @abstractmethod
    def end_sample(self) -> SizeSample: ...


class OpticalSizer(Capability):
    """Counts particles by optical diameter, so it cannot stand in for a `Sizer`."""

    KIND = "optical_sizer"

    @abstractmethod
    def cut_points(self) -> tuple[float, ...]:
        """The lower edge of each channel, in µm. The last channel has no upper one."""

    @abstractmethod
    def start_sample(self, seconds: int) -> None: ...

    @abstractmethod
    def end_sample(self) -> SizeSample: ...


class AerosolGenerator(Capability):
    KIND = "aerosol_generator"
    SETTINGS: ClassVar[Names] = ("aerosol",)

    @abstractmethod
    def set_aerosol(self, on: bool) -> None: ...


class MonodisperseGenerator(AerosolGenerator):
    KIND = "monodisperse_generator"
    CHANNELS: ClassVar[Names] = ("particle_size",)
    SETTINGS: ClassVar[Names] = ("particle_size", "aerosol")

    @classmethod
    def solution_percent(cls, options: Any, micrometres: float) -> float | None:
        """The solution that a person must load for this size, if it is made from one."""
        return None

    @abstractmethod
    def set_particle_size(self, micrometres: float) -> None: ...


class SyringePump(Capability):
    KIND = "syringe_pump"
    CHANNELS: ClassVar[Names] = ("liquid_feed",)
    SETTINGS: ClassVar[Names] = ("liquid_feed", "pumping")

    @abstractmethod
    def set_liquid_feed(self, ml_per_minute: float) -> None: ...

    @abstractmethod
    def set_pumping(self, on: bool) -> None: ...


class Oscillator(Capability):
    KIND = "oscillator"
    CHANNELS: ClassVar[Names] = ("frequency",)
    SETTINGS: ClassVar[Names] = ("frequency", "vibration")

    @abstractmethod
    def set_frequency(self, hertz: float) -> None: ...

    @abstractmethod
    def set_vibration(self, on: bool) -> None: ...


class PowderFeed(Capability):
    KIND = "powder_feed"
    SETTINGS: ClassVar[Names] = ("powder_feed",)


class SamplerValve(Capability):
    """Connects the sizer to the sampler when on, and to the reference probe when off."""

    KIND = "sampler_valve"
    SETTINGS: ClassVar[Names] = ("sampler_line",)


class Turntable(Capability):
    """Turns the mannequin or the samplers slowly and continuously."""

    KIND = "turntable"
    SETTINGS: ClassVar[Names] = ("rotation",)


class WindTunnel(Capability):
    """Also a calm chamber, whose air speed is only read."""

    KIND = "wind_tunnel"
    CHANNELS: ClassVar[Names] = ("wind_speed",)
    SETTINGS: ClassVar[Names] = ("wind_speed",)

    @classmethod
    def only_speed(cls, options: Any) -> float | None:
        """The wind that its fan makes, if that can only be switched on and off."""
        return None

    @abstractmethod
    def set_wind_speed(self, metres_per_second: float) -> None: ...


class Balance(Capability):
    KIND = "balance"

    @abstractmethod
    def weigh(self) -> float:
        """The stable weight in mg."""
