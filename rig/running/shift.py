"""One process's turn at a run: the station that it is given, and who watches."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Protocol

from instruments.config.units import duration
from instruments.polling import InTurn
from mock_hardware.clock import JumpClock
from procedures.engine.acquisition import Stamped
from procedures.engine.logbook import Event, Kind, Stamp
from procedures.engine.progress import Progress
from procedures.engine.prompts import Answer, Command, Order, Prompt, Technician
from procedures.engine.station import Station
from rig import __version__
from rig.files.job import Job
from rig.running.awake import awake
from rig.running.calibrations import apply_calibrations
from rig.running.conduct import Conduct
from rig.running.simulation import SimulatedTechnician
from rig.running.stage import Stage
from rig.running.tracker import Tracker
from rig.storage import records
from rig.storage.database import Database
from rig.storage.logbook import DatabaseLogbook
from rig.storage.orders import Inbox
from rig.storage.runs import Run, Status

_LONGEST_REHEARSAL_HOLD = 7 * 86_400.0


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


@dataclass(frozen=True)
class Company:
    """Who is at the bench. Other processes give orders and answers through the database."""

    operator: str
    observers: Sequence[Observer]
    desks: Sequence[Technician]
    supervisors: Sequence[Callable[[], Order | None]]


class Shift:
    """The caller holds `run`. A rehearsal commits every `gather` real seconds."""

    def __init__(
        self, database: Database, run: Run, job: Job, stage: Stage, company: Company, gather: float
    ) -> None:
        self._company = company
        self._events = events = records.events(database, run.id)
        self._log = log = DatabaseLogbook(database, run, gather if stage.laboratory else 0.0)
        self._inbox = Inbox(database, run)
        technician: Technician = _Desks((self._inbox, *company.desks))
        if stage.hands:
            person = None if stage.answers_prompts else technician
            technician = SimulatedTechnician(stage.hands, person)
        poller: InTurn[Stamped] | None = InTurn() if stage.laboratory else None
        elapsed = run.elapsed + _downtime(run, events, stage)
        station = Station(
            stage.bench, stage.clock, technician, log, poller, Progress(events), elapsed
        )
        station.supervisors += [self._write_notes, self._inbox.next_order, *company.supervisors]
        self._active = Active(run, job, stage, station, Tracker(job, station, log), database)
        self._conduct = Conduct(job, station, log, events)
        for observer in company.observers:
            observer.attach(self._active)

    def work(
        self, how: str, gap: str = "", used_since: bool = False, deviations: Sequence[str] = ()
    ) -> None:
        """Carry the run on. `gap` says why it broke off, if it did."""
        active, who = self._active, self._company.operator
        run, station, clock = active.run, active.station, active.stage.clock
        with self._inbox, ExitStack() as stack:
            if isinstance(station.technician, SimulatedTechnician):
                stack.callback(station.technician.link.close)
            if isinstance(clock, JumpClock):
                self._log.simulator = active.stage.snapshot
                _pace_rehearsal(clock, active)
            else:
                stack.enter_context(awake())
            self._conduct.bridge_gap(Stamp(run.elapsed, run.utc), gap)
            station.note(
                Kind.STATUS,
                f"{how} by {who}",
                status=Status.RUNNING,
                who=who,
                version=__version__,
                monotonic_zero=clock.monotonic() - station.now(),
            )
            known = {event.text for event in self._events if event.kind is Kind.DEVIATION}
            for deviation in deviations:
                if deviation not in known:
                    station.note(Kind.DEVIATION, deviation, who=who)
            for shortfall in () if station.progress.attempts else active.job.sequence.shortfalls:
                station.note(Kind.SHORTFALL, shortfall)
            for role in active.job.roles:
                station.acquisition.note_identity(role)
            apply_calibrations(active.database, run, active.job, station)
            station.check_fittings = used_since
            self._conduct.run()

    def end(self, status: Status, reason: str, held: bool) -> None:
        """Close the run without touching the bench."""
        self._conduct.close(status, reason, held=held, who=self._company.operator)

    def _write_notes(self) -> None:
        while self._inbox.notes:
            order, text, who = self._inbox.notes.popleft()
            self._active.station.note(Kind.NOTE, text, who=who, order=order)


@dataclass(frozen=True)
class _Desks:
    desks: Sequence[Technician]

    def answer(self, prompt: Prompt, number: int) -> Answer | None:
        return next(filter(None, (desk.answer(prompt, number) for desk in self.desks)), None)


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


def _pace_rehearsal(clock: JumpClock, active: Active) -> None:
    """Real time while a person is awaited, and an end to a hold that would last for ever."""
    station, tracker = active.station, active.tracker

    def is_awaited() -> bool:
        """The simulated technician lets a prompt that has a time limit run out."""
        asked = tracker.prompt
        return bool(asked and not (asked["prompt"]["waits"] and active.stage.answers_prompts))

    clock.awaits_person = lambda: station.progress.paused or is_awaited()

    def stuck() -> Order | None:
        since = station.progress.disturbed_since
        if station.now() - (math.inf if since is None else since) > _LONGEST_REHEARSAL_HOLD:
            return Order(
                Command.STOP, f"airrig, after a hold of {duration(_LONGEST_REHEARSAL_HOLD)}"
            )
        return None

    station.supervisors.append(stuck)
