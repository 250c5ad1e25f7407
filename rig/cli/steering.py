"""Commands to a run in another process: pause, continue, skip, stop, abort and answer."""

from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import Db, Json, Operator, RunNumber, who

app = typer.Typer()


def _send(command: str, number: int, db: str | None, operator: str | None, as_json: bool) -> None:
    from rig.running.steering import steer
    from rig.storage.database import Database

    with Database(db) as database:
        _confirm(number, steer(database, number, command, who(operator)), as_json)


def _confirm(number: int, text: str, as_json: bool) -> None:
    if as_json:
        output.print_json({"run": number, "message": text})
    else:
        output.say(text)


@app.command()
def pause(
    number: RunNumber, operator: Operator = None, as_json: Json = False, db: Db = None
) -> None:
    """Hold a run at its set-points. Logging and interlocks go on."""
    _send("pause", number, db, operator, as_json)


@app.command("continue")
def go_on(
    number: RunNumber, operator: Operator = None, as_json: Json = False, db: Db = None
) -> None:
    """Go on with a paused run."""
    _send("continue", number, db, operator, as_json)


@app.command()
def skip(
    number: RunNumber,
    test: Annotated[bool, typer.Option("--test", help="Skip the rest of the test.")] = False,
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Skip the present step. Its test can then no longer pass."""
    _send("skip-test" if test else "skip", number, db, operator, as_json)


@app.command()
def stop(
    number: RunNumber, operator: Operator = None, as_json: Json = False, db: Db = None
) -> None:
    """Make the bench safe and stop, so that the run can be resumed by hand."""
    _send("stop", number, db, operator, as_json)


@app.command()
def abort(
    number: RunNumber, operator: Operator = None, as_json: Json = False, db: Db = None
) -> None:
    """Make the bench safe and end the run for good."""
    _send("abort", number, db, operator, as_json)


# So that a negative value is not taken for an option.
@app.command(context_settings={"ignore_unknown_options": True})
def answer(
    number: RunNumber,
    words: Annotated[list[str], typer.Argument(metavar="ANSWER", help="ok, yes, no or a value.")],
    prompt: Annotated[
        int | None, typer.Option(help="The prompt's number, so that no later one is answered.")
    ] = None,
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Answer the prompt that a run is waiting at. `airrig show` displays it."""
    from rig.running import answering
    from rig.storage import runs
    from rig.storage.database import Database

    with Database(db) as database:
        run = runs.get(database, number)
        answering.answer(database, run, " ".join(words), who(operator), prompt)
    _confirm(number, f"Answered: {run.live['waits_for']}", as_json)
