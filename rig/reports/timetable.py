"""A plan put on the laboratory's calendar."""

from itertools import groupby

from instruments.config.units import duration
from rig.files.job import Job
from rig.plain import iso
from rig.reports.model import Table
from rig.running.plan import Plan, PlannedStep


class Timetable:
    def __init__(self, job: Job, start: float) -> None:
        self._plan = Plan.of(job)
        self._start = start
        self._shortfalls = job.sequence.shortfalls
        self._hours = job.bench.keys.working_hours
        self._titles = {test.number: test.title for test in job.sequence.tests}

    def document(self) -> dict[str, object]:
        plan, start = self._plan, self._start
        return {
            "start": iso(start),
            "expected_end": iso(start + plan.duration),
            "duration_s": plan.duration,
            "end_within_working_hours": iso(plan.end_within(self._hours, start)),
            "shortfalls": self._shortfalls,
            "steps": [
                {
                    "test": step.test,
                    "title": self._titles[step.test],
                    "step": step.name,
                    "start": iso(start + step.offset),
                    "duration_s": step.duration,
                }
                for step in plan.steps
            ],
            "attendance": [
                {
                    "time": iso(start + step.person_at),
                    "test": step.test,
                    "task": step.person,
                    "in_working_hours": self._is_on_shift(step),
                }
                for step in plan.attendance
            ],
        }

    def tables(self, every_step: bool) -> list[Table]:
        rows: list[tuple[object, ...]] = []
        for test, group in groupby(self._plan.steps, lambda step: step.test):
            steps = list(group)
            total, title = sum(s.duration for s in steps), self._titles[test]
            rows.append(
                (self._at(steps[0].offset), duration(total), f"{title}: {len(steps)} steps")
            )
            if every_step:
                rows += [(self._at(s.offset), duration(s.duration), f"  {s.name}") for s in steps]
        visits = [
            (self._at(s.person_at), "yes" if self._is_on_shift(s) else "NO", s.person)
            for s in self._plan.attendance
        ]
        return [
            Table("Tests", ("Starts", "Takes", "What"), rows),
            Table("A person is needed", ("When", "In working hours", "Task"), visits),
        ]

    def conclusion(self) -> str:
        seconds = self._plan.duration
        return f"Expected end: {self._at(seconds)} ({self._hours.zone}), after {duration(seconds)}."

    def warning(self) -> str:
        if not (count := sum(not self._is_on_shift(step) for step in self._plan.attendance)):
            return ""
        end = self._plan.end_within(self._hours, self._start) - self._start
        return (
            f"Warning: {count} of the tasks fall outside the working hours. The bench holds its "
            f"set-points until someone comes; the run would then end {self._at(end)}."
        )

    def _is_on_shift(self, step: PlannedStep) -> bool:
        return self._hours.covers(self._start + step.person_at)

    def _at(self, offset: float) -> str:
        return f"{self._hours.local(self._start + offset):%a %Y-%m-%d %H:%M}"
