"""The steps that the engine itself puts in around a gap."""

from dataclasses import dataclass
from functools import partial

from procedures.engine.logbook import Kind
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
            if not spec.is_manual and name not in station.acquisition.roles:
                continue  # an earlier test's; one that needs it again sets it again
            if setting == "output" and value and not spec.is_manual:
                station.insist(name, partial(_note_if_off, station, name))
            may_differ = self.went_back or station.check_fittings or value != spec.safe.get(setting)
            if not spec.is_manual or may_differ:
                station.set(name, setting, value)
        switch_valves(station, station.progress.fitted)
        if station.check_fittings:
            refit(station)
            station.check_fittings = False
        return Ended()


def _note_if_off(station: Station, name: str) -> None:
    held = station.bench.roles[name].call(lambda driver: driver.setpoints(), idempotent=True)
    if not held.get("output", True):
        text = f"{name} was found switched off, so what it feeds must warm up again"
        station.note(Kind.GAP, text, since=station.now(), cold=True)


@dataclass(frozen=True)
class StandDown(Step):
    """Take every set-point back to its safe value. The next test then begins by settling."""

    def perform(self, station: Station, origin: float) -> Ended:
        station.acquisition.disturbance = ""
        roles = station.bench.file.roles
        for (name, setting), value in list(station.progress.setpoints.items()):
            is_ours = roles[name].is_manual or name in station.acquisition.roles
            if is_ours and (safe := roles[name].safe.get(setting, value)) != value:
                station.note(Kind.GAP, f"the test left {name} as it was", since=origin, cold=True)
                station.set(name, setting, safe)
        return Ended()
