"""The queue, and notifications."""

from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import (
    BenchPath,
    Db,
    Json,
    Operator,
    Override,
    RunNumber,
    ScenarioPath,
    Seed,
    SequencePath,
    Simulate,
    who,
)
from rig.reports.model import Table

app = typer.Typer()
queue_app = typer.Typer(help="Runs that wait for `airrig serve`.", no_args_is_help=True)
app.add_typer(queue_app, name="queue")


@queue_app.command()
def add(
    sequence: SequencePath,
    bench: BenchPath,
    at: Annotated[str | None, typer.Option(help="Not before 18:00, or 2027-01-11 08:30.")] = None,
    after: Annotated[int | None, typer.Option(help="Not before this run has ended.")] = None,
    every: Annotated[
        str | None, typer.Option("--every", "--cron", help="Recur, such as '0 18 * * Fri'.")
    ] = None,
    simulate: Simulate = False,
    scenario: ScenarioPath = None,
    seed: Seed = None,
    override: Override = None,
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Queue a sequence. Times are those of the bench's time zone."""
    from rig.files.job import Job
    from rig.reports.wording import run_document
    from rig.running.booking import book, schedule_for
    from rig.storage.database import Database

    job = Job.read(sequence, bench, simulate, scenario, seed, override)
    schedule = schedule_for(job, at, after, every)
    with Database(db, create=True) as database:
        run = book(database, job, who(operator), schedule)
    output.warn(job.sequence.shortfalls)
    if as_json:
        output.print_json(run_document(run) | {"shortfalls": job.sequence.shortfalls})
    else:
        output.say(f"Run {run.id} is queued. `airrig serve` starts it when it is due.")


@queue_app.command("list")
def list_queue(as_json: Json = False, db: Db = None) -> None:
    """List what is queued, in order."""
    from rig.running.booking import entry_document
    from rig.storage import queue
    from rig.storage.database import Database, NoDatabase

    try:
        with Database(db) as database:
            entries = queue.entries(database)
    except NoDatabase:
        entries = []
    if as_json:
        output.print_json([entry_document(entry) for entry in entries])
        return
    rows = [
        (e.run.id, e.run.inputs.shown_bench, e.run.inputs.sequence_name, e.schedule)
        for e in entries
    ]
    output.show([Table("Queue", ("Run", "Bench", "Sequence", "Starts"), rows)])


@queue_app.command()
def cancel(
    number: RunNumber, operator: Operator = None, as_json: Json = False, db: Db = None
) -> None:
    """Take a run off the queue. A recurring one recurs no more."""
    from rig.reports.wording import run_document
    from rig.running import booking
    from rig.storage.database import Database

    with Database(db) as database:
        run = booking.cancel(database, number, who(operator))
    if as_json:
        output.print_json(run_document(run))
    else:
        output.say(f"Run {number} is cancelled.")


@queue_app.command()
def move(
    number: RunNumber,
    place: Annotated[int, typer.Argument(min=1, help="Its new place. 1 is the front.")],
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Move a run to another place in the queue."""
    from rig.storage import queue
    from rig.storage.database import Database

    with Database(db) as database:
        queue.move(database, number, place)
    list_queue(as_json, db)


@app.command()
def notify(as_json: Json = False) -> None:
    """Send a test message to the Apprise addresses in AIRRIG_NOTIFY."""
    from instruments.errors import InputError
    from rig.running.notify import VARIABLE, Notifier

    notifier = Notifier()
    if not notifier.is_set_up:
        raise InputError(f"{VARIABLE} is not set. Put Apprise URLs in it, with spaces between.")
    sent = notifier.deliver("airrig: test", "Notifications reach you.")
    if as_json:
        output.print_json({"sent": sent})
    else:
        output.say("Sent." if sent else f"Not every address in {VARIABLE} took the message.")
    raise typer.Exit(0 if sent else output.NO_VERDICT)
