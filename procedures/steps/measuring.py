"""Steps that record for a fixed time, under watched conditions."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field

from analysis.samples import ENOUGH
from instruments.averaging import Averaging
from instruments.config.bench_file import BenchFile
from instruments.config.units import duration
from instruments.errors import InstrumentError
from instruments.options import describe_setting
from procedures.engine.acquisition import EPSILON
from procedures.engine.logbook import Kind, Unreadable
from procedures.engine.prompts import Prompt
from procedures.engine.readback import valid_samples
from procedures.engine.recorder import Channel
from procedures.engine.signals import Gap
from procedures.engine.station import Station
from procedures.steps.asking import read_by_hand, reading_request
from procedures.steps.base import Band, Ended, Outlook, Step


def await_lost(station: Station, roles: set[str]) -> None:
    """Wait for those that are lost, until each has been so for the bench's patience."""
    patience, cycles = station.bench.file.keys.patience, station.cycles()
    healths = [station.acquisition.health[role] for role in roles]
    while any(
        health.lost_since is not None and station.now() < health.lost_since + patience
        for health in healths
    ):
        next(cycles)


@dataclass(frozen=True)
class Measure(Step):
    """Record `watch` for `duration`. Manual channels are asked for once, at the end."""

    duration: float
    watch: tuple[Channel, ...] = ()
    conditions: tuple[Band, ...] = ()
    _: KW_ONLY
    #: Status flags that belong to this step, such as `span`, and so spoil nothing.
    accepts: tuple[str, ...] = ()
    #: Roles to poll faster than usual, with their intervals.
    every: Mapping[str, float] = field(default_factory=dict)
    #: Roles that are expected not to answer.
    silent: tuple[str, ...] = ()
    coverage: float = ENOUGH
    repeats: int = 2
    #: Added to the request for each watched value that is read by hand.
    hint: str = ""

    @property
    def expected(self) -> float:
        return self.duration

    @property
    def channels(self) -> list[Channel]:
        return list(dict.fromkeys([*self.watch, *(band.key for band in self.conditions)]))

    def interval(self, bench: BenchFile, role: str) -> float:
        """The largest that divides the duration and is no longer than the role's own."""
        longest = min(self.every.get(role, math.inf), bench.roles[role].poll)
        return self.duration / math.ceil(self.duration / longest - EPSILON)

    def averaging(self, bench: BenchFile, role: str, channel: str) -> Averaging | None:
        """Of a role that may be silent, the question is when it answers, and every reply counts."""
        return None if role in self.silent else bench.roles[role].averaging(channel)

    def expected_count(self, bench: BenchFile, role: str, channel: str = "") -> int:
        """Of independent values, if a channel is given."""
        if bench.roles[role].is_manual:
            return 1
        interval = self.interval(bench, role)
        if channel and (averaging := self.averaging(bench, role, channel)):
            return max(1, averaging.expected(self.duration, interval))
        return round(self.duration / interval)

    def intervals(self, bench: BenchFile) -> Mapping[str, float]:
        roles = bench.with_parts([*(role for role, _ in self.channels), *self.every])
        return {role: self.interval(bench, role) for role in roles}

    def foresee(self, outlook: Outlook) -> str:
        return " ".join(reading_request(*request) for request in self._by_hand(outlook.bench))

    def perform(self, station: Station, origin: float) -> Ended:
        for _ in self.record(station, origin):
            pass
        return self.conclude(station)

    def record(self, station: Station, origin: float) -> Iterator[None]:
        """Run to the end of the window, yielding after each poll."""
        station.recorder.follow(self.channels, self.accepts)
        self._recall(station, origin)
        station.acquisition.silent = frozenset(self.silent)
        breached: set[Band] = set()
        for fresh in station.cycles(origin + self.duration):
            if fresh:
                self._watch_conditions(station, origin, breached)
                yield

    def conclude(self, station: Station) -> Ended:
        """Make sure that the settings held, ask for manual values, and count what came in."""
        return self.conclude_from(station, station.progress.attempts[-1].origin)

    def conclude_from(self, station: Station, origin: float) -> Ended:
        bench, acquisition = station.bench.file, station.acquisition
        acquisition.verify()
        station.heed()
        end, cycles = station.now() + EPSILON, station.cycles()
        heard = [acquisition.health[role] for role, _ in self.channels if role not in self.silent]
        while station.now() < end + bench.keys.patience and any(h.may_be_frozen for h in heard):
            next(cycles)
        short = {
            role
            for role, channel in self.channels
            if not bench.roles[role].is_manual
            and role not in self.silent
            and self._count(station, role, channel, origin, end)
            < self.coverage * self.expected_count(bench, role, channel) - EPSILON
        }
        # A lost actuator may have forgotten its settings, which shows only once it is back.
        awaited = {role for role, _ in station.progress.setpoints} | set(bench.valves.values())
        await_lost(station, awaited | short if self.repeats else awaited)
        for request in self._by_hand(bench):
            hint = self.hint if request[:2] in self.watch else ""
            read_by_hand(station, *request, until=origin + self.duration, hint=hint)
        text = f"too few valid readings of {', '.join(sorted(short))}" if short else ""
        back = any(acquisition.health[role].lost_since is None for role in short)
        return Ended(text=text, detail={"short": sorted(short)}, again=text if back else "")

    def _count(self, station: Station, role: str, channel: str, start: float, end: float) -> int:
        bench = station.bench.file
        seconds = [
            time - start for time, _ in station.recorder.trails[role, channel] if time <= end
        ]
        if averaging := self.averaging(bench, role, channel):
            return len(averaging.independent(seconds, self.interval(bench, role)))
        return len(seconds)

    def _by_hand(self, bench: BenchFile) -> list[tuple[str, str, float]]:
        return [
            (role, channel, self.duration if (role, channel) in self.watch else 0.0)
            for role, channel in self.channels
            if bench.roles[role].is_manual
        ]

    def _recall(self, station: Station, origin: float) -> None:
        """Count in what earlier attempts recorded in the same window."""
        present = station.progress.attempts[-1]
        earlier = station.progress.live(present.test, self.name)[:-1]
        for key, trail in station.recorder.trails.items() if earlier else ():
            try:
                samples = valid_samples(
                    station.recorder.log, station.progress, earlier, key, self.accepts
                )
            except Unreadable:
                return  # at worst the step is repeated without need
            trail.extend(zip(samples.seconds + origin, samples.values, strict=True))

    def _watch_conditions(self, station: Station, origin: float, breached: set[Band]) -> None:
        for band in self.conditions:
            if band in breached or not (trail := station.recorder.trails[band.key]):
                continue
            time, value = trail[-1]
            fraction = min(1.0, (time - origin) / self.duration)
            if not band.holds(value, fraction):
                station.acquisition.verify()  # lost settings are a gap, not a broken condition
                station.heed()
                breached.add(band)
                moved = band.shift * fraction
                station.note(
                    Kind.CONDITION,
                    band.complaint(value, band.low + moved, band.high + moved),
                    is_breach=True,
                )


