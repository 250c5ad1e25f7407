"""The step during which the substrates collect the aerosol."""

from dataclasses import dataclass, replace

from procedures.engine.station import Station
from procedures.steps.asking import read_by_hand
from procedures.steps.base import Ended
from procedures.steps.measuring import Measure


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
