"""Stamps and writes a run's events and readings, and keeps its progress in step with them."""

from collections.abc import Callable, Iterable, Sequence

from instruments.clock import Clock
from instruments.readings import Reading
from procedures.engine.logbook import Event, Kind, Logbook, Stamp
from procedures.engine.progress import Progress

Channel = tuple[str, str]
Trail = list[tuple[float, float]]


class Recorder:
    """`elapsed` is where the run's own time stands now: more than 0 when it is resumed."""

    def __init__(
        self, log: Logbook, clock: Clock, progress: Progress | None = None, elapsed: float = 0.0
    ) -> None:
        self.log = log
        self.clock = clock
        self.progress = progress or Progress()
        self.on_event: list[Callable[[Event], None]] = []
        self.on_readings: list[Callable[[Stamp, str, Sequence[Reading]], None]] = []
        #: Times and values of the valid readings that the present step follows.
        self.trails: dict[Channel, Trail] = {}
        self._followed: set[str] = set()
        self.accepts: frozenset[str] = frozenset()
        self._zero = clock.monotonic() - elapsed

    @property
    def step(self) -> int:
        """The number of the latest attempt at a step."""
        return len(self.progress.attempts)

    def now(self) -> float:
        return self.clock.monotonic() - self._zero

    def stamp(self) -> Stamp:
        return Stamp(self.now(), self.clock.utc())

    def wait(self, until: float) -> None:
        self.clock.wait(until + self._zero)

    def note(self, kind: Kind, text: str, **data: object) -> None:
        step = self.step + (kind is Kind.STEP_STARTED)
        self.write(Event(kind, self.stamp(), step, text, data))

    def write(self, event: Event) -> None:
        self.progress.apply(event)
        self.log.add_event(event)
        self.log.commit()
        for listener in self.on_event:
            listener(event)

    def follow(self, channels: Iterable[Channel], accepts: Iterable[str] = ()) -> None:
        self.trails = {channel: [] for channel in channels}
        self._followed = {role for role, _ in self.trails}
        self.accepts = frozenset(accepts)

    def add(self, step: int, stamp: Stamp, role: str, readings: Sequence[Reading]) -> None:
        self.log.add_readings(step, stamp, role, readings)
        for listener in self.on_readings:
            listener(stamp, role, readings)
        if role in self._followed and step == self.step:
            for channel, value, _, flags, _ in readings:
                trail = self.trails.get((role, channel))
                if trail is not None and value is not None and self.accepts.issuperset(flags):
                    trail.append((stamp.elapsed, value))

    def exclude(self, role: str | None, since: float, reason: str) -> None:
        """Mark what a role, or every role, delivered after `since` as not to be used."""
        self.note(Kind.EXCLUDED, reason, role=role, since=since, until=self.now())
        for (followed, _), trail in self.trails.items():
            if role in (None, followed):
                trail[:] = [point for point in trail if point[0] <= since]
