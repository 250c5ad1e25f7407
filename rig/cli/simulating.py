"""Commands around the simulated laboratory: `demo` and `sim`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import BenchPath, Db, Json, ScenarioPath, Seed

app = typer.Typer()


@app.command()
def demo(
    out: Annotated[Path, typer.Option(help="The folder to leave it all in.")] = Path("airrig-demo"),
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Run the shipped programmes on the simulated bench, and write their reports."""
    from analysis.verdicts import overall
    from rig.cli.attending import attended, one_line
    from rig.demo import evaluate_examples, rehearse_starters
    from rig.files.starters import write_starters
    from rig.reports.wording import run_document

    write_starters(out)
    with attended(db or str(out / "airrig.db"), None, create=True) as at:
        rehearsed = list(rehearse_starters(at.runner, out))
    done = [run for run, _ in rehearsed]
    reports = [*(path for _, paths in rehearsed for path in paths), *evaluate_examples(out)]
    if as_json:
        runs = [run_document(run) for run in done]
        output.print_json({"runs": runs, "reports": map(str, reports)})
    else:
        lines = [f"{one_line(run)} {run.inputs.sequence_name}" for run in done]
        output.say("\n".join([*lines, "Open the reports:", *(f"  {path}" for path in reports)]))
    output.exit_with(overall(run.verdict for run in done))


@app.command()
def sim(
    bench: BenchPath,
    sequence: Annotated[
        Path | None, typer.Argument(help="Build the devices to match this sequence.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The bench file to write. Default: NAME.sim.yaml.")
    ] = None,
    scenario: ScenarioPath = None,
    seed: Seed = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Serve a bench simulated, in real time, and write a bench file that points at it."""
    from rig.cli.terminal import Terminal
    from rig.running.live_simulator import live_simulator

    target, terminal = out or bench.with_suffix(".sim.yaml"), Terminal("")
    with terminal.in_use(), live_simulator(bench, target, sequence, scenario, seed or 0):
        if as_json:
            output.print_json({"bench": str(target)})
        else:
            output.say(f"Serving. Use --bench {target}")
        output.tell("Ctrl-C stops the simulator.")
        while not terminal.stopped_by:
            time.sleep(0.2)
