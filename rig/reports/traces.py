"""The readings behind a result, as people and scripts see them."""

from collections import Counter
from collections.abc import Iterator

from instruments.config.units import shown
from rig.reports.evidence import HEADER, NONE_RECORDED
from rig.reports.export import time_text
from rig.reports.model import Sheet, Table
from rig.reports.wording import check_document, checks_table
from rig.running.tracing import Trace

_COLUMNS = ("time_utc", "step", "role", "channel", "value", "unit", "flags", "left_out")


def _rows(trace: Trace) -> Iterator[tuple[object, ...]]:
    for r in trace.readings:
        yield time_text(r.utc), r.step, r.role, r.channel, r.value, r.unit, r.flags, r.left_out


def sheet(trace: Trace, simulated: bool) -> Sheet:
    rows = [(*row, int(simulated)) for row in _rows(trace)]
    return Sheet("readings", (*_COLUMNS, "simulated"), rows.copy)


def document(trace: Trace, simulated: bool) -> dict[str, object]:
    return {
        "simulated": simulated,
        "check": check_document(trace.check),
        "recomputed": trace.recomputed.value,
        "exact": trace.exact,
        "readings": [dict(zip(_COLUMNS, row, strict=True)) for row in _rows(trace)],
    }


def lines(trace: Trace) -> Iterator[str]:
    """A drawn table of twenty thousand rows would take minutes."""
    for r in trace.readings:
        remark = f"  LEFT OUT ({r.left_out})" if r.left_out else ""
        value = "no value" if r.value is None else f"{r.value:.10g} {shown(r.unit)}"
        yield f"{time_text(r.utc)}  {r.step}  {r.role}.{r.channel}  {value}{remark}"


def tables(trace: Trace, simulated: bool) -> list[Table]:
    counts = Counter((r.role, r.channel, bool(r.left_out)) for r in trace.readings)
    rows = [
        (role, channel, counts[role, channel, False], counts[role, channel, True])
        for role, channel in dict.fromkeys(key[:2] for key in counts)
    ]
    caption = "Readings that enter the value" if trace.exact else "Readings that were looked at"
    found = [
        Table(caption, ("Role", "Channel", "Used", "Left out"), rows),
        checks_table([trace.check], "The result" + " (SIMULATED)" * simulated),
    ]
    items = [(item.what, item.state, item.by) for item in trace.check.evidence]
    found.append(Table("Its evidence", HEADER, items or [(NONE_RECORDED, None, None)]))
    if trace.recomputed.value != trace.check.value:
        found.append(checks_table([trace.recomputed], "The stored readings NOW give another value"))
    return found
