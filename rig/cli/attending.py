"""What the commands that drive a bench set up around it, and how they end."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import typer

from instruments.config.units import duration
from rig.cli import output
from rig.cli.options import who
from rig.cli.terminal import Terminal
from rig.reports.evidence import tally
from rig.reports.wording import results_tables, run_document
from rig.running.herald import Herald
from rig.running.notify import Notifier
from rig.running.runner import Runner
from rig.storage import records
from rig.storage.batch import TakenOver
from rig.storage.database import Database, StorageError
from rig.storage.places import is_on_network
from rig.storage.records import Result
from rig.storage.runs import Run, Status


@dataclass(frozen=True)
class Attended:
    runner: Runner
    terminal: Terminal
    herald: Herald


@contextmanager
def attended(db: str | None, operator: str | None, create: bool) -> Iterator[Attended]:
    with Database(db, create) as database, Notifier() as notifier:
        if database.path and is_on_network(database.path):
            output.tell(
                f"Warning: {database.name} is on a network share, where SQLite can be damaged. "
                "Keep it on this PC, or use PostgreSQL.",
                "yellow",
            )
        name = who(operator)
        terminal, herald = Terminal(name), Herald(notifier)
        runner = Runner(database, name, [terminal, herald], [terminal], [terminal.next_order])
        with terminal.in_use():
            yield Attended(runner, terminal, herald)


def conclude(runner: Runner, drive: Callable[[], Run], as_json: bool) -> None:
    """Drive a run, print its verdicts and exit accordingly."""
    run, results = driven(runner, drive, as_json)
    if as_json:
        output.print_json(run_document(run, results))
    else:
        show_results(run, results)
    if run.status is Status.INTERRUPTED:
        output.tell(f"`airrig resume {run.id}` goes on with it.")
    output.exit_with(run.verdict)


def driven(
    runner: Runner, drive: Callable[[], Run], as_json: bool, **if_lost: object
) -> tuple[Run, list[Result]]:
    """If the database is lost it says so and exits, with `if_lost` among the keys of the JSON."""
    try:
        run = drive()
        return run, records.results(runner.database, run.id)
    except (StorageError, TakenOver) as error:
        if runner.number is None:
            raise
        mend = f"Once the database is back, `airrig resume {runner.number}` goes on."
        output.tell(f"{error}. What was measured is kept. {mend}", "bold red")
        if as_json:
            facts = {"run": runner.number, "status": "interrupted", "verdict": "incomplete"}
            output.print_json(facts | {"simulated": None, "readings": None, "checks": []} | if_lost)
        raise typer.Exit(output.NO_VERDICT) from error


def show_results(run: Run, results: Sequence[Result]) -> None:
    output.show(results_tables(results))
    output.say(f"{one_line(run)} {tally(result.check for result in results)}".strip())


def one_line(run: Run) -> str:
    mark = " (SIMULATED)" if run.inputs.simulated else ""
    amounts = f"{run.readings} readings in {duration(run.elapsed)}"
    return f"Run {run.id}{mark}: {run.status}, {run.verdict.upper()}. {amounts}."
