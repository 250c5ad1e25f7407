"""Humidified zero air, mixed from a dry and a saturated stream and trimmed by a probe."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from instruments.capabilities import Capability, ClimateSensor, FlowController, HumiditySource
from instruments.config.units import in_unit
from instruments.driver import Assembly, Parts
from instruments.evidence import About
from instruments.options import Options, Setpoints
from instruments.readings import Reading, reading

# Per polling cycle. Small, so that a probe that lags by some minutes does not make it swing.
_TRIM_GAIN = 0.1
_MOST_TRIM = 15.0


class HumidifierOptions(Options):
    dry: str
    wet: str
    probe: str
    #: At 0 °C and 1013.25 hPa.
    total_flow: Annotated[float, in_unit("l/min"), Field(gt=0)]


class MixingHumidifier(Assembly, HumiditySource):
    OPTIONS = HumidifierOptions
    ABOUT = About("Two flow controllers and a probe", "those of its parts", "that of its parts")
    CHANNELS = ("humidity", "standard_flow")
    SETTINGS = HumiditySource.SETTINGS
    config: HumidifierOptions

    def __init__(self, parts: Parts, options: HumidifierOptions) -> None:
        super().__init__(parts, options)
        self._target = 0.0
        self._trim = 0.0
        self._on = False

    @classmethod
    def part_roles(cls, options: Any) -> Mapping[str, type[Capability]]:
        return {
            options.dry: FlowController,
            options.wet: FlowController,
            options.probe: ClimateSensor,
        }

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return {"humidity_control": False}

    def measure(self) -> list[Reading]:
        readings = []
        if probe := self.parts.latest(self.config.probe, "humidity"):
            readings.append(probe)
            if self._on and probe.value is not None and not probe.flags:
                trim = self._trim + _TRIM_GAIN * (self._target - probe.value)
                self._trim = max(-_MOST_TRIM, min(_MOST_TRIM, trim))
                self._mix()
        dry = self.parts.latest(self.config.dry, "standard_flow")
        wet = self.parts.latest(self.config.wet, "standard_flow")
        if dry and wet and dry.value is not None and wet.value is not None:
            readings.append(reading("standard_flow", dry.value + wet.value, dry.flags + wet.flags))
        return readings

    def setpoints(self) -> Setpoints:
        return {"humidity": self._target, "humidity_control": self._on}

    def set_humidity(self, percent: float) -> None:
        self._target = percent
        if self._on:
            self._mix()

    def set_humidity_control(self, on: bool) -> None:
        self._on, self._trim = bool(on), 0.0
        self._mix()

    def _mix(self) -> None:
        total = self.config.total_flow if self._on else 0.0
        wet_share = max(0.0, min(1.0, (self._target + self._trim) / 100))
        self.parts.set(self.config.wet, "standard_flow", total * wet_share)
        self.parts.set(self.config.dry, "standard_flow", total * (1 - wet_share))
