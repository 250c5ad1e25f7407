"""Commands that read the database: `runs`, `show`, `export`, `report` and `backup`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import Db, Json, Out, RunNumber
from rig.reports.model import Table

app = typer.Typer()


def _wrote(path: Path, as_json: bool) -> None:
    if as_json:
        output.print_json({"written": str(path)})
    else:
        output.say(f"wrote {path}")


@app.command("runs")
def list_runs(as_json: Json = False, db: Db = None) -> None:
    """List the runs."""
    from rig.reports.wording import run_document, when
    from rig.storage import runs
    from rig.storage.database import Database, NoDatabase

    try:
        with Database(db) as database:
            found = runs.listing(database)
    except NoDatabase as error:
        output.tell(error)
        found = []
    if as_json:
        output.print_json([run_document(run) for run in found])
        return
    rows = [
        (r.id, when(r.started), r.inputs.shown_bench, r.inputs.sequence_name, r.status, r.verdict)
        for r in found
    ]
    output.show([Table("", ("Run", "Started", "Bench", "Sequence", "Status", "Verdict"), rows)])


@app.command()
def show(
    number: RunNumber,
    events: Annotated[bool, typer.Option("--events", help="List every event.")] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Show one run: what it is doing or waiting for, its course and its verdicts."""
    from rig.reports.wording import NOTABLE, checks_table, events_table, facts, run_document
    from rig.storage import records, runs
    from rig.storage.database import Database

    with Database(db) as database:
        run = runs.get(database, number)
        results = records.results(database, number)
        course = records.events(database, number, () if events else NOTABLE)
    if as_json:
        listed = [{**vars(e), "stamp": e.stamp._asdict()} for e in course]
        output.print_json(run_document(run, results) | ({"events": listed} if events else {}))
    else:
        verdicts = checks_table(result.check for result in results)
        output.show([events_table(course, "Course of the run"), verdicts, facts(run)])
    output.exit_with(run.verdict)


@app.command()
def export(number: RunNumber, out: Out, as_json: Json = False, db: Db = None) -> None:
    """Write a run's readings as .csv or .xlsx."""
    from rig.reports.export import export as write
    from rig.storage import runs
    from rig.storage.database import Database

    with Database(db) as database:
        write(database, runs.get(database, number), out)
    _wrote(out, as_json)


@app.command()
def report(number: RunNumber, out: Out, as_json: Json = False, db: Db = None) -> None:
    """Write a run's report."""
    from rig.reports.run_report import run_report
    from rig.reports.write import write_report
    from rig.storage import runs
    from rig.storage.database import Database

    with Database(db) as database:
        write_report(run_report(database, runs.get(database, number)), out)
    _wrote(out, as_json)


@app.command()
def backup(
    file: Annotated[Path | None, typer.Argument(help="Default: beside the database.")] = None,
    out: Annotated[Path | None, typer.Option(help="The same as FILE.")] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Copy an SQLite database consistently, also while a run writes to it."""
    from rig.storage.backup import back_up
    from rig.storage.database import Database

    with Database(db) as database:
        source = database.path or Path("airrig.db")
        target = file or out or source.with_stem(f"{source.stem}-{time.strftime('%Y%m%d-%H%M%S')}")
        back_up(database, target)
    _wrote(target, as_json)
