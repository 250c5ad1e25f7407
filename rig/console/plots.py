"""What a plot of a run shows: readings by quantity, with set-points, bands and exclusions."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from instruments.config.units import shown
from instruments.readings import QUANTITIES, SWITCH
from procedures.engine.logbook import Kind
from procedures.steps.measuring import Ramp
from rig.console.course import Course, course_of
from rig.console.readings import Series, thinned
from rig.storage.database import Database
from rig.storage.runs import Run

_MOST_AT_FIRST = 4


@dataclass(frozen=True)
class Span:
    """Something that held from one time to another. Each pair is for its start and its end."""

    role: str | None
    utc: tuple[float, float]
    low: tuple[float, float] | None = None
    high: tuple[float, float] | None = None
    reason: str = ""


@dataclass(frozen=True)
class Plot:
    """A set-point's value is its `low`. `is_main` marks what the tests watch."""

    channel: str
    title: str
    unit: str
    is_main: bool
    series: list[Series] = field(default_factory=list)
    setpoints: list[Span] = field(default_factory=list)
    bands: list[Span] = field(default_factory=list)
    excluded: list[Span] = field(default_factory=list)


@dataclass(frozen=True)
class Plots:
    """Times are seconds since 1970 UTC. See `Thinned` for `is_complete`."""

    run: int
    utc: tuple[float, float]
    readings: int
    is_complete: bool
    plots: list[Plot]


def label_of(channel: str) -> str:
    return QUANTITIES[channel].label if channel in QUANTITIES else channel.replace("_", " ")


def plots_of(
    database: Database,
    run: Run,
    since: float | None = None,
    until: float | None = None,
    complete: bool = False,
) -> Plots:
    """From `since` to `until` in UTC; by default, the whole run."""
    course = course_of(database, run)
    first = max(0.0, course.elapsed_at(since)) if since is not None else 0.0
    last = min(run.elapsed, course.elapsed_at(until)) if until is not None else run.elapsed
    found = thinned(database, run.id, course.progress.attempts, (first, last), complete)
    begin = course.events[0].stamp.utc if course.events else run.utc
    window = begin if since is None else max(begin, since), run.utc if until is None else until
    main, plots = _watched(course, first, last), {}
    for line in sorted(found.series, key=lambda s: main.get(s.channel, len(main))):
        if (key := (line.channel, line.unit)) not in plots:
            is_main = main.get(line.channel, _MOST_AT_FIRST) < _MOST_AT_FIRST
            unit = "1 is on" if line.unit == SWITCH else shown(line.unit)
            plots[key] = Plot(line.channel, label_of(line.channel), unit, is_main)
        plots[key].series.append(line)
    for plot in plots.values():
        for spans, every in (
            (plot.setpoints, _setpoints(course, plot.channel, run.utc)),
            (plot.bands, _bands(course, plot.channel, run.utc)),
            (plot.excluded, _exclusions(course, plot)),
        ):
            spans += [s for s in every if s.utc[1] >= window[0] and s.utc[0] <= window[1]]
    return Plots(run.id, window, found.readings, found.is_complete, list(plots.values()))


def _watched(course: Course, first: float, last: float) -> dict[str, int]:
    """The channels that the tests of this time measure, then those that they hold, by rank."""
    attempts = course.progress.attempts
    tests = {
        a.test
        for a in attempts
        if a.start.elapsed <= last and (not a.end or a.end.elapsed >= first)
    }
    steps = course.steps_of(tests)
    names = [channel for step in steps for _, channel in getattr(step, "watch", ())]
    names += [band.channel for step in steps for band in course.bands_of(step)]
    measured = dict.fromkeys(n for n in names if n in QUANTITIES and QUANTITIES[n].unit != SWITCH)
    return {name: rank for rank, name in enumerate(measured)}


def _setpoints(course: Course, channel: str, end: float) -> Iterator[Span]:
    held: dict[str, tuple[float, float]] = {}
    for event in course.of_kind(Kind.SET, Kind.SAFE):
        role, now = event.data.get("role"), event.stamp.utc
        if event.kind is Kind.SET and event.data["setting"] != channel:
            continue
        for name in [name for name in held if role in (None, name)]:
            start, value = held.pop(name)
            attempt = course.progress.attempts[event.step - 1]
            if role and isinstance(ramp := course.step(attempt), Ramp) and ramp.role == role:
                yield Span(name, (start, attempt.start.utc), (value, value))
                yield Span(name, (attempt.start.utc, now), (ramp.start, ramp.end))
            else:
                yield Span(name, (start, now), (value, value))
        if role:
            held[role] = now, float(event.data["value"])
    for name, (start, value) in held.items():
        yield Span(name, (start, end), (value, value))


def _bands(course: Course, channel: str, end: float) -> Iterator[Span]:
    for attempt in course.progress.attempts:
        times = attempt.start.utc, attempt.end.utc if attempt.end else end
        step, seen = course.step(attempt), set()
        for band in course.bands_of(step):
            if step and band.channel == channel and (band.low, band.high) not in seen:
                seen.add((band.low, band.high))
                moved = band.shift * min(1.0, (times[1] - times[0]) / (step.expected or 1.0))
                low, high = ((edge, edge + moved) for edge in (band.low, band.high))
                yield Span(band.role, times, low, high)


def _exclusions(course: Course, plot: Plot) -> Iterator[Span]:
    for each in course.progress.exclusions:
        if any(each.concerns(line.role, line.channel) for line in plot.series):
            times = course.utc_at(each.since), course.utc_at(each.until)
            yield Span(each.role, times, reason=each.reason)
