"""Commands that drive a bench: `run`, `resume` and `safe`."""

import time
from contextlib import suppress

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

app = typer.Typer()

_STOP_TAKES = 60.0


@app.command()
def run(
    sequence: SequencePath,
    bench: BenchPath,
    simulate: Simulate = False,
    scenario: ScenarioPath = None,
    seed: Seed = None,
    override: Override = None,
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Run a sequence, log it and evaluate it. Ctrl-C leaves the bench safe."""
    from rig.cli.attending import attended, conclude
    from rig.files.job import Job

    job = Job.read(sequence, bench, simulate, scenario, seed, override)
    with attended(db, operator, create=True) as at:
        conclude(at.runner, lambda: at.runner.start(job), as_json)


@app.command()
def resume(
    number: RunNumber,
    override: Override = None,
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Continue an interrupted run."""
    from rig.cli.attending import attended, conclude

    with attended(db, operator, create=False) as at:
        conclude(at.runner, lambda: at.runner.resume(number, override=override or ""), as_json)


@app.command()
def safe(
    bench: BenchPath,
    simulate: Simulate = False,
    operator: Operator = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Put every role into its safe state. A run on this bench is stopped first."""
    from instruments.config.bench_file import BenchFile
    from rig.files.scenario import Scenario
    from rig.running.stage import staged

    file = BenchFile.read(bench)
    if not simulate:
        _stop_run_on(file.name, db, who(operator))
    with staged(file, Scenario.parse(None, file) if simulate else None) as stage:
        results = stage.bench.make_safe()
    reached, simulated = not any(r.problem for r in results), bool(stage.hands)
    if as_json:
        output.print_json({"safe": reached, "simulated": simulated, "roles": results})
    else:
        output.say("\n".join(["SIMULATED"] * simulated + [*map(str, results)]))
    raise typer.Exit(0 if reached else output.NO_VERDICT)


def _stop_run_on(bench: str, db: str | None, operator: str) -> None:
    """Whatever is wrong with the database, it must not keep anyone from making a bench safe."""
    from instruments.errors import InputError
    from procedures.engine.prompts import Command
    from rig.storage import locks, orders, runs
    from rig.storage.database import Database, StorageError

    with suppress(InputError, StorageError), Database(db) as database:
        with database.reading() as connection:
            last = runs.last_on_bench(connection, bench)
        if last and last.status in runs.LIVE:
            orders.send(database, last, Command.STOP, operator)
            output.tell(f"Stopping run {last.id}. `airrig resume {last.id}` goes on with it.")
            give_up = time.monotonic() + _STOP_TAKES
            while time.monotonic() < give_up and (
                runs.get(database, last.id).status in runs.LIVE or locks.is_held(last.holder)
            ):
                time.sleep(0.2)
