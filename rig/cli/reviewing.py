"""Commands that read runs: their state, their reports, and the readings behind them."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import Db, DetailsPath, Json, Out, RunNumber
from rig.reports.model import Table

app = typer.Typer()


@app.command("runs")
def list_runs(
    instrument: Annotated[
        str | None, typer.Option(help="Only those that used this serial or certificate number.")
    ] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """List the runs."""
    from rig.reports.wording import run_document, when
    from rig.storage import runs
    from rig.storage.database import Database, NoDatabase

    try:
        with Database(db) as database:
            if instrument:
                from rig.running.register import runs_using

                found = runs_using(database, instrument)
            else:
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
    from rig.reports.evidence import tally
    from rig.reports.wording import events_table, facts, is_notable, results_tables, run_document
    from rig.storage import records, runs
    from rig.storage.database import Database

    with Database(db) as database:
        run = runs.get(database, number)
        results = records.results(database, number)
        course = [e for e in records.events(database, number) if events or is_notable(e)]
    if as_json:
        listed = [{**vars(e), "stamp": e.stamp._asdict()} for e in course]
        output.print_json(run_document(run, results) | ({"events": listed} if events else {}))
    else:
        verdicts = results_tables(results)
        output.show([events_table(course, "Course of the run"), *verdicts, facts(run)])
        if results:
            output.say(tally(result.check for result in results))
    output.exit_with(run.verdict)


@app.command()
def export(number: RunNumber, out: Out, as_json: Json = False, db: Db = None) -> None:
    """Write a run's readings as .csv or .xlsx."""
    from rig.reports.export import export as write
    from rig.storage import runs
    from rig.storage.database import Database

    with Database(db) as database:
        write(database, runs.get(database, number), out)
    output.wrote(out, as_json)


@app.command()
def report(
    number: RunNumber, out: Out, details: DetailsPath = None, as_json: Json = False, db: Db = None
) -> None:
    """Write a run's report as .html, .pdf or .xlsx."""
    from rig.files.details import Details
    from rig.files.output import format_of
    from rig.reports.run_report import run_report
    from rig.reports.write import FORMATS, write_report
    from rig.storage import runs
    from rig.storage.database import Database

    format_of(out, FORMATS)
    with Database(db) as database:
        write_report(run_report(database, runs.get(database, number), Details.read(details)), out)
    output.wrote(out, as_json)


@app.command("type-test")
def type_test(
    numbers: Annotated[list[int], typer.Argument(metavar="RUN...", help="A run of the monitors.")],
    out: Annotated[Path | None, typer.Option(help="The report: .html, .pdf or .xlsx.")] = None,
    details: DetailsPath = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Gather all runs and evaluations of a pair of monitors under EN 16450's Table 1."""
    from rig.files.details import Details
    from rig.reports.evidence import open_tables, tally
    from rig.reports.type_test import annex_d, overview
    from rig.reports.write import write_report
    from rig.running.type_test import gather
    from rig.storage.database import Database

    with Database(db) as database:
        found = gather(database, numbers)
        if out:
            write_report(annex_d.type_test_report(found, Details.read(details)), out)
            output.tell(f"wrote {out}")
    for text in found.left_out:
        output.tell(f"left out {text}")
    if as_json:
        output.print_json(overview.document(found))
    else:
        rested_on = overview.counted_of_runs(found)
        tables = overview.table_1(found), *open_tables(rested_on, "From"), overview.to_do(found)
        output.show(table for table in tables if table.rows)
        mark = " (SIMULATED)" if found.simulated else ""
        line = f"Type test of {' and '.join(found.monitors)}{mark}: {found.verdict.upper()}."
        output.say(f"{line} {tally(check for _, check in rested_on)}".strip())
    output.exit_with(found.verdict)


@app.command()
def trace(
    number: RunNumber,
    result: Annotated[int, typer.Argument(help="Its number in `airrig show` and in the report.")],
    out: Annotated[Path | None, typer.Option(help="Write them as .csv or .xlsx.")] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """List the readings behind one result of a run."""
    from rig.reports import traces
    from rig.reports.export import write_sheet
    from rig.running import tracing
    from rig.running.stored import StoredRun
    from rig.storage import runs
    from rig.storage.database import Database

    with Database(db) as database:
        run = runs.get(database, number)
        found, simulated = tracing.trace(StoredRun(database, run), result), run.inputs.simulated
    if out:
        write_sheet(traces.sheet(found, simulated), out, simulated)
        output.tell(f"wrote {out}")
    if as_json:
        output.print_json(traces.document(found, simulated))
        return
    if not out:
        output.say("\n".join(traces.lines(found)))
    output.show(traces.tables(found, simulated))
