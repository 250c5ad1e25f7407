"""The steps that the engine itself puts in around a gap."""

from dataclasses import dataclass

from procedures.engine.station import Station
from procedures.steps.base import Ended, Step
from procedures.steps.setting import refit, switch_valves

_RETRY_SAFE = 60.0


@dataclass(frozen=True)
class Hold(Step):
    """Keep logging until nothing holds the run: in the safe state if in danger, else as set."""

    def perform(self, station: Station, origin: float) -> Ended:
        station.holding = True
        try:
            cycles, safe_due = station.cycles(), station.now()
            while station.reason_to_hold:
                if station.acquisition.disturbance:
                    station.acquisition.disturbance, safe_due = "", station.now()
                if station.danger and station.now() >= safe_due:
                    failed = any(result.problem for result in station.make_safe())
                    safe_due = station.now() + _RETRY_SAFE if failed else float("inf")
                next(cycles)
        finally:
            station.holding = False
        return Ended()


@dataclass(frozen=True)
class Restore(Step):
    """Put back every set-point and valve. People are asked only if something may have changed."""

    went_back: bool

    def perform(self, station: Station, origin: float) -> Ended:
        station.acquisition.finish()
        for role in station.bench.roles.values():
            role.release()
        station.acquisition.disturbance = ""
        station.look()
        station.heed()
        for (name, setting), value in list(station.progress.setpoints.items()):
            spec = station.bench.file.roles[name]
            may_differ = self.went_back or station.check_fittings or value != spec.safe.get(setting)
            if not spec.is_manual or may_differ:
                station.set(name, setting, value)
        switch_valves(station, station.progress.fitted)
        if station.check_fittings:
            refit(station)
            station.check_fittings = False
        return Ended()
