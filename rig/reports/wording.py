"""Runs and checks as people and scripts see them, the same in the terminal and in reports."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any

from analysis.rounding import beside_limit
from analysis.verdicts import Check
from instruments.config.units import amount, duration, shown
from procedures.engine.logbook import Event, Kind
from procedures.engine.prompts import Prompt
from rig.plain import iso, plain
from rig.reports.model import Table
from rig.storage.records import Result
from rig.storage.runs import Run

#: What an assessor or a technician wants to know of how a run went.
NOTABLE = (
    *(Kind.STATUS, Kind.ORDER, Kind.FAULT, Kind.RECOVERED, Kind.CONDITION, Kind.INTERLOCK),
    *(Kind.GAP, Kind.SUPERSEDED, Kind.EXCLUDED, Kind.SAFE, Kind.STORAGE),
)


def when(utc: float | None) -> str:
    return "" if utc is None else f"{datetime.fromtimestamp(utc, UTC):%Y-%m-%d %H:%M:%S} UTC"


def run_document(run: Run, results: Iterable[Result] | None = None) -> dict[str, Any]:
    """The JSON of `run`, `resume` and `show`; without results, that of `runs`."""
    document = {
        "run": run.id,
        "status": run.status,
        "verdict": run.verdict,
        "simulated": run.inputs.simulated,
        "readings": run.readings,
        "reason": run.reason,
        "bench": run.inputs.bench_name,
        "sequence": run.inputs.sequence_name,
        "operator": run.operator,
        "version": run.version,
        "started": iso(run.started),
        "elapsed_s": run.elapsed,
        "now": {**run.live} | {"expected_end": iso(run.live["expected_end"])} if run.live else None,
    }
    if results is not None:
        document["checks"] = [plain(r.check) | {"test": r.test} for r in results]
    return dict(plain(document))


def facts(run: Run) -> Table:
    inputs = run.inputs
    rows: list[tuple[str, object]] = [
        ("Verdict", run.verdict),
        ("Status", f"{run.status}: {run.reason}" if run.reason else run.status),
        ("Sequence", inputs.sequence_name),
        ("Bench", inputs.shown_bench),
        ("Operator", run.operator),
        ("Started", when(run.started)),
        ("Duration", duration(run.elapsed)),
        ("Readings", run.readings),
        ("Software", f"airrig {run.version}"),
    ]
    if live := run.live:
        rows.append(("Now", f"{live['title']}: {live['step']}"))
        rows.append(("Expected end", when(live["expected_end"])))
        if live["waits_for"]:
            hint = f" {Prompt(**live['prompt']['prompt']).hint}." if live["prompt"] else ""
            rows.append(("WAITING", live["waits_for"] + hint))
    return Table(f"Run {run.id}", (), rows)


def events_table(events: Sequence[Event], caption: str) -> Table:
    rows = [(when(event.stamp.utc), event.kind.value, event.text) for event in events]
    return Table(caption, ("Time", "Event", "What happened"), rows)


def checks_table(checks: Iterable[Check], caption: str = "Verdicts") -> Table:
    header = ("Clause", "Device", "Quantity", "Value", "Limit", "Verdict", "Remark")
    return Table(caption, header, [_row(check) for check in checks])


def _row(check: Check) -> tuple[object, ...]:
    value = limit = None
    if check.value is not None:
        value = f"{beside_limit(check.value, check.limit)} {shown(check.unit)}".strip()
    if check.limit is not None:
        limit = f"{check.sense} {amount(check.limit, check.unit)}".replace("± ", "±")
    return check.clause, check.device, check.quantity, value, limit, check.verdict, check.reason
