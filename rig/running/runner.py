"""Starting, resuming and ending runs. The command line and the worker both come through here."""

import math
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Protocol

from sqlalchemy import Connection

from instruments.bench import Bench
from instruments.capabilities import Monitor
from instruments.config.units import duration
from instruments.errors import InputError, SwappedError
from instruments.polling import InTurn
from mock_hardware.clock import JumpClock
from procedures.engine.acquisition import Stamped
from procedures.engine.logbook import Event, Kind, Stamp
from procedures.engine.progress import Progress
from procedures.engine.prompts import Answer, Command, Order, Prompt, Technician
from procedures.engine.station import Station
from rig import __version__
from rig.files.job import Job
from rig.plain import plain
from rig.running.awake import awake
from rig.running.calibrations import apply_calibrations
from rig.running.conduct import Conduct
from rig.running.contact import contact
from rig.running.simulation import SimulatedTechnician
from rig.running.stage import Stage, staged
from rig.running.tracker import Tracker
from rig.storage import locks, queue, records, runs, schema
from rig.storage.database import Database
from rig.storage.logbook import DatabaseLogbook
from rig.storage.orders import Inbox
from rig.storage.runs import Run, Status

#: A rehearsal commits this often, in real seconds. A real run commits every cycle.
GATHER = 0.5
_LONGEST_REHEARSAL_HOLD = 7 * 86_400.0


class NotReady(InputError):
    """An instrument does not answer, or is not the one that the run began with."""

    def __init__(self, message: str, swapped: bool) -> None:
        super().__init__(message)
        self.swapped = swapped


@dataclass(frozen=True)
class Active:
    """A run in progress, as its observers see it."""

    run: Run
    job: Job
    stage: Stage
    station: Station
    tracker: Tracker
    database: Database


class Observer(Protocol):
    def attach(self, active: Active) -> None:
        """Register with the station's listeners."""


@dataclass
class Runner:
    """`desks` can answer prompts and `supervisors` give orders, besides other processes."""

    database: Database
    operator: str
    observers: Sequence[Observer] = ()
    desks: Sequence[Technician] = ()
    supervisors: Sequence[Callable[[], Order | None]] = ()
    gather: float = GATHER
    #: The run that was last taken up.
    number: int | None = field(default=None, init=False)

    def start(self, job: Job) -> Run:
        """Nothing is stored or switched unless every instrument that it needs answers."""
        with staged(job.bench, job.scenario, job.sequence, job.seed) as stage:
            _identify(job, stage, resuming=False)
            with self._holding(lambda c: runs.create(c, job.inputs, self.operator)) as run:
                self._conduct(run, job, stage, "started")
        return runs.get(self.database, run.id)

    def start_queued(self, entry: queue.Entry, job: Job, now: float) -> Run:
        """`job` replaces what was queued, as the bench file may have changed since."""

        def claim(connection: Connection) -> int:
            queue.claim(connection, entry, now)
            fresh = schema.runs.update().where(schema.runs.c.id == entry.run.id)
            connection.execute(fresh.values(version=__version__, **plain(job.inputs)))
            return entry.run.id

        with (
            staged(job.bench, job.scenario, job.sequence, job.seed) as stage,
            self._holding(claim) as run,
        ):
            try:
                _identify(job, stage, resuming=False)
            except NotReady as error:
                self._end_unconducted(
                    run, job, stage, Status.INTERRUPTED, str(error), error.swapped
                )
            else:
                self._conduct(run, job, stage, "started from the queue")
        return runs.get(self.database, run.id)

    def resume(self, number: int, make_safe_first: bool = False) -> Run:
        before = runs.get(self.database, number)
        if before.status is not Status.INTERRUPTED:
            raise InputError(f"run {number} is {before.status}. Only an interrupted run resumes.")
        job = Job.of(before.inputs)
        with self._restaged(before, job) as stage:
            notes = [before.reason]
            if make_safe_first:
                notes += [f"made safe first: {'; '.join(map(str, stage.bench.make_safe()))}"]
            progress = Progress(records.events(self.database, number, [Kind.IDENTITY]))
            for name, serial in progress.serials.items():
                stage.bench.roles[name].serial = serial
            _identify(job, stage, resuming=bool(progress.serials))
            with self.database.reading() as connection:
                last = runs.last_on_bench(connection, job.bench.name)
            used_since = bool(last and last.id != number and not before.inputs.rehearsal)
            with self._holding(lambda _: number, before) as run:
                self._conduct(run, job, stage, "resumed", "; ".join(notes), used_since)
        return runs.get(self.database, number)

    def give_up(self, number: int, reason: str) -> Run:
        """Abort a run that is queued or interrupted. No instrument is opened."""
        before = runs.get(self.database, number)
        if before.status not in (Status.QUEUED, Status.INTERRUPTED):
            raise InputError(f"run {number} is {before.status}.")
        job = Job.of(before.inputs)
        with self._holding(lambda _: number, before, uses_bench=False) as run:
            clock = JumpClock(max(run.utc, run.heartbeat))
            stage = Stage(Bench(job.bench), clock)
            self._end_unconducted(run, job, stage, Status.ABORTED, reason, held=False)
        return runs.get(self.database, number)

    @contextmanager
    def _restaged(self, run: Run, job: Job) -> Iterator[Stage]:
        snapshot = runs.simulator_state(self.database, run.id)
        with staged(job.bench, job.scenario, job.sequence, job.seed, snapshot) as stage:
            yield stage

    @contextmanager
    def _holding(
        self, choose: Callable[[Connection], int], seen: Run | None = None, uses_bench: bool = True
    ) -> Iterator[Run]:
        """Take up the run that `choose` names, provided it is still as it was `seen`."""
        holder = uuid.uuid4().hex
        with locks.holding(holder, ""):
            with self.database.writing() as connection:
                this = schema.runs.c.id == choose(connection)
                runs.take_up(connection, seen or runs.find(connection, this)[0], holder, uses_bench)
                run = runs.find(connection, this)[0]
            self.number = run.id
            yield run

    def _end_unconducted(
        self, run: Run, job: Job, stage: Stage, status: Status, reason: str, held: bool
    ) -> None:
        log, events = DatabaseLogbook(self.database, run), records.events(self.database, run.id)
        station = Station(
            stage.bench, stage.clock, _Desks(()), log, InTurn(), Progress(events), run.elapsed
        )
        self._observe(Active(run, job, stage, station, Tracker(job, station, log), self.database))
        Conduct(job, station, log, events).close(status, reason, held=held, who=self.operator)

    def _observe(self, active: Active) -> None:
        for observer in self.observers:
            observer.attach(active)

    def _conduct(
        self, run: Run, job: Job, stage: Stage, how: str, gap: str = "", used_since: bool = False
    ) -> None:
        events, clock = records.events(self.database, run.id), stage.clock
        log = DatabaseLogbook(self.database, run, self.gather if stage.laboratory else 0.0)
        with ExitStack() as stack:
            inbox = stack.enter_context(Inbox(self.database, run))
            technician: Technician = _Desks((inbox, *self.desks))
            if stage.hands:
                technician = SimulatedTechnician(
                    stage.hands, None if stage.answers_prompts else technician
                )
                stack.callback(technician.link.close)
            elapsed = run.elapsed + _downtime(run, events, stage)
            poller: InTurn[Stamped] | None = InTurn() if stage.laboratory else None
            station = Station(
                stage.bench, clock, technician, log, poller, Progress(events), elapsed
            )
            station.supervisors += [inbox.next_order, *self.supervisors]
            tracker, conduct = Tracker(job, station, log), Conduct(job, station, log, events)
            if isinstance(clock, JumpClock):
                log.simulator = stage.snapshot
                _pace_rehearsal(clock, station, tracker)
            else:
                stack.enter_context(awake())
            self._observe(Active(run, job, stage, station, tracker, self.database))
            conduct.bridge_gap(Stamp(run.elapsed, run.utc), gap)
            station.note(
                Kind.STATUS,
                f"{how} by {self.operator}",
                status=Status.RUNNING,
                who=self.operator,
                version=__version__,
                monotonic_zero=clock.monotonic() - station.now(),
            )
            for role in job.roles:
                station.acquisition.note_identity(role)
            apply_calibrations(self.database, run, job, station)
            station.check_fittings = used_since
            conduct.run()


