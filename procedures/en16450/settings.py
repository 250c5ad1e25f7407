"""A monitor's stored settings, read before and after it has been without power."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from instruments.config.bench_file import BenchFile
from instruments.errors import InstrumentError
from procedures.engine.logbook import Kind
from procedures.engine.progress import Progress
from procedures.engine.station import Station
from procedures.steps.base import Ended, Step


@dataclass(frozen=True)
class ReadParameters(Step):
    """Store a monitor's settings with the step, and say if any have changed since `before`."""

    role: str

    def perform(self, station: Station, origin: float) -> Ended:
        role, progress = station.bench.roles[self.role], station.progress
        try:
            settings = role.call(lambda m: m.stored_parameters(), idempotent=True, insist=True)
        except InstrumentError as error:
            return Ended(text=str(error), again=str(error))
        before = settings_in(progress, progress.attempts[-1].test, self.role, "before")
        if lost := _changed(before, settings):
            text = f"{self.role} lost settings without power: {', '.join(lost)}. Enter them again"
            station.note(Kind.CONDITION, text, role=self.role)
        return Ended(detail={"settings": settings})


def tells_settings(bench: BenchFile, monitor: str) -> bool:
    return getattr(bench.roles[monitor].driver, "TELLS_PARAMETERS", False)


def read_settings(monitor: str, when: str) -> ReadParameters:
    """`when` is `before` or `after`."""
    return ReadParameters(f"{monitor}: settings {when}", monitor, repeats=2)


def settings_in(progress: Progress, test: int, monitor: str, when: str) -> Mapping[str, float]:
    attempt = progress.finished(test, f"{monitor}: settings {when}")
    found: Mapping[str, float] = attempt.detail.get("settings", {}) if attempt else {}
    return found


def lost_earlier(progress: Progress, test: int, monitor: str) -> list[str]:
    """The settings that a loss of power has reset already, so that they cannot be lost again."""
    readings = [
        (attempt.name.endswith("before"), attempt.detail["settings"])
        for attempt in progress.attempts
        if attempt.test <= test and attempt.name.startswith(f"{monitor}: settings ")
        if "settings" in attempt.detail
    ]
    pairs = pairwise(readings)
    return [name for (is_before, a), (_, b) in pairs if is_before for name in _changed(a, b)]


def _changed(before: Mapping[str, float], after: Mapping[str, float]) -> list[str]:
    return [name for name, value in before.items() if after.get(name) != value]
