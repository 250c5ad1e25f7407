"""Commands that prove and revise the record."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from instruments.errors import InputError
from rig.cli import output
from rig.cli.options import Db, DetailsPath, Json, Operator, RunNumber, who
from rig.reports.model import Table

if TYPE_CHECKING:
    from rig.storage.database import Database
    from rig.storage.runs import Run

app = typer.Typer()

Reason = Annotated[str, Option(help="Why. It goes into the record and the report.")]
_SHORTEST_DIGEST = 16


@app.command()
def verify(
    number: Annotated[int | None, Argument(metavar="[RUN]", help="Default: everything.")] = None,
    digest: Annotated[str | None, Option(help="From a report: is that record still here?")] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Check the database's records against their hashes. Exit 1 on a mismatch."""
    from rig.storage import runs, verifying
    from rig.storage.database import Database

    quoted = "".join((digest or "").lower().split())
    if digest is not None and (len(quoted) < _SHORTEST_DIGEST or quoted.strip("0123456789abcdef")):
        raise InputError(f"--digest takes at least {_SHORTEST_DIGEST} hexadecimal digits.")
    with Database(db) as database:
        if number is not None and not runs.exists(database, number):
            raise InputError(f"{database.name} has no run {number}. `airrig runs` lists them.")
        audits = verifying.verify(database, number, quoted)
    findings = [f"{audit.subject}: {finding}" for audit in audits for finding in audit.findings]
    if quoted and not any(audit.has_quoted for audit in audits):
        findings.append(f"no record here has the digest {quoted}")
    if as_json:
        output.print_json({"ok": not findings, "findings": findings, "records": audits})
    else:
        for audit in (audit for audit in audits if audit.records and not audit.findings):
            later = " It holds the digest that was asked for." * audit.has_quoted
            output.say(
                f"{audit.subject}: {audit.records} records intact, digest {audit.digest}.{later}"
            )
        output.say("\n".join(f"MISMATCH {text}." for text in findings) or "The record verifies.")
    raise typer.Exit(1 if findings else 0)


@app.command()
def note(
    number: RunNumber,
    text: Annotated[str, Argument(help="What the record should say.")],
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Add a note to a run, also while it is in progress."""
    from rig.running.revising import add_note
    from rig.storage.database import Database

    with Database(db) as database:
        _revised(database, add_note(database, number, text, who(operator)), as_json)


@app.command()
def exclude(
    number: RunNumber,
    since: Annotated[str, Option("--from", help="Such as 2027-01-11T08:30. UTC unless it says.")],
    until: Annotated[str, Option("--to", help="The last moment to leave out.")],
    reason: Reason,
    role: Annotated[str | None, Option(help="Default: every role.")] = None,
    channel: Annotated[str | None, Option(help="Default: every channel.")] = None,
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Leave readings out, and evaluate again. They and the earlier results stay on record."""
    from rig.running import revising
    from rig.storage.database import Database

    period = _instant("--from", since), _instant("--to", until)
    with Database(db) as database:
        run = revising.exclude(database, number, role, channel, *period, reason, who(operator))
        _revised(database, run, as_json, has_results=True)


@app.command()
def reevaluate(
    number: RunNumber,
    reason: Reason,
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Judge a run again from its readings. The earlier results stay on record."""
    from rig.running import revising
    from rig.storage.database import Database

    with Database(db) as database:
        run = revising.reevaluate(database, number, reason, who(operator))
        _revised(database, run, as_json, has_results=True)


@app.command()
def sign(
    number: RunNumber,
    statement: Annotated[str, Option(help="What the signature means.")] = "reviewed and approved",
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Sign a run off as it stands. A later revision calls for a new signature."""
    from rig.running import revising
    from rig.storage.database import Database

    with Database(db) as database:
        _revised(database, revising.sign(database, number, statement, who(operator)), as_json)


@app.command()
def validate(
    out: Annotated[
        Path, Option("--out", "--report", help="The validation report: .html, .pdf or .xlsx.")
    ] = Path("airrig-validation.html"),
    only: Annotated[str, Option(help="Only the cases whose name holds this text.")] = "",
    details: DetailsPath = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Check this installation against published answers and planted defects. Exit 1 if it fails."""
    from rig.files.details import Details
    from rig.files.output import format_of
    from rig.reports.write import FORMATS, write_report
    from rig.validation import suite
    from rig.validation.report import document, summary, validation_report

    format_of(out, FORMATS)
    written = Details.read(details)
    validation = suite.validate(only, output.tell)
    write_report(validation_report(validation, written), out)
    output.tell(f"wrote {out}")
    if as_json:
        output.print_json(document(validation) | {"report": str(out)})
    else:
        output.show(summary(validation))
    output.exit_with(validation.verdict)


def _instant(option: str, text: str) -> float:
    try:
        moment = datetime.fromisoformat(text.removesuffix("UTC").strip())
    except ValueError:
        moment = None
    if moment is None or ":" not in text:
        raise InputError(f"{option}: '{text}' is no time. Write it like 2027-01-11T08:30.")
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _revised(database: "Database", run: "Run", as_json: bool, has_results: bool = False) -> None:
    """With new results, the exit status is that of their verdict."""
    from rig.reports.wording import results_table, run_document
    from rig.running.revising import revisions
    from rig.storage import records

    results, made = records.results(database, run.id), revisions(records.events(database, run.id))
    if as_json:
        output.print_json(run_document(run, results) | {"revision": len(made), "revisions": made})
    else:
        rows = [(r.number, r.who, r.action, r.text) for r in made]
        tables = [Table("Revisions", ("Revision", "By", "What", "Reason or text"), rows)]
        output.show([results_table(results)] * has_results + tables * bool(rows))
        output.say(f"Run {run.id}: {run.verdict.upper()}, digest {run.digest}.")
    output.exit_with(run.verdict if has_results else None)
