"""Runs and checks as people and scripts see them, the same in the terminal and in reports."""

from collections.abc import Iterable, Sequence
from typing import Any

from analysis.repeatability import REPEATABILITY
from analysis.rounding import Rounded, beside_limit, significant
from analysis.verdicts import DUST, Check
from instruments.config.units import amount, duration, shown
from instruments.config.units import when as when
from procedures.engine.logbook import Event, Kind
from procedures.engine.prompts import Prompt
from rig.plain import iso, plain
from rig.reports import evidence
from rig.reports.documents import as_document
from rig.reports.model import Table
from rig.storage.records import Result
from rig.storage.runs import Run

#: What an assessor or a technician wants to know of how a run went.
NOTABLE = (
    *(Kind.STATUS, Kind.ORDER, Kind.FAULT, Kind.RECOVERED, Kind.CONDITION, Kind.INTERLOCK),
    *(Kind.GAP, Kind.SUPERSEDED, Kind.EXCLUDED, Kind.SAFE, Kind.STORAGE),
    *(Kind.DEVIATION, Kind.NOTE, Kind.SIGNED, Kind.CALIBRATION, Kind.DOUBT, Kind.SHORTFALL),
)
CHECK_HEADER = (
    *("Clause", "Device", "Quantity", "Value", "U (k=2)"),
    *("Limit", "Margin", "Verdict", "Remark"),
)
_NO_SCATTER = "the readings did not vary: their scatter is below their resolution"


def is_notable(event: Event) -> bool:
    """A calibration curve is so only if it is not applied."""
    return event.kind in NOTABLE and not (event.kind is Kind.CALIBRATION and event.data["curve"])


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
        "digest": run.digest or None,
        "now": {**run.live} | {"expected_end": iso(run.live["expected_end"])} if run.live else None,
    }
    if results is not None:
        document["checks"] = [
            check_document(r.check) | {"test": r.test, "result": number}
            for number, r in enumerate(results, 1)
        ]
    return dict(plain(document))


def check_document(check: Check) -> dict[str, Any]:
    return {**as_document(check), "margin": check.margin, "marginal": check.marginal}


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
        if asked := live["prompt"]:
            rows.append(("Prompt number", asked["number"]))
            if until := asked.get("until_utc"):
                rows.append(("Goes on alone", when(until)))
    return Table(f"Run {run.id}", (), rows)


def events_table(events: Sequence[Event], caption: str) -> Table:
    rows = [(when(event.stamp.utc), event.kind.value, _told(event)) for event in events]
    return Table(caption, ("Time", "Event", "What happened"), rows)


def _told(event: Event) -> str:
    is_personal = event.kind in (Kind.NOTE, Kind.SIGNED, Kind.EXCLUDED) and "who" in event.data
    return f"{event.text} ({event.data['who']})" if is_personal else event.text


def checks_table(checks: Iterable[Check], caption: str = "Verdicts") -> Table:
    return Table(caption, CHECK_HEADER, [check_row(check) for check in checks])


def results_table(results: Sequence[Result], test: int | None = None) -> Table:
    """A run's results, or those of one test. It is to be followed by their evidence."""
    checks = evidence.numbered(results, test)
    rows = [(number, *check_row(evidence.without_causes(check))) for number, check in checks]
    return Table("Verdicts" if test is None else "", ("No.", *CHECK_HEADER), rows)


def results_tables(results: Sequence[Result]) -> list[Table]:
    """For the terminal: the verdicts, and what was contradicted or not checked."""
    return [results_table(results), *evidence.open_tables(evidence.numbered(results))]


def check_row(check: Check) -> tuple[object, ...]:
    """In the order of `CHECK_HEADER`."""
    value = limit = margin = None
    if check.value is not None:
        value = beside_limit(check.value, check.limit).of(shown(check.unit))
    if check.limit is not None:
        limit = f"{check.sense} {amount(check.limit, check.unit)}".replace("± ", "±")
    if check.margin is not None:
        margin = beside_limit(check.margin, 0)
    U = expanded(check)
    flat = _NO_SCATTER if U is None and never_varied(check) else ""
    remark = "; ".join(filter(None, ("MARGINAL" if check.marginal else "", check.reason, flat)))
    what = check.clause, check.device, check.quantity
    return *what, value, U, limit, margin, check.verdict, remark


def never_varied(check: Check) -> bool:
    """Equal readings show only that the scatter is below their resolution."""
    u = check.budget.get(REPEATABILITY)
    return u is not None and u < DUST


def expanded(check: Check) -> Rounded | None:
    """Its U, which is only a lower bound while a term is not known. One of zero says nothing."""
    if check.uncertainty is None or check.uncertainty < DUST:
        return None
    U = significant(check.uncertainty, 2)
    return Rounded(f">{U}", U.value, U.decimals) if None in check.budget.values() else U
