"""The connection test of a sequence: a short run that tries each stimulus which its tests use."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from analysis.verdicts import Verdict
from instruments.config.source import Source
from instruments.config.units import amount, duration
from instruments.errors import InputError
from instruments.options import unit_of
from instruments.readings import QUANTITIES, SWITCH
from procedures.base import BenchProcedure, ParameterError
from procedures.parameters import Several
from procedures.steps.base import Outlook
from rig.files.job import Job
from rig.files.sequence import SequenceFile, Test, parameters_of, sequence_text
from rig.running.plan import Plan
from rig.storage.runs import Run, Status


@dataclass(frozen=True)
class Connections:
    """`job` is carried out like any other. `untried` are the tests that it tries nothing for."""

    job: Job
    untried: Sequence[Test]

    @classmethod
    def of(cls, job: Job) -> Self:
        sequence = job.sequence
        own = [(test, test.procedure.connection_test()) for test in sequence.tests]
        procedures = united(procedure for _, procedure in own if procedure)
        if not procedures:
            raise InputError(
                f"{sequence.source.name}: none of its tests has a connection test, so there is "
                "nothing to try. Without --connections, `check` identifies and reads the bench."
            )
        name = f"Connections for {sequence.name}"
        source = Source(sequence_text(name, procedures), f"connections for {sequence.source.name}")
        kinds = {type(procedure) for procedure in procedures}
        untried = [test for test, found in own if not found and type(test.procedure) not in kinds]
        return cls(replace(job, sequence=SequenceFile.parse(source, job.bench)), untried)

    def announcement(self) -> list[str]:
        """How long it takes, what it switches, and what it leaves out."""
        plan = Plan.of(self.job)
        lines = [f"The connection test takes about {duration(plan.duration)}."]
        if switched := list(self._switched()):
            lines += ["It will switch:", *(f"  {line}" for line in switched)]
        if tasks := len(plan.attendance):
            lines.append(f"A person is needed {'once' if tasks == 1 else f'{tasks} times'}.")
        if self.untried:
            titles = dict.fromkeys(test.procedure.TITLE for test in self.untried)
            lines.append(f"These tests have no connection test: {'; '.join(titles)}.")
        return lines

    def _switched(self) -> Iterator[str]:
        bench = self.job.bench
        outlook, values = Outlook(bench), dict[str, dict[str, list[float]]]()
        for step in (step for test in self.job.sequence.tests for step in test.procedure.steps()):
            step.foresee(outlook)
            valves = [(bench.valves[v], v, 1.0) for v in outlook.fitted if v in bench.valves]
            for role, setting, value in (*step.setpoints(), *valves):
                values.setdefault(role, {}).setdefault(setting, []).append(value)
        for role, settings in values.items():
            told = ", ".join(_span(setting, used) for setting, used in settings.items())
            yield f"{role}{' (by hand)' * bench.roles[role].is_manual}: {told}"


def all_responded(run: Run) -> bool:
    return run.status is Status.COMPLETED and run.verdict is Verdict.PASS


def united(procedures: Iterable[BenchProcedure]) -> list[BenchProcedure]:
    """Those of one class that differ only in their lists become one, with all of the entries."""
    found: list[BenchProcedure] = []
    for procedure in procedures:
        for place, earlier in enumerate(found):
            if both := _union(earlier, procedure):
                found[place] = both
                break
        else:
            found.append(procedure)
    return found


def _union(first: BenchProcedure, second: BenchProcedure) -> BenchProcedure | None:
    """None if they differ in anything else, or if the bench could not carry the union out.

    A role that only one of them uses is that one's, since the other has a mere default for it.
    """
    if type(first) is not type(second):
        return None
    values: dict[str, Any] = {}
    used = [{need.parameter for need in procedure.needs()} for procedure in (first, second)]
    for name, parameter in parameters_of(type(first)).items():
        ours, theirs = getattr(first, name), getattr(second, name)
        if name in used[0] ^ used[1]:
            values[name] = ours if name in used[0] else theirs
        elif isinstance(parameter, Several):
            values[name] = tuple(dict.fromkeys((*(ours or ()), *(theirs or ())))) or None
        elif ours == theirs:
            values[name] = ours
        else:
            return None
    try:
        both = type(first)(first.bench, **values)
        both.check_parameters()
    except ParameterError:
        return None
    return both


def _span(setting: str, values: Sequence[float]) -> str:
    label = QUANTITIES[setting].label if setting in QUANTITIES else f"valve {setting}"
    if (unit := unit_of(setting)) == SWITCH:
        states = [word for value, word in ((0, "off"), (1, "on")) if value in values]
        return f"{label} {' and '.join(states)}" if setting in QUANTITIES else label
    ends = dict.fromkeys(amount(float(f"{x:.4g}"), unit) for x in (min(values), max(values)))
    return f"{label} {' to '.join(ends)}"
