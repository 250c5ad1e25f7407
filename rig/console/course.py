"""How a run has gone so far, worked out once for all who look at it."""

from collections.abc import Callable, Container
from functools import cached_property, lru_cache

from instruments.errors import InputError
from procedures.engine.logbook import Event, Kind, Stamp
from procedures.engine.progress import Attempt, Progress
from procedures.steps.base import Band, Step
from rig.files.job import Job
from rig.storage import records
from rig.storage.database import Database
from rig.storage.runs import Inputs, Run


class Course:
    """`job` is None for a run whose files this airrig no longer accepts. Its readings show."""

    def __init__(self, events: list[Event], inputs: Inputs) -> None:
        self.events = events
        self.progress = Progress(events)
        self.job, self._steps = _planned(inputs)

    def of_kind(self, *kinds: Kind) -> list[Event]:
        return [event for event in self.events if event.kind in kinds]

    def step(self, attempt: Attempt) -> Step | None:
        return self._steps.get((attempt.test, attempt.name))

    def steps_of(self, tests: Container[int]) -> list[Step]:
        return [step for (test, _), step in self._steps.items() if test in tests]

    @staticmethod
    def bands_of(step: Step | None) -> tuple[Band, ...]:
        """Where readings must stay during a measurement, or get to while settling."""
        return (*getattr(step, "conditions", ()), *getattr(step, "bands", ()))

    @cached_property
    def lost(self) -> dict[str, Event]:
        """The roles that have not come back from a fault, since the run was last taken up."""
        lost: dict[str, Event] = {}
        for event in self.of_kind(Kind.FAULT, Kind.RECOVERED, Kind.STATUS):
            if event.kind is Kind.STATUS:
                lost = {} if event.data["status"] == "running" else lost
            elif event.kind is Kind.FAULT:
                lost[event.data["role"]] = event
            else:
                lost.pop(event.data["role"], None)
        return lost

    def elapsed_at(self, utc: float) -> float:
        """By the last step that began before, since the calendar may be set during a run."""
        start = self._last_start(lambda start: start.utc <= utc)
        return start.elapsed + utc - start.utc

    def utc_at(self, elapsed: float) -> float:
        start = self._last_start(lambda start: start.elapsed <= elapsed)
        return start.utc + elapsed - start.elapsed

    def _last_start(self, is_before: Callable[[Stamp], bool]) -> Stamp:
        starts = (attempt.start for attempt in reversed(self.progress.attempts))
        first = self.events[0].stamp if self.events else Stamp(0.0, 0.0)
        return next(filter(is_before, starts), first)


def course_of(database: Database, run: Run) -> Course:
    return _course(database, run.id, run.inputs, run.events)


def forget() -> None:
    _course.cache_clear()
    _planned.cache_clear()


@lru_cache(maxsize=8)
def _course(database: Database, number: int, inputs: Inputs, _event_count: int) -> Course:
    return Course(records.events(database, number), inputs)


@lru_cache(maxsize=16)
def _planned(inputs: Inputs) -> tuple[Job | None, dict[tuple[int, str], Step]]:
    try:
        job = Job.of(inputs)
    except InputError:
        return None, {}
    tests = job.sequence.tests
    return job, {(t.number, step.name): step for t in tests for step in t.procedure.steps()}
