"""What a sequence asks of the instruments beyond their kind: known from the files alone."""

from dataclasses import dataclass

from instruments.config.bench_file import BenchFile
from instruments.config.units import duration
from procedures.gas.steps import CheckCylinders
from procedures.steps.measuring import Measure
from rig.files.job import Job
from rig.files.sequence import SequenceFile
from rig.reports.model import Table


@dataclass(frozen=True)
class Reliance:
    """Something unconfirmed that a role's driver would send or assume."""

    role: str
    what: str
    key: str
    value: object
    verified_by: str


def refuse_short_steps(bench: BenchFile, sequence: SequenceFile) -> None:
    """Raise InputError if a step would end before a slow monitor has given a value of its own."""
    for test in sequence.tests:
        measures = (
            s for s in test.procedure.steps() if isinstance(s, Measure) and not s.is_evidence
        )
        for step, (role, channel) in ((each, key) for each in measures for key in each.watch):
            averaging = step.averaging(bench, role, channel)
            if averaging and not averaging.expected(step.duration, step.interval(bench, role)):
                raise bench.source.error(
                    ("roles", role),
                    f"{role} gives means over {duration(averaging.window)}, and needs "
                    f"{duration(averaging.shortest_step)} for one that lies wholly within a step. "
                    f"In {sequence.source.name}, '{step.name}' of {test.procedure.KEY} lasts "
                    f"{duration(step.duration)}. Lengthen it: "
                    f"`airrig procedures {test.procedure.KEY}` lists its durations",
                )


def refuse_expired_cylinders(job: Job, utc: float) -> None:
    """For a run that would start at that time."""
    for test in job.sequence.tests:
        steps = test.procedure.steps()
        for step in steps:
            if isinstance(step, CheckCylinders) and (objection := step.objection(utc)):
                source = getattr(test.procedure, "source", "")
                raise job.bench.source.error(("roles", source, "cylinders"), objection)
        utc += sum(step.expected for step in steps if not step.when)


def reliances(bench: BenchFile, sequence: SequenceFile | None) -> list[Reliance]:
    """Those of a sequence, with its safe states and interlocks; without one, all."""
    steps = [step for test in sequence.tests for step in test.procedure.steps()] if sequence else []
    made = {(role, setting) for step in steps for role, setting, _ in step.setpoints()}
    made |= {(name, setting) for name, spec in bench.roles.items() for setting in spec.safe}
    watched = [*(interlock.role for interlock in bench.interlocks), *bench.valves.values()]
    read = bench.with_parts([*sequence.roles, *watched]) if sequence else bench.roles
    return [
        Reliance(name, item.what, item.key, getattr(spec.options, item.key), item.verified_by)
        for name, spec in bench.roles.items()
        for item in spec.driver.unconfirmed(spec.options)
        if not sequence or ((name, item.setting) in made if item.setting else name in read)
    ]


def reliances_table(found: list[Reliance]) -> Table:
    header = ("Role", "Unconfirmed", "Key that overrides it", "Now", "Verified by")
    rows = [(r.role, r.what, r.key, r.value, r.verified_by) for r in found]
    return Table("Relied on, but confirmed by no source", header, rows)
