"""Commands for the first contact with instruments, and for the traces of what they said."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from instruments.errors import InputError, InstrumentError, unknown
from rig.cli import output
from rig.cli.options import (
    BenchPath,
    Db,
    Json,
    Operator,
    Out,
    Override,
    RunNumber,
    ScenarioPath,
    Seed,
    Simulate,
    who,
)
from rig.reports.model import Table

if TYPE_CHECKING:
    from instruments.role import Role
    from rig.running.exercise import Exercised

app = typer.Typer()

_LARGEST_TRACE = 2**28


@app.command()
def check(
    bench: BenchPath,
    sequence: Annotated[Path | None, typer.Argument(help="A sequence file.")] = None,
    simulate: Simulate = False,
    connections: Annotated[
        bool,
        typer.Option("--connections", help="Try each stimulus of the sequence, in a logged run."),
    ] = False,
    scenario: ScenarioPath = None,
    seed: Seed = None,
    exercise: Annotated[
        str | None,
        typer.Option(metavar="ROLE", help="Make a small change to this role, and undo it."),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Exercise without asking.")] = False,
    trace: Annotated[Path | None, typer.Option(help="Write the exchanges to this file.")] = None,
    operator: Operator = None,
    override: Override = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Validate the files, and identify and read every instrument.

    Nothing is changed, unless --exercise or --connections asks for it.
    """
    from instruments.config.bench_file import BenchFile
    from instruments.config.source import Source
    from rig.files.job import Job
    from rig.files.output import format_of
    from rig.files.scenario import Scenario
    from rig.files.sequence import SequenceFile
    from rig.running.contact import contact, contacts_table
    from rig.running.exercise import last_exercised
    from rig.running.fitness import reliances, reliances_table
    from rig.running.register import review
    from rig.running.stage import staged

    if (scenario or seed is not None) and not (connections and simulate):
        raise InputError("--scenario and --seed need both --connections and --simulate.")
    if connections:
        from rig.cli.connections import check_connections

        if sequence is None:
            raise InputError("--connections tries what a sequence uses. Name the sequence file.")
        if exercise is not None or trace:
            raise InputError("--exercise and --trace do not go with --connections. Remove one.")
        job = Job.read(sequence, bench, simulate, scenario, seed, override)
        check_connections(job, operator, as_json, db)
    if trace:
        format_of(trace, [".jsonl"])
    file = BenchFile.read(bench)
    tests = SequenceFile.parse(Source.read(sequence), file) if sequence else None
    if exercise is not None and exercise not in file.roles:
        raise InputError(f"--exercise: {unknown('role', exercise, file.roles)}")
    for deviation in review(file, tests, override):
        output.tell(deviation, "yellow")
    shortfalls = tests.shortfalls if tests else []
    simulated, exercised = simulate or file.keys.simulator is not None, None
    with staged(file, Scenario.parse(None, file) if simulate else None, tests) as stage:
        roles = stage.bench.roles
        for role in roles.values():
            role.keep_hands_off()
        try:
            contacts = contact(stage.bench, [exercise] if exercise else file.roles, read=True)
            if exercise and not contacts[0].error:
                exercised = _exercise(roles[exercise], yes, None if simulated else who(operator))
        finally:
            if trace:
                _write(
                    trace, [line for r in roles.values() if r.trace for line in r.trace.recent()]
                )
    dates = {c.role: None if simulated else last_exercised(roles[c.role]) for c in contacts}
    relied_on = [found for found in reliances(file, tests) if found.role in dates]
    ok = not any(found.error for found in contacts) and not (exercised and exercised.problem)
    if as_json:
        found = [each.document() | {"exercised": dates[each.role]} for each in contacts]
        document = {"ok": ok, "simulated": simulated, "roles": found, "unconfirmed": relied_on}
        output.print_json(document | {"exercise": exercised, "shortfalls": shortfalls})
    else:
        tables = [contacts_table(contacts, file.name + " (SIMULATED)" * simulated)]
        tables += [reliances_table(relied_on)] if relied_on else []
        settable = [
            (n, d or "never")
            for n, d in dates.items()
            if roles[n].trace and roles[n].identity and roles[n].spec.settings
        ]
        if settable and not simulated:
            caption = "Last exercised, with this serial number and firmware"
            tables.append(Table(caption, (), settable))
        output.show(tables)
    for each in contacts:
        if each.error:
            output.tell(f"{each.error}.", "red")
        if each.advice:
            output.tell(f"{'  ' if each.error else ''}{each.advice}.", "yellow")
    if exercised and exercised.problem:
        output.tell(exercised.problem, "red")
    output.warn(shortfalls)
    raise typer.Exit(0 if ok else output.REFUSED)


