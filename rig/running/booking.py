"""Putting runs on the queue and taking them off, for the command line and the console alike."""

import time
from typing import Any

from instruments.errors import InputError
from rig.files.job import Job
from rig.plain import iso
from rig.reports.wording import run_document
from rig.running.register import review_job
from rig.storage import queue, runs
from rig.storage.database import Database


def schedule_for(job: Job, at: str | None, after: int | None, every: str | None) -> queue.Schedule:
    """Times are those of the bench's time zone."""
    hours = job.bench.keys.working_hours
    start = hours.instant(at, time.time()) if at else 0.0
    return queue.Schedule(start, after, every or "", str(hours.zone))


def book(database: Database, job: Job, who: str, schedule: queue.Schedule) -> runs.Run:
    """An instrument that is unfit is refused now, while someone is there to read it."""
    review_job(job, max(time.time(), schedule.not_before))
    return runs.get(database, queue.add(database, job.inputs, who, schedule))


def cancel(database: Database, number: int, who: str) -> runs.Run:
    from rig.running.runner import Runner  # slow to import

    if (status := runs.get(database, number).status) is not runs.Status.QUEUED:
        raise InputError(f"run {number} is {status}, not queued. `airrig abort` ends a run.")
    return Runner(database, who).give_up(number, f"cancelled by {who}")


def entry_document(entry: queue.Entry) -> dict[str, Any]:
    return run_document(entry.run) | {
        "not_before": iso(entry.schedule.not_before or None),
        "after": entry.schedule.after_run,
        "every": entry.schedule.cron or None,
    }
