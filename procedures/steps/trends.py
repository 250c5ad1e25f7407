"""How far the devices' readings have still to go, from all that they showed since a change."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from analysis.samples import Floats
from analysis.stability import change_to_come
from procedures.engine.logbook import Unreadable
from procedures.engine.readback import valid_samples
from procedures.engine.recorder import Channel, Trail
from procedures.engine.station import Station


@dataclass(frozen=True)
class Steady:
    """A device's reading that must stop moving, wherever it ends up.

    It may still change by `drift`, or by `relative_drift` of its level if that is more.
    """

    role: str
    channel: str
    drift: float
    relative_drift: float = 0.0
    #: That of the checks which a change still to come would enter: the reading's own, or %.
    unit: str = ""

    @property
    def key(self) -> Channel:
        return self.role, self.channel


class Trends:
    """Made as a step begins. It adds the step's own trails to what earlier steps recorded."""

    def __init__(
        self, station: Station, steady: Sequence[Steady], accepts: Collection[str]
    ) -> None:
        self._station = station
        self._steady = steady
        self._earlier: dict[Channel, Trail] = {each.key: [] for each in steady}
        progress = station.progress
        earlier, test = progress.attempts[progress.changed_in : -1], progress.attempts[-1].test
        for attempt in (attempt for attempt in earlier if attempt.test == test):
            origin = attempt.window_origin
            for key, trail in self._earlier.items():
                with suppress(Unreadable):  # the step's own readings will have to do
                    found = valid_samples(station.recorder.log, progress, [attempt], key, accepts)
                    trail.extend(zip(found.seconds + origin, found.values, strict=True))

    def keep_trails(self) -> None:
        """Before the recorder begins new ones."""
        for key, trail in self._earlier.items():
            trail.extend(self._station.recorder.trails[key])

    def to_come(self, at: float, is_cautious: bool = False) -> dict[str, dict[str, float]]:
        """Of each role with more than its drift to go after `at`: how much, by `unit`.

        Waiting is cheap and so `is_cautious`. What goes on record is the likely figure.
        """
        left: dict[str, dict[str, float]] = {}
        for each in self._steady:
            seconds, values = self.series(each.key)
            found = change_to_come(seconds, values, at)
            change = found.at_most if is_cautious else found.likely
            if change and change > max(each.drift, each.relative_drift * abs(values[-1])):
                share = 100 / max(abs(float(values[-1])), change) if each.unit == "%" else 1.0
                left.setdefault(each.role, {})[each.unit] = change * share
        return left

    def series(self, key: Channel) -> tuple[Floats, Floats]:
        """Of values that are means, each once, and none that reaches back before the change."""
        points = [*self._earlier[key], *self._station.recorder.trails[key]]
        seconds, values = np.array(points, dtype=float).reshape(-1, 2).T
        if points and (averaging := self._station.bench.file.roles[key[0]].averaging(key[1])):
            kept = seconds >= seconds[0] + averaging.lead
            if averaging.period:
                kept &= np.diff(values, prepend=np.nan) != 0
            return seconds[kept], values[kept]
        return seconds, values