def _exercise(role: "Role", agreed: bool, operator: str | None) -> "Exercised":
    """It is recorded only with an operator, and so never for a simulated instrument."""
    from rig.running.exercise import exercise, propose, record

    try:
        change = propose(role)
        question = f"Change {role.name} {change}?"
        if not agreed:
            output.tell(f"{question} [y/N]")
            if not sys.stdin or sys.stdin.readline().strip().lower() not in ("y", "yes"):
                raise InputError("nothing was changed. Answer y, or add --yes.")
        result = exercise(role, change)
        if not result.problem:
            kept = f"Recorded in {record(role, change, operator)}" if operator else "SIMULATED"
            output.tell(f"{role.name} went {change}, and read back each. {kept}.", "green")
    except InstrumentError as error:
        raise InputError(f"{error}.") from error
    return result


@app.command()
def drivers(
    name: Annotated[str | None, typer.Argument(help="Show this one's bench keys.")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="As the manual has it.")] = False,
    as_json: Json = False,
) -> None:
    """List the drivers that a bench file can name, or one's keys."""
    from instruments.catalogue import DRIVERS
    from procedures.catalogue import PROCEDURES
    from rig.running.driver_list import as_markdown, drivers_table, keys_of, listed

    if name is not None and name not in DRIVERS:
        raise InputError(unknown("driver", name, DRIVERS))
    if name is None:
        if as_json:
            output.print_json(listed())
        elif markdown:
            output.say(as_markdown(drivers_table(listed())))
        else:
            output.show([drivers_table(listed())])
        output.tell("No driver of airrig's has met hardware. Begin with `airrig check`.")
        for problem in (*DRIVERS.problems, *PROCEDURES.problems):
            output.tell(problem, "yellow")
    elif as_json:
        output.print_json(keys_of(DRIVERS[name].OPTIONS))
    else:
        rows = [
            (key["key"], "(required)" if key["required"] else key["default"], key["choices"])
            for key in keys_of(DRIVERS[name].OPTIONS)
        ]
        output.show([Table(name, ("Key", "Default", "Choices"), rows)])


@app.command()
def faults(number: RunNumber, out: Out, db: Db = None) -> None:
    """Write the last exchanges before each of a run's faults, as a trace."""
    from procedures.engine.logbook import Kind
    from rig.storage import records, runs
    from rig.storage.database import Database

    with Database(db) as database:
        faults = records.events(database, runs.get(database, number).id, [Kind.FAULT])
    traces = [event.data["trace"] for event in faults if event.data.get("trace")]
    if not traces:
        raise InputError(f"run {number} lost no instrument, so it holds no trace.")
    _write(out, [line for lines in traces for line in lines])
    output.say(f"wrote {out}: the exchanges before {len(traces)} of the run's faults")


@app.command()
def replay(
    file: Annotated[Path, typer.Argument(help="A trace.")],
    wire: Annotated[bool, typer.Option("--wire", help="Show the bytes too.")] = False,
    as_json: Json = False,
) -> None:
    """Put a trace through today's drivers. Exit status 1 if any call now ends differently."""
    from instruments import replay as replaying
    from instruments.config.text import decode, read_bytes

    lines = decode(read_bytes(file, _LARGEST_TRACE), str(file)).split("\n")
    calls = list(replaying.replay(lines, str(file)))
    if not calls:
        raise InputError(f"{file}: holds no call. `airrig check --trace FILE` writes a trace.")
    differing = sum(not call.is_same for call in calls)
    if as_json:
        output.print_json({"same": not differing, "calls": [call.document() for call in calls]})
    else:
        for call in calls:
            for line in call.lines(wire):
                output.say(line)
        output.say(f"{len(calls)} calls replayed; {differing} now end differently")
    raise typer.Exit(1 if differing else 0)


def _write(path: Path, lines: list[str]) -> None:
    from rig.files.output import format_of, replacing

    format_of(path, [".jsonl"])
    with replacing(path) as partial:
        partial.write_text("".join(f"{line}\n" for line in lines), encoding="ascii")
