"""Table 1 for a pair of monitors: where each row stands, every attempt, and what is left to do."""

from collections.abc import Iterator
from dataclasses import replace

from analysis.en16450.table1 import POOLED, Entry, Standing
from analysis.verdicts import Check, Verdict
from rig.reports.evidence import Labelled
from rig.reports.model import Table
from rig.reports.verdicts import least_favourable
from rig.reports.wording import CHECK_HEADER, check_document, check_row
from rig.running.type_test import TypeTest


def _of_monitor(entry: Entry) -> Check:
    return replace(entry.check, device=entry.monitor)


def _setbacks(found: Standing) -> list[Entry]:
    """The attempts that did not pass and no longer count."""
    earlier = [entry for entry in found.entries if not found.counts(entry)]
    return [entry for entry in earlier if entry.check.verdict is not Verdict.PASS]


def table_1(type_test: TypeTest) -> Table:
    rows = []
    for found in type_test.standings:
        figures: tuple[object, ...] = (None,) * 4
        remarks = ["not tested"]
        if found.counted:
            check = least_favourable(map(_of_monitor, found.counted))
            figures = check_row(check)[3:7]
            remarks = [f"{check.device}, {check.quantity}", *["MARGINAL"] * check.marginal]
            remarks += ["not of the whole field test"] * bool(found.uncovered)
            remarks += dict.fromkeys(f"{e.origin}: {e.check.verdict}" for e in _setbacks(found))
        row = found.row
        rows.append((row.number, row.characteristic, *figures, found.verdict, "; ".join(remarks)))
    header = ("Row", "Characteristic", *CHECK_HEADER[3:-1], "Result shown; other attempts")
    return Table("EN 16450, Table 1: the least favourable result of each row", header, rows)


def of_runs(found: Standing) -> list[Labelled]:
    """The row's results that count and come from a bench. Only those can have evidence."""
    entries = (entry for entry in found.entries if found.counts(entry) and not entry.fraction)
    return [(entry.origin, entry.check) for entry in entries if entry.origin != POOLED]


def counted_of_runs(type_test: TypeTest) -> list[Labelled]:
    return [each for found in type_test.standings for each in of_runs(found)]


def to_do(type_test: TypeTest) -> Table:
    rows = [
        (found.row.number, found.row.characteristic, "; ".join(open_points), found.row.means)
        for found in type_test.standings
        if (open_points := list(dict.fromkeys(_open_points(type_test, found))))
    ]
    return Table("Still to do", ("Row", "Characteristic", "What is open", "Tested by"), rows)


def _open_points(type_test: TypeTest, found: Standing) -> Iterator[str]:
    if found.lacking:
        yield f"no result for {' and '.join(found.lacking)}"
    if len(type_test.monitors) < 2:
        yield "a second monitor is required (7.1)"
    yield from found.uncovered
    for entry in found.counted:
        if entry.check.verdict is not Verdict.PASS:
            yield f"{entry.monitor}, {entry.check.quantity}: {entry.check.verdict}"


def attempts_table(found: Standing) -> Table:
    rows = [
        (
            entry.origin,
            *check_row(_of_monitor(entry))[1:],
            "yes" if found.counts(entry) else "no",
        )
        for entry in found.entries
    ]
    caption = f"Row {found.row.number}. {found.row.characteristic}: {found.row.criterion}"
    return Table(caption, ("From", "Monitor", *CHECK_HEADER[2:], "Counts"), rows)


def document(type_test: TypeTest) -> dict[str, object]:
    """The JSON of `airrig type-test`."""
    return {
        "verdict": type_test.verdict,
        "simulated": type_test.simulated,
        "monitors": type_test.monitors,
        "runs": [stored.run.id for stored in type_test.runs],
        "evaluations": [evaluation.id for evaluation in type_test.evaluations],
        "left_out": type_test.left_out,
        "rows": [
            {
                "row": found.row.number,
                "characteristic": found.row.characteristic,
                "verdict": found.verdict,
                "to_do": list(dict.fromkeys(_open_points(type_test, found))),
                "attempts": [
                    check_document(e.check)
                    | {"from": e.origin, "monitor": e.monitor, "counts": found.counts(e)}
                    for e in found.entries
                ],
            }
            for found in type_test.standings
        ],
    }
