"""A type test: all that the database holds on one pair of monitors."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from analysis.en16450.table1 import ROWS, Entry, Standing, row_of, standing
from analysis.verdicts import Check, Verdict, overall
from instruments.config.certificate import is_example
from instruments.errors import InputError
from procedures.engine.logbook import Kind
from procedures.engine.progress import Progress
from rig.running.comparisons import availabilities, comparisons_of, entries_of
from rig.running.stored import StoredRun
from rig.storage import imports, records, runs
from rig.storage.database import Database
from rig.storage.imports import Evaluation
from rig.storage.runs import Run


def serials_of(stored: StoredRun) -> dict[str, str]:
    """By role, of the monitors under test. Empty for one that cannot be told from another."""
    tests = (
        t.procedure for t in stored.job.sequence.tests if t.procedure.KEY.startswith("en16450")
    )
    found = {}
    for role in (role for procedure in tests for role in getattr(procedure, "monitors", ())):
        serial = stored.progress.serials.get(role) or stored.job.bench.roles[role].options.serial
        found[role] = "" if is_example(serial) and not stored.run.inputs.simulated else serial
    return found


def _monitors_of(stored: StoredRun) -> dict[str, str]:
    return {role: serial or role for role, serial in serials_of(stored).items()}


def checks_of(evaluation: Evaluation) -> list[Check]:
    return [records.as_check(check) for check in evaluation.checks]


def _of_run(stored: StoredRun) -> list[Entry]:
    """By role. A test that its run never began is no attempt."""
    begun = (t for t in stored.job.sequence.tests if t.number in stored.progress.tests_started)
    return [*(e for test in begun for e in entries_of(stored, test)), *availabilities(stored)]


def _of_evaluation(evaluation: Evaluation) -> list[Entry]:
    """By the monitors' names in its files."""
    dates = frozenset(
        day["date"]
        for day in evaluation.document.get("days", ())
        if day["date"] and any(day["values"].get(name) is not None for name in evaluation.serials)
    )
    origin, found = f"evaluation {evaluation.id}", comparisons_of(evaluation)
    return [Entry(origin, c.device, c, dates, comparisons=found) for c in checks_of(evaluation)]


@dataclass(frozen=True)
class TypeTest:
    """A monitor goes by its serial number, or else by its role."""

    monitors: Sequence[str]
    runs: Sequence[StoredRun]
    evaluations: Sequence[Evaluation] = ()
    #: What was left out, and why.
    left_out: Sequence[str] = ()

    @classmethod
    def of_run(cls, stored: StoredRun) -> "TypeTest":
        return cls(list(dict.fromkeys(_monitors_of(stored).values())), [stored])

    @property
    def simulated(self) -> bool:
        return self.runs[0].run.inputs.simulated

    @cached_property
    def entries(self) -> list[Entry]:
        """Oldest first."""
        found: list[tuple[float, Mapping[str, str], list[Entry]]] = [
            *((s.run.started or 0.0, _monitors_of(s), _of_run(s)) for s in self.runs),
            *((e.created, e.serials, _of_evaluation(e)) for e in self.evaluations),
        ]
        return [
            replace(entry, monitor=monitors[entry.monitor])
            for _, monitors, entries in sorted(found, key=lambda item: item[0])
            for entry in entries
            if monitors.get(entry.monitor) in self.monitors and row_of(entry.check)
        ]

    @cached_property
    def standings(self) -> list[Standing]:
        return [standing(row, self.entries, self.monitors) for row in ROWS]

    @property
    def verdict(self) -> Verdict:
        return overall(found.verdict for found in self.standings)


def gather(database: Database, numbers: Sequence[int]) -> TypeTest:
    """These runs, and every other run and kept evaluation of the monitors that they tested."""
    named = [StoredRun(database, runs.get(database, number)) for number in dict.fromkeys(numbers)]
    simulated = named[0].run.inputs.simulated
    for stored in named:
        if not serials_of(stored):
            raise InputError(f"run {stored.run.id} has no test of EN 16450.")
        if stored.run.inputs.simulated != simulated:
            raise InputError(
                f"of the runs {named[0].run.id} and {stored.run.id}, one is simulated and one is "
                "real. They never go into one report."
            )
    monitors = sorted({m for stored in named for m in _monitors_of(stored).values()})
    if len(monitors) > 2:
        raise InputError(f"a type test is of two monitors, not of {', '.join(monitors)}.")
    serials = {serial for stored in named for serial in serials_of(stored).values() if serial}
    others = [
        stored
        for run in runs.listing(database)
        if run.id not in numbers and run.started and _may_concern(database, run, serials)
        if serials & set(serials_of(stored := StoredRun(database, run)).values())
    ]
    kept = [e for e in imports.listing(database) if set(monitors) & set(e.serials.values())]
    other_kind = "real" if simulated else "simulated"
    left_out = [
        *(f"run {s.run.id}: {other_kind}" for s in others if s.run.inputs.simulated != simulated),
        *(f"evaluation {e.id}: {other_kind}" for e in kept if e.simulated != simulated),
    ]
    alike = [stored for stored in (*named, *others) if stored.run.inputs.simulated == simulated]
    return TypeTest(
        monitors,
        sorted(alike, key=lambda stored: stored.run.id),
        [evaluation for evaluation in kept if evaluation.simulated == simulated],
        left_out,
    )


def _may_concern(database: Database, run: Run, serials: Collection[str]) -> bool:
    """A quick look that spares opening every run."""
    answered = Progress(records.events(database, run.id, [Kind.IDENTITY])).serials.values()
    return any(serial in answered or serial in run.inputs.bench_text for serial in serials)
