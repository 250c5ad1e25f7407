"""The queue: runs that wait for their time, for another run, or for their bench."""

import socket
import time
from dataclasses import asdict, dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from sqlalchemy import Connection, func, select

from instruments.errors import InputError
from rig.storage import runs, schema
from rig.storage.database import Database
from rig.storage.locks import BusyError
from rig.storage.runs import ENDED, Inputs, Run

_JOB = schema.jobs.c


@dataclass(frozen=True)
class Schedule:
    """`cron` makes it recur, by the wall clock of `time_zone`."""

    not_before: float = 0.0
    after_run: int | None = None
    cron: str = ""
    time_zone: str = "UTC"

    def __str__(self) -> str:
        start = datetime.fromtimestamp(self.not_before, ZoneInfo(self.time_zone))
        parts = {
            f"{start:%a %Y-%m-%d %H:%M}": self.not_before,
            f"after run {self.after_run}": self.after_run,
            f"recurring at '{self.cron}'": self.cron,
        }
        return ", ".join(text for text, applies in parts.items() if applies) or "at once"

    def occurrence_after(self, utc: float) -> float:
        """Summer time neither skips nor doubles a fixed time of day."""
        try:
            start = datetime.fromtimestamp(utc, ZoneInfo(self.time_zone))
            return float(next(CronSim(self.cron, start)).timestamp())
        except (CronSimError, StopIteration) as error:
            raise InputError(
                f"'{self.cron}' is no schedule that ever comes round. Give minute, hour, day, "
                "month and weekday, such as '0 18 * * Fri'."
            ) from error


@dataclass(frozen=True)
class Entry:
    run: Run
    schedule: Schedule


def add(database: Database, inputs: Inputs, operator: str, schedule: Schedule) -> int:
    if schedule.after_run is not None:
        runs.get(database, schedule.after_run)
    with database.writing() as connection:
        return _add(
            connection, inputs, operator, schedule, max(time.time(), schedule.not_before - 1)
        )


def entries(database: Database) -> list[Entry]:
    """In the order in which they are taken, once they are due."""
    with database.reading() as connection:
        rows = connection.execute(schema.jobs.select().order_by(_JOB.position, _JOB.run_id)).all()
        queued = {
            run.id: run for run in runs.find(connection, schema.runs.c.id.in_(select(_JOB.run_id)))
        }
    return [
        Entry(queued[row.run_id], Schedule(row.not_before, row.after_run, row.cron, row.time_zone))
        for row in rows
        if row.run_id in queued
    ]


def move(database: Database, number: int, place: int) -> None:
    """Put a queued run at this place, counted from 1. The others keep their order."""
    with database.writing() as connection:
        query = select(_JOB.run_id).order_by(_JOB.position, _JOB.run_id).with_for_update()
        order = list(connection.scalars(query))
        if number not in order:
            raise InputError(f"run {number} is not queued.")
        order.remove(number)
        order.insert(min(max(place - 1, 0), len(order)), number)
        for position, run in enumerate(order, 1):
            this = schema.jobs.update().where(_JOB.run_id == run)
            connection.execute(this.values(position=position))


def is_due(database: Database, entry: Entry, now: float) -> bool:
    """The run that it follows must have ended: one that is interrupted may yet go on."""
    after = entry.schedule.after_run
    if entry.schedule.not_before > now:
        return False
    return after is None or runs.get(database, after).status in ENDED


def is_local(run: Run) -> bool:
    return run.host == socket.gethostname()


def claim(connection: Connection, entry: Entry, now: float) -> None:
    """Lock the job's row for this transaction, and queue its next occurrence.

    SQLite has no row locks, but there the transaction holds the whole database.
    """
    row = select(_JOB.run_id).where(_JOB.run_id == entry.run.id).with_for_update(skip_locked=True)
    if connection.scalar(row) is None:
        raise BusyError(f"run {entry.run.id} has been taken by another worker.")
    if (schedule := entry.schedule).cron:
        again = Schedule(cron=schedule.cron, time_zone=schedule.time_zone)
        # Counting from the occurrence itself, a clock that is set back cannot repeat it.
        _add(connection, entry.run.inputs, entry.run.operator, again, max(now, schedule.not_before))


def _add(
    connection: Connection, inputs: Inputs, operator: str, schedule: Schedule, since: float
) -> int:
    row = asdict(schedule)
    if schedule.cron:
        row["not_before"] = schedule.occurrence_after(since)
    number = runs.create(connection, inputs, operator)
    position = (connection.scalar(select(func.max(_JOB.position))) or 0) + 1
    connection.execute(schema.jobs.insert().values(run_id=number, position=position, **row))
    return number
