"""What a sequence will do, how long it will take, and when a person is needed."""

from dataclasses import dataclass
from typing import Self

from instruments.config.hours import WorkingHours
from procedures.steps.base import Outlook
from rig.files.job import Job

_WEEK = 7 * 86_400


@dataclass(frozen=True)
class PlannedStep:
    """`offset` counts from the run's start, with every prompt answered at once."""

    test: int
    name: str
    offset: float
    duration: float
    person: str

    @property
    def person_at(self) -> float:
        """Values are asked for at the end of a measurement, and everything else at once."""
        return self.offset + (self.duration if self.person.startswith("Read") else 0.0)


@dataclass(frozen=True)
class Plan:
    """Steps that are needed only after a mishap are left out."""

    steps: tuple[PlannedStep, ...]

    @classmethod
    def of(cls, job: Job) -> Self:
        outlook, offset, steps = Outlook(job.bench), 0.0, []
        for test in job.sequence.tests:
            for step in test.procedure.steps():
                if not step.when:
                    person = step.foresee(outlook)
                    steps.append(PlannedStep(test.number, step.name, offset, step.expected, person))
                    offset += step.expected
        return cls(tuple(steps))

    @property
    def duration(self) -> float:
        return sum(step.duration for step in self.steps)

    @property
    def attendance(self) -> list[PlannedStep]:
        return [step for step in self.steps if step.person]

    def end_within(self, hours: WorkingHours, start: float) -> float:
        """The end if prompts are answered in working hours only."""
        for step in self.attendance:
            needed = start + step.person_at
            start += next((s for s in range(0, _WEEK, 60) if hours.covers(needed + s)), 0)
        return start + self.duration
