"""The steps that make a monodisperse aerosol, and let the substrates collect it."""

from dataclasses import dataclass, replace

from instruments.aerosol.capabilities import MonodisperseGenerator
from instruments.config.bench_file import BenchFile
from procedures.engine.station import Station
from procedures.steps.asking import read_by_hand
from procedures.steps.base import Ended, Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set


def set_size(bench: BenchFile, generator: str, size: float, name: str) -> list[Step]:
    """With the solution that it takes, if any. The steps' names begin with `name`."""
    spec, steps = bench.roles[generator], list[Step]()
    if issubclass(spec.driver, MonodisperseGenerator) and (
        percent := spec.driver.solution_percent(spec.options, size)
    ):
        steps.append(Arrange(f"{name}: solution", {f"{generator}.solution": percent}))
    return [*steps, Set(f"{name}: size", generator, "particle_size", size)]


@dataclass(frozen=True, kw_only=True)
class Expose(Measure):
    """The aerosol stops before anything is read by hand, or a late answer would overload them."""

    generator: str

    def conclude(self, station: Station) -> Ended:
        by_hand = [key for key in self.watch if station.bench.file.roles[key[0]].is_manual]
        if not by_hand:
            return super().conclude(station)
        wired = replace(self, watch=tuple(key for key in self.watch if key not in by_hand))
        ended = wired.conclude(station)
        station.set(self.generator, "aerosol", False)
        for role, channel in by_hand:
            read_by_hand(station, role, channel, self.duration)
        return ended
