"""Waiting until the bench and the devices are measurably steady."""

import math
from bisect import bisect
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace

from analysis.stability import is_steady
from instruments.config.bench_file import BenchFile
from instruments.config.units import duration
from procedures.engine.acquisition import EPSILON
from procedures.engine.progress import Outcome
from procedures.engine.recorder import Trail
from procedures.engine.station import Station
from procedures.steps.asking import read_by_hand, reading_request
from procedures.steps.base import Band, Ended, Outlook, Step
from procedures.steps.measuring import Measure
from procedures.steps.trends import Steady as Steady
from procedures.steps.trends import Trends

_READINGS_IN_A_WINDOW = 10


@dataclass(frozen=True)
class Settle(Step):
    """Ends when the `bands` have held for `minimum` and all is steady over the last `window`.

    Nor may a device's trend since the last change have more than its drift still to go. It gives
    up `limit` after the minimum. A device that is lost meanwhile holds nobody up.
    """

    bands: tuple[Band, ...]
    minimum: float
    window: float
    limit: float
    steady: tuple[Steady, ...] = ()
    accepts: tuple[str, ...] = ()
    #: A guess at the time to reach the bands, for planning.
    approach: float = 0.0
    #: Carried out before the waiting begins.
    first: tuple[Step, ...] = ()

    @property
    def expected(self) -> float:
        return self.approach + self.minimum

    def foresee(self, outlook: Outlook) -> str:
        manual = [band for band in self.bands if outlook.bench.roles[band.role].is_manual]
        return " ".join(reading_request(*band.key) for band in manual)

    def intervals(self, bench: BenchFile) -> Mapping[str, float]:
        """A trend needs several readings in a window, however seldom a device is polled."""
        most, roles = self.window / _READINGS_IN_A_WINDOW, {s.role for s in self.steady}
        return {role: most for role in roles if bench.roles[role].poll > most}

    def after_gap(self, seconds: float) -> Step:
        """What drifted for a while needs as long to come back, and never more than in full."""
        minimum = min(self.minimum, max(seconds, self.window))
        return replace(self, name=f"after the gap: {self.name}", minimum=minimum, recovery=None)

    def perform(self, station: Station, origin: float) -> Ended:
        for step in self.first:
            step.perform(station, origin)
            origin = station.now()
        roles = station.bench.file.roles
        manual = [band for band in self.bands if roles[band.role].is_manual]
        keys = [band.key for band in self.bands] + [s.key for s in self.steady]
        station.recorder.follow(keys, self.accepts)
        trails, trends = station.recorder.trails, Trends(station, self.steady, self.accepts)
        window = min(self.window, self.minimum)
        inside_since: dict[Band, float] = {}
        next_look = origin + self.approach if manual else math.inf
        problem, moving = "no reading came in", list[str]()
        deadline = origin + self.minimum + self.limit + self.approach
        cycles = station.cycles(deadline)
        while (fresh := next(cycles, None)) is not None:
            if looked := (asked := station.now()) >= next_look - EPSILON:
                for band in manual:
                    read_by_hand(station, *band.key)
                deadline += station.now() - asked  # waiting for a person is not the bench's fault
                cycles = station.cycles(deadline)
            elif not fresh and self.bands:
                continue
            now = station.now()
            problem = self._follow_bands(trails, inside_since, station) or ""
            ready = max(inside_since.values(), default=origin) + self.minimum
            if looked:
                next_look = now + window if problem else max(ready, now + min(window, 60))
            if problem or now < ready - EPSILON or (manual and not looked):
                problem = problem or "the conditions were not held for long enough"
                continue
            recent = {key: _since(trail, now - window) for key, trail in trails.items()}
            problem = next(
                (
                    f"{band.role}.{band.channel} was still moving"
                    for band in self.bands
                    if not _steady(recent[band.key], band.drift or math.inf, 0)
                ),
                "",
            )
            moving = [
                s.role for s in self.steady if not _steady(recent[s.key], s.drift, s.relative_drift)
            ]
            unsteady = [*moving, *trends.to_come(now, is_cautious=True)]
            if not problem and not unsteady:
                return Ended()
        within = f"within {duration(station.now() - origin)}"
        if problem:
            return Ended(Outcome.TIMED_OUT, f"the bench did not settle {within}: {problem}")
        to_come = trends.to_come(deadline)
        if not (unsteady := list(dict.fromkeys([*moving, *to_come]))):
            return Ended()
        detail = {"roles": unsteady, "to_come": to_come}
        return Ended(Outcome.UNSTEADY, f"its reading did not settle {within}", detail)

    def _follow_bands(
        self, trails: dict[tuple[str, str], Trail], since: dict[Band, float], station: Station
    ) -> str | None:
        """Note since when each band has held. Returns what is wrong with one that does not."""
        problem = None
        for band in self.bands:
            trail, spec = trails[band.key], station.bench.file.roles[band.role]
            silence = max(self.window, 3 * spec.poll)
            if not trail or (not spec.is_manual and station.now() - trail[-1][0] > silence):
                problem = f"no valid reading of {band.role}.{band.channel}"
            elif not band.holds(trail[-1][1]):
                problem = band.complaint(trail[-1][1], band.low, band.high)
            else:
                since.setdefault(band, trail[-1][0])
                continue
            since.pop(band, None)
        return problem


@dataclass(frozen=True)
class SteadyMeasure(Measure):
    """It begins anew while its own readings show that a device has further to go.

    It gives up `limit` after the step named `after` began.
    """

    _: KW_ONLY
    steady: tuple[Steady, ...] = ()
    after: str = ""
    limit: float = 0.0

    def perform(self, station: Station, origin: float) -> Ended:
        trends = Trends(station, self.steady, self.accepts)
        waited = station.progress.finished(station.progress.attempts[-1].test, self.after)
        give_up = (waited.origin if waited else origin) + self.limit
        while True:
            for _ in self.record(station, origin):
                pass
            middle = origin + self.duration / 2
            if origin >= give_up or not (
                trends.to_come(middle, is_cautious=True) or self.is_too_early(station, trends)
            ):
                break
            trends.keep_trails()
            origin += self.duration
        to_come = trends.to_come(middle)
        ended = self.conclude_from(station, origin)
        ended = replace(ended, detail={**ended.detail, "origin": origin})
        if not to_come:
            return ended
        detail = {**ended.detail, "roles": list(to_come), "to_come": to_come}
        return Ended(Outcome.UNSTEADY, "its reading was still moving", detail, ended.again)

    def is_too_early(self, station: Station, trends: Trends) -> bool:
        """Whether to go on although no trend has shown yet."""
        return False


def _since(trail: Trail, instant: float) -> Trail:
    """The points after `instant`, and always the latest."""
    return trail[min(bisect(trail, (instant + EPSILON, math.inf)), len(trail) - 1) :]


def _steady(trail: Trail, drift: float, relative_drift: float) -> bool:
    return is_steady([value for _, value in trail], drift, relative_drift)