@dataclass(frozen=True)
class _Desks:
    desks: Sequence[Technician]

    def answer(self, prompt: Prompt, number: int) -> Answer | None:
        return next(filter(None, (desk.answer(prompt, number) for desk in self.desks)), None)


def _identify(job: Job, stage: Stage, resuming: bool) -> None:
    """A run that is under way goes on without a monitor, which may just be without power."""
    errors = [
        found.error
        for found in contact(stage.bench, job.roles)
        if found.error
        and (
            isinstance(found.error, SwappedError)
            or not (resuming and job.bench.roles[found.role].provides(Monitor))
        )
    ]
    if errors:
        swapped = any(isinstance(error, SwappedError) for error in errors)
        mend = "Put the right instrument back" if swapped else "Check power, cable and address"
        lines = [*(f"{error}." for error in errors), f"{mend}. `airrig check` tries them all."]
        raise NotReady("\n".join(lines), swapped)


def _downtime(run: Run, events: Sequence[Event], stage: Stage) -> float:
    """The time since the run's last record.

    Only the calendar can tell it across a reboot. The monotonic clock gives a lower bound, with
    or without one, so a calendar that was set back cannot shorten it.
    """
    zeros = [event.data["monotonic_zero"] for event in events if "monotonic_zero" in event.data]
    if not zeros:
        return 0.0
    now = stage.clock.monotonic()
    then = zeros[-1] + run.elapsed
    return float(max(stage.clock.utc() - run.utc, now - then if now >= then else now))


def _pace_rehearsal(clock: JumpClock, station: Station, tracker: Tracker) -> None:
    """Real time while a person is awaited, and an end to a hold that would last for ever."""
    clock.awaits_person = lambda: station.progress.paused or tracker.prompt is not None

    def stuck() -> Order | None:
        since = station.progress.disturbed_since
        if station.now() - (math.inf if since is None else since) > _LONGEST_REHEARSAL_HOLD:
            return Order(
                Command.STOP, f"airrig, after a hold of {duration(_LONGEST_REHEARSAL_HOLD)}"
            )
        return None

    station.supervisors.append(stuck)
