"""The worker: resumes what was interrupted, then works through the queue."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from instruments.config.bench_file import BenchFile
from instruments.errors import InputError
from rig.files.job import Job
from rig.running import steering
from rig.running.herald import Herald
from rig.running.runner import Runner
from rig.running.stage import staged
from rig.storage import queue, runs, schema
from rig.storage.batch import TakenOver
from rig.storage.locks import BusyError
from rig.storage.runs import Run, Status

log = logging.getLogger("airrig")

_LOOK_EVERY = 1.0


@dataclass
class Worker:
    """Without a bench file it takes the jobs that were queued on this PC, each with its own."""

    runner: Runner
    herald: Herald
    bench_path: Path | None = None
    simulate: bool = False
    #: Between tries at an interrupted run whose instruments do not answer, in seconds.
    retry_after: float = 300.0
    _next_try: dict[int, float] = field(default_factory=dict)
    _heeded: set[int] = field(default_factory=set)
    _said: dict[object, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.database = self.runner.database
        self.bench = BenchFile.read(self.bench_path) if self.bench_path else None

    def serve(self, should_stop: Callable[[], bool], until_idle: bool = False) -> None:
        while not should_stop():
            try:
                if self.work_once(time.time()):
                    continue
                if until_idle:
                    return
            except (TakenOver, InputError) as error:
                self._say("trouble", f"{error} Trying again.")
            time.sleep(_LOOK_EVERY)

    def work_once(self, now: float) -> Run | None:
        """Carry out the next run, if one is due."""
        if self.bench:
            self.herald.greet(self.database, self.bench, now)
        blocked = set()
        for run in self._interrupted():
            if ended := self._resume(run):
                return ended
            if not run.inputs.rehearsal:
                blocked.add(run.inputs.bench_name)
        for entry in queue.entries(self.database):
            if not self._is_ours(entry.run) or not queue.is_due(self.database, entry, now):
                continue
            if entry.run.inputs.bench_name in blocked and not entry.run.inputs.rehearsal:
                self._say(entry.run.id, f"Run {entry.run.id} waits for an interrupted run.")
            elif ended := self._start(entry, now):
                return ended
        return None

    def _is_ours(self, run: Run) -> bool:
        inputs = run.inputs
        if not (inputs.bench_name == self.bench.name if self.bench else queue.is_local(run)):
            return False
        if not self.simulate or inputs.rehearsal:
            return True
        # A simulating worker must not use up the jobs of a bench that is in real service.
        with self.database.reading() as connection:
            in_service = runs.last_on_bench(connection, inputs.bench_name)
        return run.status is Status.QUEUED and not in_service

    def _interrupted(self) -> list[Run]:
        """Rehearsals, and each bench's last run: after a later one, only a person can judge."""
        unended = schema.states.c.status.not_in([s.value for s in (Status.QUEUED, *runs.ENDED)])
        last = schema.runs.c.id.in_(
            schema.benches.select().with_only_columns(schema.benches.c.run_id)
        )
        found = runs.listing(self.database, unended, last | schema.runs.c.rehearsal)
        found.sort(key=lambda run: run.inputs.rehearsal)
        ours = [run for run in found if run.status is Status.INTERRUPTED and self._is_ours(run)]
        # `get` replays the journal, which may be all that knows of a person's stop.
        replayed = [runs.get(self.database, run.id) for run in ours]
        return [run for run in replayed if run.status is Status.INTERRUPTED]

    def _resume(self, run: Run) -> Run | None:
        runner, held, wait = self.runner, run.held, self.retry_after
        if wish := steering.wish_for(self.database, run):
            runner, held = replace(runner, operator=wish.who), not wish.resume
            if wish.resume and wish.number not in self._heeded:
                self._heeded.add(wish.number)
                self._next_try.pop(run.id, None)
        is_new = run.id not in self._next_try
        if time.monotonic() < self._next_try.get(run.id, 0.0) or (held and not is_new):
            return None
        try:
            if not held:
                return runner.resume(run.id, make_safe_first=True)
            if not run.inputs.rehearsal:
                with staged(Job.of(run.inputs).bench) as stage:
                    stage.bench.make_safe()
            mend = f"`airrig resume {run.id}` or `airrig abort {run.id}`"
            self._say(run.id, f"Run {run.id} needs a person: {run.reason}. Use {mend}.")
        except BusyError:
            wait = min(wait, _LOOK_EVERY)  # the console may just be reading the instruments
        except InputError as error:
            if self._say(run.id, f"Run {run.id} cannot resume yet: {error}"):
                title = f"{run.inputs.bench_name}, run {run.id}: cannot resume"
                self.herald.notifier.send(title, str(error))
        finally:
            self._next_try[run.id] = time.monotonic() + wait
        return None

    def _start(self, entry: queue.Entry, now: float) -> Run | None:
        inputs = entry.run.inputs
        if self.bench_path:
            source = BenchFile.read(self.bench_path).source
            inputs = replace(inputs, bench_file=source.name, bench_text=source.text)
        try:
            job = Job.of(replace(inputs, rehearsal=inputs.rehearsal or self.simulate))
        except InputError as error:
            return self.runner.give_up(entry.run.id, f"it no longer fits the bench: {error}")
        try:
            run = self.runner.start_queued(entry, job, now)
        except BusyError as error:
            self._say(entry.run.id, f"Run {entry.run.id} waits: {error}")
            return None
        self._next_try[run.id] = time.monotonic() + self.retry_after
        return run

    def _say(self, topic: object, text: str) -> bool:
        """Log it unless it was the last thing said on the topic. True if it is news."""
        if is_news := self._said.get(topic) != text:
            self._said[topic] = text
            log.warning("%s", text)
        return is_news
