"""Adding events to a run that no process holds."""

import socket
import uuid
from collections.abc import Sequence

from instruments.errors import InputError
from procedures.engine.logbook import Event
from rig.storage import records, schema
from rig.storage.batch import Batch, store_in
from rig.storage.database import Database
from rig.storage.locks import BusyError
from rig.storage.runs import LIVE, Run, Status


def check_amendable(run: Run) -> None:
    if run.status in (*LIVE, Status.QUEUED):
        raise InputError(f"run {run.id} is {run.status}. Revise it once it has ended or stopped.")
    if run.status is Status.INTERRUPTED and run.host != socket.gethostname():
        raise InputError(
            f"run {run.id} broke off on {run.host}, whose journal may hold more of it. "
            "Revise it there, or once it has ended."
        )


def amend(database: Database, run: Run, events: Sequence[Event]) -> None:
    """In one sealed commit, provided that the run is still as it was seen."""
    check_amendable(run)
    # A holder of its own makes the second of two simultaneous amendments fail, not vanish.
    batch = Batch(run.id, uuid.uuid4().hex, run.batches + 1)
    for seq, event in enumerate(events, run.events + 1):
        batch.add_event(seq, event)
    channels = len(records.channels(database, run.id))
    batch.close(run.head, channels, run.events + len(events), run.readings)
    state = schema.states.c
    unchanged = state.run_id == run.id, state.holder == run.holder, state.batches == run.batches
    claim = schema.states.update().where(*unchanged).values(holder=batch.holder)
    with database.writing() as connection:
        if not connection.execute(claim).rowcount:
            raise BusyError(f"run {run.id} has just been changed by someone else. Try again.")
        store_in(connection, batch)
