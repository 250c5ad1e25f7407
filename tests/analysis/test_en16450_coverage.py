"""The field rows of Table 1 are open until they cover the evaluation's comparisons."""

from datetime import date, timedelta

import pytest

from analysis.en16450 import field
from analysis.en16450.coverage import Comparison
from analysis.en16450.table1 import ROWS, Entry, standing
from analysis.verdicts import Verdict


def days(first, count):
    return frozenset(str(date(2024, 1, 1) + timedelta(first + n)) for n in range(count))


FOUR = [(100 * n, 45) for n in range(4)]
DATED = tuple(Comparison(f"C{first}", 45, days(first, count)) for first, count in FOUR)
UNDATED = tuple(Comparison(c.name, 45, frozenset()) for c in DATED)


def rows(runs, comparisons, zero=0.0, percent=100.0):
    """Rows 12, 15 and 18. `runs` are the first day and the length of each."""
    entries = []
    for monitor in "ab":
        for first, count in runs:
            origin, dates = f"run {first}", days(first, count)
            for where, day in (("at the start", first - 1), ("at the end", first + count)):
                check = field.zero_check(monitor, where, zero, 86_400)
                entries.append(Entry(origin, monitor, check, dates, *days(day, 1)))
            hours = field.AVAILABILITY.check(monitor, percent, field_h=24.0 * count)
            watched = field.maintenance_interval(monitor, 14, count, 14)
            entries += [Entry(origin, monitor, check, dates) for check in (hours, watched)]
        if comparisons:
            check = field.BETWEEN_AMS.check(monitor, 1, fraction="PM10")
            dates = frozenset().union(*(comparison.dates for comparison in comparisons))
            entries.append(Entry("evaluation 1", monitor, check, dates, comparisons=comparisons))
    return [standing(ROWS[number - 1], entries, "ab") for number in (12, 15, 18)]


@pytest.mark.parametrize(
    ("runs", "comparisons", "verdicts"),
    [
        (FOUR, DATED, "pass pass pass"),
        (FOUR, UNDATED, "pass pass pass"),
        (FOUR, (), "pass pass pass"),
        ([(first - 20, 90) for first, _ in FOUR], DATED, "pass pass pass"),
        (FOUR[:3], DATED, "incomplete incomplete pass"),
        (FOUR[:3], UNDATED, "incomplete incomplete pass"),
        (FOUR[:3], (), "incomplete incomplete pass"),
        ([(first, 14) for first, _ in FOUR], DATED, "incomplete incomplete pass"),
        ([(0, 345)], DATED, "incomplete pass pass"),
        ([(first + 500, 45) for first, _ in FOUR], DATED, "incomplete incomplete incomplete"),
        (
            [(first + n, 1) for first, _ in FOUR for n in (-2, 46)],
            DATED,
            "pass incomplete incomplete",
        ),
    ],
)
def test_what_covers_a_field_test(runs, comparisons, verdicts):
    assert [row.verdict for row in rows(runs, comparisons)] == verdicts.split()


def test_what_is_lacking_is_named_and_a_fail_still_fails():
    zero, hours, _ = rows(FOUR[:3], DATED, zero=4.0, percent=80.0)
    assert (zero.verdict, hours.verdict) == (Verdict.FAIL, Verdict.FAIL)
    assert zero.uncovered == [
        "a and b: 6 of 8 zero checks (7.5.3): there is none at the start of C300 (2024-10-27), "
        "the end of C300 (2024-12-10)"
    ]
    assert "45 of the field test's 180 days are not known (C300)" in hours.uncovered[0]
