"""A vibrating-orifice generator, made of a syringe pump and an oscillator.

Each vibration sheds one droplet, which dries to a particle of the solute. The frequency can move
the size by only a few per cent, so each size has its own solution, and the frequency trims it.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from instruments.aerosol.capabilities import MonodisperseGenerator, Oscillator, SyringePump
from instruments.capabilities import Capability
from instruments.config.units import in_unit
from instruments.driver import Assembly, Parts
from instruments.evidence import About
from instruments.options import Options, Setpoints
from instruments.readings import Reading, reading

#: The slip correction is about 1 + this / diameter, in µm. That is within 0.5 % from 0.5 µm up.
_SLIP = 0.166


class OrificeOptions(Options):
    pump: str
    oscillator: str
    liquid_feed: Annotated[float, in_unit("ml/min"), Field(gt=0)]
    #: The middle of the window in which the orifice makes uniform droplets.
    frequency: Annotated[float, in_unit("Hz"), Field(gt=0)]
    #: Of the solute.
    density: Annotated[float, in_unit("kg/l"), Field(gt=0)]
    shape_factor: Annotated[float, Field(ge=1, le=3)] = 1.0
    #: The solvent's own residue, by volume.
    impurity: Annotated[float, in_unit("%"), Field(ge=0, le=1)] = 0.0


def droplet_diameter(ml_per_minute: float, hertz: float) -> float:
    """D_d = (6·Q / (π·f))^(1/3), in µm."""
    return math.cbrt(6 * ml_per_minute / 60 * 1e12 / (math.pi * hertz))


def _settling_alike(diameter: float, density_ratio: float) -> float:
    """The D for which D² + slip·D = ratio · (d² + slip·d)."""
    return math.sqrt(_SLIP**2 / 4 + density_ratio * diameter * (diameter + _SLIP)) - _SLIP / 2


def particle_size(options: OrificeOptions, feed: float, hertz: float, percent: float) -> float:
    """The aerodynamic diameter of D_p = D_d · (C + I)^(1/3)."""
    dry = droplet_diameter(feed, hertz) * math.cbrt((percent + options.impurity) / 100)
    return _settling_alike(dry, options.density / options.shape_factor)


def _residue_percent(options: OrificeOptions, micrometres: float) -> float:
    """C + I for this size at the middle frequency."""
    dry = _settling_alike(micrometres, options.shape_factor / options.density)
    return 100 * (dry / droplet_diameter(options.liquid_feed, options.frequency)) ** 3


class VibratingOrifice(Assembly, MonodisperseGenerator):
    ABOUT = About("A syringe pump and an oscillator", "those of its parts", "that of its parts")
    OPTIONS = OrificeOptions
    CHANNELS = MonodisperseGenerator.CHANNELS
    SETTINGS = MonodisperseGenerator.SETTINGS
    config: OrificeOptions

    def __init__(self, parts: Parts, options: OrificeOptions) -> None:
        super().__init__(parts, options)
        self._size = self._percent = 0.0
        self._on = False

    @classmethod
    def part_roles(cls, options: Any) -> Mapping[str, type[Capability]]:
        return {options.pump: SyringePump, options.oscillator: Oscillator}

    @classmethod
    def ranges(cls, options: Any) -> Mapping[str, tuple[float, float]]:
        """From as much solute as impurity, to the pure solute."""
        low, high = (
            particle_size(options, options.liquid_feed, options.frequency, percent)
            for percent in (max(options.impurity, 1e-6), 100 - options.impurity)
        )
        return {"particle_size": (low, high)}

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return {"aerosol": False}

    @classmethod
    def solution_percent(cls, options: Any, micrometres: float) -> float:
        """To two digits, which a person can mix."""
        return float(f"{_residue_percent(options, micrometres) - options.impurity:.2g}")

    def measure(self) -> list[Reading]:
        feed = self.parts.latest(self.config.pump, "liquid_feed")
        hertz = self.parts.latest(self.config.oscillator, "frequency")
        if not (feed and feed.value and hertz and hertz.value and self._size):
            return [reading("particle_size", None)]
        size = particle_size(self.config, feed.value, hertz.value, self._percent)
        return [reading("particle_size", size)]

    def setpoints(self) -> Setpoints:
        return {"particle_size": self._size, "aerosol": self._on}

    def set_particle_size(self, micrometres: float) -> None:
        config, percent = self.config, self.solution_percent(self.config, micrometres)
        trim = (percent + config.impurity) / _residue_percent(config, micrometres)
        self.parts.set(config.pump, "liquid_feed", config.liquid_feed)
        self.parts.set(config.oscillator, "frequency", round(config.frequency * trim))
        self._size, self._percent = micrometres, percent

    def set_aerosol(self, on: bool) -> None:
        """A jet without vibration breaks up into every size, so the vibration outlasts it."""
        order = [(self.config.oscillator, "vibration"), (self.config.pump, "pumping")]
        for role, setting in order if on else reversed(order):
            self.parts.set(role, setting, bool(on))
        self._on = bool(on)
