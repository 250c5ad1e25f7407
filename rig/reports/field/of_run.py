"""What a run's report says of EN 16450's field tests and routine checks."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from analysis.en16450.days import daily_means
from analysis.en16450.routine import schedule
from analysis.rounding import rounded
from procedures.en16450_field.comparison import FieldComparison
from rig.reports.model import Block, Figure, Section, Table, Text
from rig.running.stored import StoredRun
from rig.storage import records, runs

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def sections(stored: StoredRun) -> list[Section]:
    """None if the run has no such test."""
    found = []
    for test in stored.job.sequence.tests:
        if isinstance(procedure := test.procedure, FieldComparison):
            record = stored.record(test)
            means = {m: daily_means(procedure.tally(record, m)) for m in procedure.monitors}
            if any(len(days) for days in means.values()):
                found.append(Section(f"Days of {test.title}", _days(stored, pd.DataFrame(means))))
    routine = [result.check for result in stored.results if "covers" in result.check.details]
    if devices := list(dict.fromkeys(check.device for check in routine)):
        found.append(Section("What falls due (Table 4)", _due(stored, devices)))
    return found


def _days(stored: StoredRun, means: pd.DataFrame) -> list[Block]:
    means.index = pd.RangeIndex(1, len(means) + 1)
    rows = [
        (day, *(None if pd.isna(mean) else rounded(mean, 1) for mean in values))
        for day, *values in means.itertuples()
    ]
    next_step = (
        "Days count from the start of side-by-side logging. To join the monitors with the "
        "reference's days: airrig evaluate equivalence REFERENCE-FILE --fraction PM10 "
        f"--run {stored.run.id}"
    )
    table = Table("Daily means, µg/m³", ("Day", *means.columns), rows)
    return [Text(next_step), Figure("Daily means", partial(_draw, means), 2.4), table]


def _draw(means: pd.DataFrame, canvas: "Canvas") -> None:
    axes = canvas.subplots()
    for name in means:
        axes.plot(means.index, means[name], ".-", linewidth=0.8, label=name)
    axes.set(xlabel="Day", ylabel="µg/m³")
    axes.legend()


def _due(stored: StoredRun, devices: Sequence[str]) -> list[Block]:
    """From this run and the earlier ones of its bench. A rehearsal never counts for a real run."""
    here = stored.run
    earlier = sorted(
        run.id
        for run in runs.listing(stored.database)
        if run.id <= here.id
        and (run.inputs.bench_name, run.inputs.simulated)
        == (here.inputs.bench_name, here.inputs.simulated)
    )
    history = [result.check for run in earlier for result in records.results(stored.database, run)]
    rows = [
        (d.device, d.clause, d.task, d.done or "not on record", d.verdict, d.due or "now")
        for device in devices
        for d in schedule(device, history)
    ]
    header = ("Monitor", "Clause", "Task", "Last done", "Verdict", "Due")
    note = (
        "It counts the runs of this bench up to this one. Maintenance (8.5) is as the maker says."
    )
    return [Text(note), Table("", header, rows)]
