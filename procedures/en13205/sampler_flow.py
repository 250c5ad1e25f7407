"""A sampler's flow is volumetric, in the chamber's air. A controller holds a standard flow."""

from dataclasses import dataclass

from analysis.gas_law import gas_law_factor
from instruments.capabilities import FlowController
from instruments.config.bench_file import BenchFile
from instruments.config.units import amount
from instruments.errors import ReplyError
from instruments.readings import STANDARD_HPA
from procedures.engine.recorder import Channel
from procedures.engine.station import Station
from procedures.record import Record
from procedures.steps.asking import read_by_hand, reading_request
from procedures.steps.base import Ended, Outlook, Step

_AIR = ("temperature", "pressure")


def _to_standard(celsius: float, hpa: float) -> float:
    return float(gas_law_factor(celsius, hpa, 0.0, STANDARD_HPA))


def flow_channels(bench: BenchFile, controller: str) -> tuple[Channel, ...]:
    """A thermal controller gives no volumetric flow, only the standard one."""
    spec = bench.roles[controller]
    is_volumetric = spec.is_manual or "volumetric_flow" in spec.channels
    names = FlowController.CHANNELS if is_volumetric else ("standard_flow",)
    return tuple((controller, name) for name in names)


def measured_flow(record: Record, step: str, controller: str, climate: str) -> float | None:
    """The mean flow of a step, taken from the controller's own air to the chamber's."""
    keys = [*flow_channels(record.bench, controller), *((climate, c) for c in _AIR)]
    means = {key: mean for key in keys if (mean := record.mean(step, *key)) is not None}
    if len(means) < len(set(keys)):
        return None

    def to_standard(role: str) -> float:
        return _to_standard(*(means[role, channel] for channel in _AIR))

    if (controller, "volumetric_flow") not in means:
        return means[controller, "standard_flow"] / to_standard(climate)
    return means[controller, "volumetric_flow"] * to_standard(controller) / to_standard(climate)


@dataclass(frozen=True)
class SetFlow(Step):
    """Make each controller draw `lpm` of the air that `climate` measures now."""

    controllers: tuple[str, ...]
    climate: str
    lpm: float

    def setpoints(self) -> list[tuple[str, str, float]]:
        densest = _to_standard(15, 1050)  # of 7.2
        return [(role, "standard_flow", self.lpm * densest) for role in self.controllers]

    def foresee(self, outlook: Outlook) -> str:
        roles, flow = outlook.bench.roles, amount(self.lpm, "l/min")
        reading = [reading_request(self.climate, c) for c in _AIR if roles[self.climate].is_manual]
        setting = [f"Set {role} to {flow}." for role in self.controllers if roles[role].is_manual]
        return " ".join(reading + setting)

    def perform(self, station: Station, origin: float) -> Ended:
        air: list[float] = []
        if station.bench.file.roles[self.climate].is_manual:
            air += [read_by_hand(station, self.climate, channel) for channel in _AIR]
        else:
            station.insist(self.climate, lambda: air.extend(self._read_air(station)))
        for role in self.controllers:
            station.set(role, "standard_flow", round(self.lpm * _to_standard(*air), 4))
        return Ended()

    def _read_air(self, station: Station) -> list[float]:
        station.acquisition.poll_now([self.climate])
        readings = (station.bench.latest(self.climate, channel) for channel in _AIR)
        air = [r.value for r in readings if r and r.value is not None and not r.flags]
        if len(air) < len(_AIR):
            raise ReplyError(f"{self.climate} gives no valid temperature and pressure")
        return air
