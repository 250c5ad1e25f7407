"""What the gas procedures ask of a role."""

from abc import abstractmethod
from types import MappingProxyType
from typing import Any, ClassVar

from instruments.capabilities import Capability, Names
from instruments.config.source import Section
from instruments.driver import Driver
from instruments.gas.fractions import BASE, Flow, converted
from instruments.options import Setpoints
from instruments.quantities.gas import DOSED, GASES

#: What a source doses, before any reaction, in nmol/mol. Zero air is the empty one.
Mixture = dict[str, float]


def target(gas: str) -> str:
    return f"target_{gas.lower()}"


def dosed(gas: str) -> str:
    return f"dosed_{gas.lower()}"


class AnalyserOptions(Section):
    #: What it takes from the line.
    draws: Flow = 1.0


class GasAnalyser(Capability):
    """It is only ever read. Its channels tell which gases it measures."""

    KIND = "gas_analyser"


class NoxAnalyser(GasAnalyser):
    KIND = "nox_analyser"
    CHANNELS: ClassVar[Names] = ("no", "no2")


class OzoneAnalyser(GasAnalyser):
    KIND = "o3_analyser"
    CHANNELS: ClassVar[Names] = ("o3",)


class So2Analyser(GasAnalyser):
    KIND = "so2_analyser"
    CHANNELS: ClassVar[Names] = ("so2",)


class CoAnalyser(GasAnalyser):
    KIND = "co_analyser"
    CHANNELS: ClassVar[Names] = ("co",)


class OzoneSource(Capability):
    """Ozone in a steady flow of zero air, with a photometer."""

    KIND = "ozone_source"
    CHANNELS: ClassVar[Names] = ("o3",)
    SETTINGS: ClassVar[Names] = ("ozone",)

    @abstractmethod
    def set_ozone(self, fraction: float) -> None: ...


class GasSource(Capability):
    """Feeds the line. Its targets take effect together, each time `gas_output` is switched on."""

    KIND = "gas_source"
    CHANNELS: ClassVar[Names] = tuple(map(dosed, DOSED))
    SETTINGS: ClassVar[Names] = (*map(target, DOSED), "gas_output")


class GasSourceDriver(Driver, GasSource):
    """Collects the targets, so that no mixture between two levels is ever made."""

    CHANNELS = GasSource.CHANNELS
    SETTINGS = GasSource.SETTINGS
    _targets: Setpoints = MappingProxyType({})
    #: What it was last told to make. None is standby.
    _making: Mixture | None = None

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return {"gas_output": False}

    @classmethod
    def refusal(cls, mixture: Mixture) -> str:
        """Why this make cannot deliver a mixture, whatever its cylinders and ranges."""
        return ""

    def apply(self, setting: str, value: float) -> None:
        if setting != "gas_output":
            self._targets = {**self._targets, setting: value}
            return
        wanted = {g: converted(self._targets.get(target(g), 0), GASES[g], BASE) for g in DOSED}
        self._making = None
        mixture = {gas: fraction for gas, fraction in wanted.items() if fraction} if value else None
        self.make(mixture)
        self._making = mixture

    def setpoints(self) -> Setpoints:
        return {**self._targets, "gas_output": self.is_making(self._making)}

    @abstractmethod
    def make(self, mixture: Mixture | None) -> None:
        """Deliver it and read that back. None is standby."""

    def is_making(self, mixture: Mixture | None) -> bool:
        return mixture is not None
