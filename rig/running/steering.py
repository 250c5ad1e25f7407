"""A person's command to a run, wherever that is going on."""

import time
from typing import NamedTuple

from instruments.errors import InputError
from procedures.engine.prompts import Command
from rig.plain import storable
from rig.storage import orders, runs, schema
from rig.storage.database import Database


class Wish(NamedTuple):
    """What a person wants a worker to do with an interrupted run: resume it, or leave it."""

    number: int
    resume: bool
    who: str


def steer(database: Database, number: int, command: str, who: str) -> str:
    """Returns what to tell them. Aborting also ends a run that is queued or interrupted."""
    run = runs.get(database, number)
    if command == Command.ABORT and run.status not in runs.LIVE:
        from rig.running.runner import Runner  # slow to import

        word = "cancelled" if run.started is None else "aborted"
        Runner(database, who).give_up(number, f"{word} by {who}")
        untouched = " The bench was not touched: `airrig safe` makes it safe."
        return f"Run {number} is {word}." + untouched * bool(
            run.started and not run.inputs.rehearsal
        )
    orders.send(database, run, Command(command), who)
    return f"Run {number} has been told to {command.replace('-', ' the ')}."


def tell_worker(database: Database, run: runs.Run, resume: bool, who: str) -> None:
    """It holds until the run is next taken up."""
    if run.status is not runs.Status.INTERRUPTED:
        raise InputError(f"run {run.id} is {run.status}. Only an interrupted run resumes.")
    row = {"run_id": run.id, "holder": _successor(run), "utc": time.time(), "text": ""}
    row |= {"who": storable(who), "command": "resume" if resume else "hold"}
    with database.writing() as connection:
        connection.execute(schema.orders.insert().values(row))


def wish_for(database: Database, run: runs.Run) -> Wish | None:
    """The last word of `tell_worker`."""
    table = schema.orders
    query = table.select().where(table.c.run_id == run.id, table.c.holder == _successor(run))
    with database.reading() as connection:
        row = connection.execute(query.order_by(table.c.id.desc()).limit(1)).first()
    return Wish(row.id, row.command == "resume", row.who) if row else None


def _successor(run: runs.Run) -> str:
    return f"after {run.holder}"
