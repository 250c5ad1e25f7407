"""The comparisons of a field test, as its runs logged them and as an evaluation took them."""

from collections.abc import Iterator

from analysis.en16450.coverage import Comparison
from analysis.en16450.field import AVAILABILITY, ZERO_CHECK
from analysis.en16450.table1 import Entry
from procedures.en16450_field.comparison import FieldComparison
from rig.files.sequence import Test
from rig.plain import iso
from rig.running.stored import StoredRun
from rig.storage.imports import Evaluation


def availabilities(stored: StoredRun) -> Iterator[Entry]:
    """By role, for each comparison that has begun its days, whether or not it has a result yet."""
    for test in stored.job.sequence.tests:
        if not isinstance(procedure := test.procedure, FieldComparison):
            continue
        dates = procedure.dates(stored.record(test))
        checks = (result.check for result in stored.results if result.test == test.number)
        found = {check.device: check for check in checks if AVAILABILITY.gave(check)}
        for role in procedure.monitors if dates else ():
            check = found.get(role) or AVAILABILITY.missing(role, "the comparison has not ended")
            yield Entry(f"run {stored.run.id}", role, check, dates)


def entries_of(stored: StoredRun, test: Test) -> Iterator[Entry]:
    """By role, but for the availabilities. Those of a comparison have its dates."""
    procedure, dates = test.procedure, frozenset[str]()
    if isinstance(procedure, FieldComparison):
        dates = procedure.dates(stored.record(test))
    for check in (result.check for result in stored.results if result.test == test.number):
        step = check.quantity.replace(ZERO_CHECK.quantity, "zero")
        made = stored.progress.finished(test.number, step) if ZERO_CHECK.gave(check) else None
        date = str(iso(made.start.utc))[:10] if made else ""
        if not AVAILABILITY.gave(check):
            yield Entry(f"run {stored.run.id}", check.device, check, dates, date)


def comparisons_of(evaluation: Evaluation) -> tuple[Comparison, ...]:
    """With the days on which the reference and at least one of the monitors have a value."""
    found: dict[str, list[str | None]] = {}
    monitors = {row["candidate"] for row in evaluation.document.get("datasets", ())}
    for day in evaluation.document.get("days", ()):
        measured = {name for name, value in day["values"].items() if value is not None}
        if measured & monitors and measured - monitors:
            name = ", ".join(filter(None, (day["site"], day["comparison"])))
            found.setdefault(name or "the comparison", []).append(day["date"])
    return tuple(
        Comparison(name, len(days), frozenset(filter(None, days))) for name, days in found.items()
    )
