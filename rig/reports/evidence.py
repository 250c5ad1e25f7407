"""What results rest on, and what of that was contradicted or not checked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from analysis.evidence import Evidence, State
from analysis.verdicts import Check
from rig.reports.model import Block, Table, Text
from rig.storage.records import Result

#: A check, and its number in a run or the name of where it is from.
Labelled = tuple[int | str, Check]

OPEN = (State.CONTRADICTED, State.UNCHECKED)
NONE_RECORDED = "No evidence was recorded"
HEADER = ("What had to be true", "State", "Finding")
_ORDER = (*OPEN, State.CONFIRMED, State.MEASURED)
#: As many as a first page names, and as many as the terminal lists.
_MOST_NAMED, _MOST_LISTED = 6, 15


def numbered(results: Sequence[Result], test: int | None = None) -> list[Labelled]:
    """A run's results, or those of one test, under the numbers that `airrig trace` takes."""
    return [(n, result.check) for n, result in enumerate(results, 1) if test in (None, result.test)]


def without_causes(check: Check) -> Check:
    """For a table beside the evidence, which gives each cause once however many results it hit."""
    reason = check.reason
    for item in check.evidence:
        if item.state is State.CONTRADICTED and item.by:
            reason = reason.replace(item.by, "see the evidence")
    return replace(check, reason="; ".join(dict.fromkeys(reason.split("; "))))


def evidence_table(
    checks: Iterable[Labelled],
    states: Sequence[State] = _ORDER,
    caption: str = "Evidence",
    heading: str = "Results",
) -> Table:
    """A row for each finding, the worst first. `heading` is that of the checks' labels."""
    labels: dict[Evidence, list[int | str]] = {}
    for label, check in checks:
        for item in check.evidence:
            labels.setdefault(item, []).append(label)
    rows = [
        (_listed(found), item.what, item.state, item.by)
        for state in states
        for item, found in labels.items()
        if item.state is state
    ]
    return Table(caption, (heading, *HEADER), rows)


def of_test(checks: Sequence[Labelled], heading: str = "Results") -> list[Block]:
    """For a test's own section. Nothing if it has no results."""
    table = evidence_table(checks, heading=heading)
    if table.rows:
        return [table]
    return [Text(f"{NONE_RECORDED} for these results.")] if checks else []


def open_tables(checks: Sequence[Labelled], heading: str = "Results") -> list[Table]:
    """For the terminal: one table of what was contradicted or not checked, or none."""
    table = evidence_table(checks, OPEN, "Evidence that was contradicted or not checked", heading)
    if len(table.rows) > _MOST_LISTED:
        rest = "", f"and {len(table.rows) - _MOST_LISTED} more", "", "the report lists them all"
        table = replace(table, rows=[*table.rows[:_MOST_LISTED], rest])
    return [table] if table.rows else []


def tally(checks: Iterable[Check]) -> str:
    """One short sentence, or nothing where there are no results."""
    checks = list(checks)
    if not any(check.evidence for check in checks):
        return f"{NONE_RECORDED}." if checks else ""
    words = {State.CONTRADICTED: "contradicted", State.UNCHECKED: "not checked"}
    counts = [(len(_in_state(checks, state)), word) for state, word in words.items()]
    told = [f"{count} item{'s' * (count > 1)} {word}" for count, word in counts if count]
    return f"Evidence: {', '.join(told) or 'nothing contradicted, nothing unchecked'}."


def contradictions(checks: Sequence[Labelled], heading: str = "Results") -> list[Block]:
    """For a summary: one table, or none."""
    table = evidence_table(checks, [State.CONTRADICTED], "Evidence that was contradicted", heading)
    if len(table.rows) > _MOST_NAMED:
        caption = f"{table.caption}: the first {_MOST_NAMED} of {len(table.rows)} findings"
        table = replace(table, caption=caption, rows=table.rows[:_MOST_NAMED])
    return [table] if table.rows else []


def statement(checks: Sequence[Labelled]) -> list[Block]:
    """For a first page: in brief what was not checked. Nothing if there are no results."""
    plain = [check for _, check in checks]
    if not any(check.evidence for check in plain):
        cause = "so nothing shows that the bench was set up as the tests assume"
        return [Text(f"{NONE_RECORDED}, {cause}.")] if checks else []
    sentences = [_not_checked(_in_state(plain, State.UNCHECKED))]
    with_some = {label for label, check in checks if check.evidence}
    if bare := [label for label, _ in checks if label not in with_some]:
        noun = "result " if len(bare) == 1 else "results "
        sentences.append(f"{NONE_RECORDED} for {noun * isinstance(bare[0], int)}{_listed(bare)}.")
    return [Text(" ".join(sentences))]


def _not_checked(whats: Sequence[str]) -> str:
    if not whats:
        return "Nothing that the results rest on was left unchecked."
    named = list(whats[:_MOST_NAMED])
    if len(whats) > _MOST_NAMED:
        named.append(f"and {len(whats) - _MOST_NAMED} more")
    return f"Not checked, and so taken on trust: {'; '.join(named)}. Each test's section says why."


def _in_state(checks: Iterable[Check], state: State) -> list[str]:
    items = (item for check in checks for item in check.evidence)
    return list(dict.fromkeys(item.what for item in items if item.state is state))


def _listed(labels: Iterable[int | str]) -> str:
    """Numbers in a row are given as a range."""
    distinct = list(dict.fromkeys(labels))
    numbers = sorted(label for label in distinct if isinstance(label, int))
    parts: list[str] = []
    for _, group in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        row = [number for _, number in group]
        parts += [f"{row[0]}–{row[-1]}"] if len(row) > 2 else map(str, row)
    return ", ".join([*parts, *(label for label in distinct if isinstance(label, str))])
