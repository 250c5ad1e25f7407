"""Commands for the first contact with instruments."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import BenchPath, Db, Json, Override, Simulate

app = typer.Typer()


@app.command()
def check(
    bench: BenchPath,
    sequence: Annotated[Path | None, typer.Argument(help="A sequence file.")] = None,
    simulate: Simulate = False,
    override: Override = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Validate the files, and identify and read every instrument. Nothing is changed."""
    from instruments.config.bench_file import BenchFile
    from instruments.config.source import Source
    from rig.files.scenario import Scenario
    from rig.files.sequence import SequenceFile
    from rig.running.contact import contact, contacts_table
    from rig.running.register import review
    from rig.running.stage import staged

    file = BenchFile.read(bench)
    tests = SequenceFile.parse(Source.read(sequence), file) if sequence else None
    for deviation in review(file, tests, override):
        output.tell(deviation, "yellow")
    with staged(file, Scenario.parse(None, file) if simulate else None, tests) as stage:
        contacts = contact(stage.bench, file.roles, read=True)
    problems = [str(found.error) for found in contacts if found.error]
    simulated = simulate or file.keys.simulator is not None
    if as_json:
        roles = [found.document() for found in contacts]
        output.print_json({"ok": not problems, "simulated": simulated, "roles": roles})
    else:
        output.show([contacts_table(contacts, file.name + " (SIMULATED)" * simulated)])
    for problem in problems:
        output.tell(f"{problem}.", "red")
    raise typer.Exit(output.REFUSED if problems else 0)
