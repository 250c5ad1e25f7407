"""Whether the results of the field rows cover the comparisons that the evaluation rests on.

Each function says what is lacking, or gives an empty text. Dates are in ISO 8601.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

#: 7.5.2: the comparisons of a field test.
COMPARISONS = 4
#: The days by which a zero check may lie outside its comparison, or inside it.
_OUTSIDE, _INSIDE = 14, 3


@dataclass(frozen=True)
class Comparison:
    """One of an evaluation, and its days with a pair of values. A file may give no `dates`."""

    name: str
    days: int
    dates: frozenset[str]


@dataclass(frozen=True)
class ZeroCheck:
    """One that passed or failed, and the days that were logged after it or before it."""

    date: str
    logged: frozenset[str]


def zero_checks_lacking(checks: Sequence[ZeroCheck], comparisons: Sequence[Comparison]) -> str:
    """7.5.3: one at the beginning and one at the end of each comparison."""
    needed = 2 * (len(comparisons) or COMPARISONS)
    if not _are_dated(comparisons):
        cause = f"{len(checks)} of {needed} zero checks (7.5.3): each comparison needs two"
        return cause * (len(checks) < needed)
    lacking = [
        f"the {end} of {comparison.name} ({edge(comparison.dates)})"
        for comparison in comparisons
        for end, edge, sign in (("start", min, -1), ("end", max, 1))
        if not any(_is_beside(check, edge(comparison.dates), sign, comparisons) for check in checks)
    ]
    count = f"{needed - len(lacking)} of {needed} zero checks (7.5.3)"
    return f"{count}: there is none at {', '.join(lacking)}" * bool(lacking)


def _is_beside(check: ZeroCheck, edge: str, sign: int, comparisons: Iterable[Comparison]) -> bool:
    """Near a comparison's first or last day, or joined to it by logging and nothing else."""
    outside = sign * (_number(check.date) - _number(edge))
    if outside <= _OUTSIDE:
        return outside >= -_INSIDE
    first, last = sorted((check.date, edge))
    is_another_between = any(first < day < last for c in comparisons for day in c.dates)
    return _number(edge) in _reach(check.logged) and not is_another_between


def hours_lacking(
    logged: Sequence[Collection[str]], filed: Collection[str], comparisons: Sequence[Comparison]
) -> str:
    """7.5.6: over the whole field test. `logged` are the dates of each run, `filed` of files."""
    if not comparisons:
        cause = f"the hours of only {len(logged)} of {COMPARISONS} comparisons are known (7.5.6)"
        return cause * (len(logged) < COMPARISONS)
    total = sum(comparison.days for comparison in comparisons)
    if _are_dated(comparisons):
        known = {*map(_number, filed), *(day for dates in logged for day in _reach(dates))}
        lacking = {c.name: sum(_number(day) not in known for day in c.dates) for c in comparisons}
        count = sum(lacking.values())
        where = f" ({'; '.join(name for name, days in lacking.items() if days)})"
    else:
        count, where = max(0, total - sum(map(len, logged))), ""
    cause = f"the hours of {count} of the field test's {total} days are not known{where}"
    return f"{cause}. Evaluate the runs, or the monitor's hourly files (7.5.6)" * bool(count)


def period_lacking(logged: Sequence[Collection[str]], comparisons: Sequence[Comparison]) -> str:
    """7.5.7: the time without maintenance is shown in the field test, not in a trial before it."""
    days = {day for comparison in comparisons for day in comparison.dates}
    is_shown = not days or any(days.intersection(dates) for dates in logged)
    return "" if is_shown else "it was not watched during any comparison of the field test (7.5.7)"


def _are_dated(comparisons: Sequence[Comparison]) -> bool:
    return bool(comparisons) and all(comparison.dates for comparison in comparisons)


def _reach(dates: Collection[str]) -> range:
    """A run's days begin at any hour and are dated in UTC, so they reach a day to either side."""
    return range(_number(min(dates)) - 1, _number(max(dates)) + 2) if dates else range(0)


def _number(day: str) -> int:
    return date.fromisoformat(day).toordinal()
