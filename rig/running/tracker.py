"""What a run is doing now and when it will end, for displays and for other processes."""

from collections.abc import Mapping
from typing import Any

from procedures.engine.logbook import Event, Kind
from procedures.engine.station import Station
from rig.files.job import Job
from rig.plain import plain
from rig.running.plan import Plan
from rig.storage.logbook import DatabaseLogbook
from rig.storage.runs import Run, Status

_TOLD = (Kind.STEP_STARTED, Kind.PROMPT, Kind.ANSWER, Kind.DOUBT)


def carried_forward(run: Run) -> dict[str, Any]:
    """`run.live` as of the run's last record. A step that overruns puts off the end."""
    live = dict(run.live)
    if "as_of_s" not in live:
        return live
    passed = max(0.0, run.elapsed - live["as_of_s"])
    gained = 0.0 if live["waits_for"] else min(passed, live["step_left_s"])
    return live | {
        "fraction": live["fraction"] + gained / (live["planned_s"] or 1.0),
        "expected_end": live["expected_end"] + passed - gained,
        "step_left_s": live["step_left_s"] - gained,
        "as_of_s": run.elapsed,
    }


class Tracker:
    def __init__(self, job: Job, station: Station, log: DatabaseLogbook) -> None:
        self.plan = Plan.of(job)
        self.prompt: Mapping[str, Any] | None = None
        self._duration = self.plan.duration
        self._tests = job.sequence.tests
        self._station = station
        self._log = log
        self._planned = {(step.test, step.name): step for step in self.plan.steps}
        self._step = self.plan.steps[0] if self.plan.steps else None
        self._origin = station.now()
        for attempt in station.progress.attempts:
            self._step = self._planned.get((attempt.test, attempt.name), self._step)
        station.recorder.on_event.append(self._follow)

    @property
    def waits_for(self) -> str:
        return self._station.reason_to_hold or (
            self.prompt["prompt"]["text"] if self.prompt else ""
        )

    def live(self) -> dict[str, Any]:
        """`fraction` of the planned time is done. `expected_end` assumes that nobody is awaited.

        It is stored only when a step or a prompt begins. `carried_forward` brings it up to date.
        """
        now, step, attempts = (
            self._station.recorder.stamp(),
            self._step,
            self._station.progress.attempts,
        )
        done = step.offset + min(step.duration, now.elapsed - self._origin) if step else 0.0
        test = self._tests[attempts[-1].test - 1 if attempts else 0]
        return {
            "test": test.number,
            "tests": len(self._tests),
            "title": test.title,
            "step": attempts[-1].name if attempts else "",
            "fraction": done / (self._duration or 1.0),
            "expected_end": now.utc + self._duration - done,
            "as_of_s": now.elapsed,
            "planned_s": self._duration,
            "step_left_s": step.offset + step.duration - done if step else 0.0,
            "waits_for": self.waits_for,
            "prompt": self.prompt,
        }

    def _follow(self, event: Event) -> None:
        if event.kind not in _TOLD:
            return
        self.prompt = None
        if event.kind is Kind.PROMPT:
            waits = event.data["prompt"]["waits"]
            until = None if waits is None else event.stamp.utc + waits
            self.prompt = plain(event.data) | {"until_utc": until}
        if step := self._planned.get((event.data.get("test", 0), event.text)):
            self._step, self._origin = step, event.data["origin"]
        status = Status.WAITING if self.waits_for else Status.RUNNING
        self._log.set_state(status=status.value, live=plain(self.live()))
        self._log.commit()
