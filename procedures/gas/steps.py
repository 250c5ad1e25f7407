"""The steps that work a gas source."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from instruments.config.bench_file import BenchFile
from instruments.gas.capabilities import Mixture, target
from instruments.gas.fractions import BASE, converted
from instruments.gas.supply import SupplyOptions
from instruments.quantities.gas import DOSED, GASES
from procedures.engine.signals import Aborted
from procedures.engine.station import Station
from procedures.gas.budget import expired
from procedures.steps.base import Ended, Outlook, Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Set
from procedures.steps.settling import Settle


@dataclass(frozen=True)
class CheckCylinders(Step):
    """Ends the run, before anything flows, if a cylinder expires within `lasting` seconds."""

    supply: SupplyOptions
    cylinders: tuple[str, ...]
    lasting: float

    def objection(self, utc: float) -> str:
        return expired(self.supply, self.cylinders, utc + self.lasting)

    def perform(self, station: Station, origin: float) -> Ended:
        if objection := self.objection(station.recorder.stamp().utc):
            raise Aborted(objection)
        return Ended()


@dataclass(frozen=True)
class Generate(Step):
    """Give the source all its targets, and then have them take effect together."""

    source: str
    mixture: Mixture

    def _settings(self) -> list[Set]:
        values = {target(g): converted(self.mixture.get(g, 0), BASE, GASES[g]) for g in DOSED}
        return [
            Set(self.name, self.source, *pair) for pair in (values | {"gas_output": True}).items()
        ]

    def setpoints(self) -> list[tuple[str, str, float]]:
        return [point for setting in self._settings() for point in setting.setpoints()]

    def foresee(self, outlook: Outlook) -> str:
        return " ".join(filter(None, [setting.foresee(outlook) for setting in self._settings()]))

    def perform(self, station: Station, origin: float) -> Ended:
        for setting in self._settings():
            setting.perform(station, origin)
        return Ended()


@dataclass(frozen=True, kw_only=True)
class Flush(Settle):
    """Settling after a new mixture. The source is first seen to deliver it after `approach`."""

    source: str
    #: Asked again at each level, since a pause or a resume can outlast a certificate.
    cylinders: CheckCylinders | None = None

    def intervals(self, bench: BenchFile) -> Mapping[str, float]:
        return dict.fromkeys(bench.with_parts([self.source]), self.approach) if self.bands else {}

    def after_gap(self, seconds: float) -> Step:
        """However short the gap was, the line may have emptied."""
        return replace(self, name=f"after the gap: {self.name}")

    def perform(self, station: Station, origin: float) -> Ended:
        if self.cylinders and not self.is_evidence:
            self.cylinders.perform(station, origin)
        # Restoring a part's own set-point, from an earlier test, can have undone the mixture.
        if station.bench.file.roles[self.source].parts:
            station.set(self.source, "gas_output", True)
        return super().perform(station, origin)


@dataclass(frozen=True, kw_only=True)
class Mean(Measure):
    """It is not repeated for `guests` that still send nothing valid.

    One participant's standing alarm would otherwise triple the programme, and the gas it takes.
    """

    guests: frozenset[str] = frozenset()

    def conclude(self, station: Station) -> Ended:
        ended = super().conclude(station)
        short = ended.detail["short"]
        assert isinstance(short, list)
        if any(role not in self.guests or self._is_back(station, role) for role in short):
            return ended
        return replace(ended, again="")

    def _is_back(self, station: Station, role: str) -> bool:
        lately = station.now() - 2 * self.interval(station.bench.file, role)
        trails = (station.recorder.trails[key] for key in self.watch if key[0] == role)
        return all(trail and trail[-1][0] >= lately for trail in trails)
