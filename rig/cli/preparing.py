"""Commands for before a run: `init`, `procedures`, `plan` and `equipment`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import BenchPath, Db, Json, SequencePath
from rig.reports.model import Table

app = typer.Typer()


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    examples: Annotated[
        bool, typer.Option("--examples", help="Also the manual's examples, in DIR/examples.")
    ] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Write commented starter files. Nothing is overwritten."""
    from rig.files.starters import write_starters

    written, kept = write_starters(folder, examples)
    if as_json:
        output.print_json({"written": map(str, written), "kept": map(str, kept)})
        return
    for path in (*written, *kept):
        output.say(f"wrote {path}" if path in written else f"kept  {path}, which was there")
    sequence, bench = folder / "en16450-lab.yaml", folder / "bench.yaml"
    output.say(f"Rehearse with: airrig run {sequence} --bench {bench} --simulate")


@app.command()
def procedures(
    name: Annotated[str | None, typer.Argument(help="Show this one's parameters.")] = None,
    as_json: Json = False,
) -> None:
    """List the procedures that a sequence can name, or one's parameters."""
    from instruments.errors import InputError, unknown
    from procedures.catalogue import PROCEDURES
    from rig.files.sequence import describe_parameters

    if name is None:
        header, rows = ("procedure", "title"), [(k, p.TITLE) for k, p in PROCEDURES.items()]
        found: list[dict[str, object]] = [dict(zip(header, row, strict=True)) for row in rows]
    elif name in PROCEDURES:
        found = describe_parameters(PROCEDURES[name])
    else:
        raise InputError(unknown("procedure", name, PROCEDURES))
    if as_json:
        output.print_json(found)
    else:
        output.show([Table(name or "", list(found[0]), [list(row.values()) for row in found])])


@app.command()
def plan(
    sequence: SequencePath,
    bench: BenchPath,
    start: Annotated[
        str | None, typer.Option(help="Such as 2027-01-11 08:30. Default: now.")
    ] = None,
    steps: Annotated[bool, typer.Option("--steps", help="List every step.")] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Show the steps, the expected end and when a person is needed. No instrument is opened."""
    from rig.files.job import Job
    from rig.reports.timetable import Timetable
    from rig.running.fitness import refuse_short_steps

    job = Job.read(sequence, bench)
    refuse_short_steps(job.bench, job.sequence)
    hours = job.bench.keys.working_hours
    timetable = Timetable(job, hours.instant(start, time.time()) if start else time.time())
    if as_json:
        output.print_json(timetable.document())
    else:
        output.show(timetable.tables(steps))
        output.say(timetable.conclusion())
    if warning := timetable.warning():
        output.tell(warning, "yellow")
    output.warn(job.sequence.shortfalls)


@app.command()
def equipment(bench: BenchPath, as_json: Json = False, db: Db = None) -> None:
    """List a bench's instruments with their certificates."""
    from instruments.config.bench_file import BenchFile
    from rig.reports.equipment import register_table

    file = BenchFile.read(bench)
    if as_json:
        keys = {"driver", "description", "serial", "certificate"}
        output.print_json(
            {"role": name, **role.options.model_dump(include=keys)}
            for name, role in file.roles.items()
        )
    else:
        output.show([register_table(file)])
