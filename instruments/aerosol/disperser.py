"""A powder disperser or a nebuliser: a relay switches its feed, and a controller its air."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from instruments.aerosol.capabilities import AerosolGenerator, PowderFeed
from instruments.capabilities import Capability, FlowController
from instruments.config.units import in_unit
from instruments.driver import Assembly, Parts
from instruments.evidence import About
from instruments.options import Options, Setpoints
from instruments.readings import Reading


class DisperserOptions(Options):
    feed: str
    air: str
    #: At 0 °C and 1013.25 hPa.
    air_flow: Annotated[float, in_unit("l/min"), Field(gt=0)]


class Disperser(Assembly, AerosolGenerator):
    ABOUT = About("A relay and a flow controller", "those of its parts", "that of its parts")
    OPTIONS = DisperserOptions
    CHANNELS = ("standard_flow",)
    SETTINGS = AerosolGenerator.SETTINGS
    config: DisperserOptions

    def __init__(self, parts: Parts, options: DisperserOptions) -> None:
        super().__init__(parts, options)
        self._on = False

    @classmethod
    def part_roles(cls, options: Any) -> Mapping[str, type[Capability]]:
        return {options.feed: PowderFeed, options.air: FlowController}

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return {"aerosol": False}

    def measure(self) -> list[Reading]:
        air = self.parts.latest(self.config.air, "standard_flow")
        return [air] if air else []

    def setpoints(self) -> Setpoints:
        return {"aerosol": self._on}

    def set_aerosol(self, on: bool) -> None:
        """Powder that is fed into still air clogs the nozzle, so the air outlasts the feed."""
        order = [
            (self.config.air, "standard_flow", self.config.air_flow if on else 0.0),
            (self.config.feed, "powder_feed", bool(on)),
        ]
        for role, setting, value in order if on else reversed(order):
            self.parts.set(role, setting, value)
        self._on = bool(on)
