"""The queue, and `serve`, which works through it."""

import time
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import (
    BenchPath,
    Db,
    Json,
    Operator,
    RunNumber,
    ScenarioPath,
    Seed,
    SequencePath,
    Simulate,
    who,
)
from rig.plain import iso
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
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Queue a sequence. Times are those of the bench's time zone."""
    from rig.files.job import Job
    from rig.reports.wording import run_document
    from rig.storage import queue, runs
    from rig.storage.database import Database

    job = Job.read(sequence, bench, simulate, scenario, seed)
    hours = job.bench.keys.working_hours
    start = hours.instant(at, time.time()) if at else 0.0
    schedule = queue.Schedule(start, after, every or "", str(hours.zone))
    with Database(db, create=True) as database:
        run = runs.get(database, queue.add(database, job.inputs, who(operator), schedule))
    if as_json:
        output.print_json(run_document(run))
    else:
        output.say(f"Run {run.id} is queued. `airrig serve` starts it when it is due.")


@queue_app.command("list")
def list_queue(as_json: Json = False, db: Db = None) -> None:
    """List what is queued, in order."""
    from rig.reports.wording import run_document
    from rig.storage import queue
    from rig.storage.database import Database, NoDatabase

    try:
        with Database(db) as database:
            entries = queue.entries(database)
    except NoDatabase:
        entries = []
    documents = [
        run_document(entry.run)
        | {
            "not_before": iso(entry.schedule.not_before or None),
            "after": entry.schedule.after_run,
            "every": entry.schedule.cron or None,
        }
        for entry in entries
    ]
    if as_json:
        output.print_json(documents)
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
    from instruments.errors import InputError
    from rig.reports.wording import run_document
    from rig.running.runner import Runner
    from rig.storage import runs
    from rig.storage.database import Database

    with Database(db) as database:
        if (status := runs.get(database, number).status) is not runs.Status.QUEUED:
            raise InputError(f"run {number} is {status}, not queued. `airrig abort` ends a run.")
        run = Runner(database, who(operator)).give_up(number, f"cancelled by {who(operator)}")
    if as_json:
        output.print_json(run_document(run))
    else:
        output.say(f"Run {number} is cancelled.")


@app.command()
def serve(
    bench: Annotated[
        Path | None, typer.Option(help="Serve this bench. Default: all queued on this PC.")
    ] = None,
    simulate: Simulate = False,
    until_idle: Annotated[
        bool, typer.Option("--until-idle", help="Exit when nothing is due.")
    ] = False,
    operator: Operator = None,
    db: Db = None,
) -> None:
    """Resume interrupted runs and work through the queue, until stopped."""
    from rig.cli.attending import attended
    from rig.running.awake import awake
    from rig.running.worker import Worker

    with attended(db, operator or "the worker", create=True) as at, awake():
        worker = Worker(at.runner, at.herald, bench, simulate)
        served = f"'{worker.bench.name}'" if worker.bench else "what was queued on this PC"
        mark = ", SIMULATED" if simulate else ""
        output.tell(f"Serving {served} from {worker.database.name}{mark}. Ctrl-C stops.")
        worker.serve(lambda: bool(at.terminal.stopped_by), until_idle)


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
