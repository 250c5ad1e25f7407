"""Commands that add a revision to a run: `note`, `exclude`, `reevaluate` and `sign`."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from instruments.errors import InputError
from rig.cli import output
from rig.cli.options import Db, Json, Operator, RunNumber, who
from rig.reports.model import Table

if TYPE_CHECKING:
    from rig.storage.database import Database
    from rig.storage.runs import Run

app = typer.Typer()

Reason = Annotated[str, Option(help="Why. It goes into the record and the report.")]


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
    from rig.reports.wording import results_tables, run_document
    from rig.running.revising import revisions
    from rig.storage import records

    results, made = records.results(database, run.id), revisions(records.events(database, run.id))
    if as_json:
        output.print_json(run_document(run, results) | {"revision": len(made), "revisions": made})
    else:
        rows = [(r.number, r.who, r.action, r.text) for r in made]
        tables = [Table("Revisions", ("Revision", "By", "What", "Reason or text"), rows)]
        output.show(results_tables(results) * has_results + tables * bool(rows))
        output.say(f"Run {run.id}: {run.verdict.upper()}, digest {run.digest}.")
    output.exit_with(run.verdict if has_results else None)