@dataclass(frozen=True, kw_only=True)
class Ramp(Measure):
    """Move a set-point evenly from `start` to `end`, recording all the while."""

    role: str
    setting: str
    start: float
    end: float

    def setpoints(self) -> list[tuple[str, str, float]]:
        return [(self.role, self.setting, self.start), (self.role, self.setting, self.end)]

    def foresee(self, outlook: Outlook) -> str:
        outlook.setpoints[self.role, self.setting] = self.end
        request = self._request() if outlook.bench.roles[self.role].is_manual else ""
        return f"{request} {super().foresee(outlook)}".strip()

    def perform(self, station: Station, origin: float) -> Ended:
        role, setting, end = self.role, self.setting, self.end
        if station.bench.file.roles[role].is_manual:
            task = {"do": "set", "role": role, "setting": setting, "value": end}
            station.ask(Prompt(self._request(), task | {"over": self.duration}))
            origin = station.now()
            station.acquisition.schedule(self.intervals(station.bench.file), origin)
            for _ in self.record(station, origin):
                pass
        else:
            for _ in self.record(station, origin):
                fraction = min(1.0, (station.now() - origin) / self.duration)
                self._move(station, self.start + (end - self.start) * fraction)
            self._move(station, end)
        text = f"{role}: {describe_setting(setting, end)}"
        station.note(Kind.SET, text, role=role, setting=setting, value=end)
        ended = self.conclude(station)
        return Ended(ended.outcome, ended.text, {**ended.detail, "origin": origin}, ended.again)

    def _move(self, station: Station, value: float) -> None:
        try:
            station.bench.set(self.role, self.setting, value)
        except InstrumentError as error:
            station.acquisition.lose(self.role, str(error))
            raise Gap(f"the ramp was broken: {error}") from error

    def _request(self) -> str:
        return (
            f"Bring {self.role} evenly to {describe_setting(self.setting, self.end)} over "
            f"{duration(self.duration)}. Confirm as you begin."
        )
