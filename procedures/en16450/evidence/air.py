"""A monitor's concentration as a witness, and the step that lets it see room air."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.en16450 import limits
from analysis.levels import Level, level, scatter
from analysis.samples import Floats
from instruments.config.bench_file import BenchFile
from procedures.engine.logbook import Kind
from procedures.engine.progress import Attempt, Fitted
from procedures.engine.signals import Skip
from procedures.engine.station import Station
from procedures.record import Record
from procedures.steps.base import Ended
from procedures.steps.measuring import Measure
from procedures.steps.setting import switch_valves
from procedures.steps.trends import Steady

#: Flags that a monitor may raise just because it is being given zero air or a span device.
CHECK_MODES = ("zero", "span", "calibration")
#: The fittings that keep room air from a monitor.
CLEAN_AIR = ("zero_air", "humid_air")
ROOM_AIR = "room air"
_READINGS, _LEAST_FOR_NOISE = 20, 6


@dataclass(frozen=True)
class RoomAir(Measure):
    """Open the valves to room air for a while. It asks nobody to take a filter off."""

    def perform(self, station: Station, origin: float) -> Ended:
        bench, fitted = station.bench.file, station.progress.fitted
        opened = {
            name: value
            for name, value in fitted.items()
            if name not in bench.valves or name.split(".")[1] not in CLEAN_AIR
        }
        monitors = [role for role, _ in self.watch if not _has_any(opened, role, CLEAN_AIR)]
        if not monitors:
            return Ended()
        switch_valves(station, opened)
        try:
            super().perform(station, origin)
        except Skip:  # after a gap the valves are put back anyway
            switch_valves(station, fitted)
            raise
        switch_valves(station, fitted)
        if opened != fitted:
            station.note(Kind.FITTED, ", ".join(fitted), fitted=dict(fitted))
        plain = [m for m in monitors if not any(name.startswith(f"{m}.") for name in opened)]
        return Ended(detail={"on_room_air": monitors, "with_nothing_fitted": plain})


def _has_any(fitted: Fitted, monitor: str, fittings: Sequence[str]) -> bool:
    return any(f"{monitor}.{fitting}" in fitted for fitting in fittings)


def glance(name: str, bench: BenchFile, monitors: Sequence[str], seconds: float) -> Measure:
    """Enough readings of the connected monitors for a witness, each wholly from within the step."""
    polled = [monitor for monitor in monitors if not bench.roles[monitor].is_manual]
    means = filter(None, (bench.roles[monitor].averaging("concentration") for monitor in polled))
    return Measure(
        name,
        seconds + max((averaging.shortest_step for averaging in means), default=0.0),
        tuple((monitor, "concentration") for monitor in polled),
        accepts=CHECK_MODES,
        every=dict.fromkeys(polled, seconds / _READINGS),
        repeats=0,
        is_evidence=True,
    )


def room_air(bench: BenchFile, monitors: Sequence[str], seconds: float) -> list[Measure]:
    """None for monitors that are all read by hand, since it would need a prompt."""
    step = glance(ROOM_AIR, bench, monitors, seconds)
    return [RoomAir(**vars(step))] if step.watch else []


def steady_monitors(monitors: Sequence[str], channel: str, unit: str = "") -> tuple[Steady, ...]:
    """`unit` is that of the checks which a change still to come would enter."""
    drifts = limits.SETTLED, limits.SETTLED_SHARE
    return tuple(Steady(monitor, channel, *drifts, unit) for monitor in monitors)


class Seen:
    """What one channel of a monitor showed in a test. `window` is that of its short steps."""

    def __init__(
        self, record: Record, monitor: str, window: float, channel: str = "concentration"
    ) -> None:
        self.record = record
        self.monitor = monitor
        self.channel = channel
        self.is_typed = record.bench.roles[monitor].is_manual
        self._averaging = record.bench.roles[monitor].averaging(channel)
        self._window = window
        readings, overlap = record.whole(monitor, channel)[0], 1.0
        whole = readings.values
        if self._averaging and self._averaging.period:
            whole = whole[np.diff(whole, prepend=np.nan) != 0]
        elif self._averaging and len(whole) > 1:  # successive running means are alike
            overlap = max(1.0, self._averaging.window / (np.median(np.diff(readings.seconds)) or 1))
        is_enough = len(whole) >= _LEAST_FOR_NOISE
        #: None until there are enough readings to tell.
        self.noise = 0.0 if self.is_typed else scatter(whole) * overlap**0.5 if is_enough else None

    def values(self, name: str) -> Floats:
        """Those that a result is made of; of a step that is no result, all."""
        step = self.record.steps.get(name)
        if not isinstance(step, Measure) or (self.monitor, self.channel) not in step.watch:
            return self.record.readings(name, self.monitor, self.channel, CHECK_MODES).values
        return self.record.samples(name, self.monitor, self.channel).values

    def last(self, name: str) -> Level | None:
        """Its level as a finished step ended."""
        attempt = self.record.attempt(name)
        return self.at_end(attempt) if attempt else None

    def at_end(self, attempt: Attempt) -> Level | None:
        values = self.last_values(attempt)
        if not len(values):
            return None
        # Overlapping means are no more than one value.
        found = level(values, self.noise or 0.0)
        return found._replace(u=self.noise or 0.0) if self._averaging else found

    def last_values(self, attempt: Attempt) -> Floats:
        found = self.record.readings_of([attempt], self.monitor, self.channel, CHECK_MODES)
        if not len(found):
            return found.values
        is_own = found.seconds >= attempt.origin + (self._averaging.lead if self._averaging else 0)
        is_late = found.seconds > found.seconds[-1] - self._window / 2
        return np.compress(is_own & is_late, found.values)

    def room(self) -> Level | None:
        """Its latest level on room air with nothing fitted, in this test or before it."""
        for attempt in reversed(self.record.progress.attempts):
            is_plain = self.monitor in attempt.detail.get("with_nothing_fitted", ())
            if is_plain and attempt.name == ROOM_AIR and attempt.test <= self.record.test:
                return self.at_end(attempt) if attempt.finished else None
        return None
