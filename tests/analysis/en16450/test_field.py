from datetime import date

import numpy as np
import pytest

from analysis.en16450 import field, routine
from analysis.en16450.days import Series, daily_means, tally


@pytest.mark.parametrize(
    ("stated", "days", "unattended", "value", "verdict"),
    [
        (28, 45, 28, 28, "pass"),
        (28, 45, 20, 20, "pass"),
        (28, 45, 9, 9, "fail"),
        (7, 45, 30, 7, "fail"),
        (28, 10, 28, None, "incomplete"),
    ],
)
def test_maintenance_interval(stated, days, unattended, value, verdict):
    check = field.maintenance_interval("m", stated, days, unattended)
    assert (check.value, check.verdict) == (value, verdict)


def test_a_zero_check_needs_24_hours():
    cases = (-3.0, 86_400), (-3.1, 86_400), (0.0, 80_000)
    assert [field.zero_check("m", "", *case).verdict for case in cases] == [
        "pass",
        "fail",
        "incomplete",
    ]


def test_a_burst_of_values_does_not_fill_a_day():
    minutes = Series(60.0 * np.arange(60) + 1800, 3600, np.ones(60), np.zeros(60, np.uint8))
    assert daily_means(tally(minutes)).isna().all()


def test_due_dates():
    friday, november = date(2024, 3, 1), date(2024, 11, 30)
    assert routine.next_due(routine.TASKS["8.4.3"], friday) == date(2024, 3, 4)
    assert routine.next_due(routine.TASKS["8.4.6"], november) == date(2025, 2, 28)


def test_the_latest_check_decides_what_is_due():
    calibrated = routine.dated(routine.FLOW.check("m", 1), date(2024, 1, 10), ["8.4.7"])
    failed = routine.dated(routine.FLOW.check("m", 6), date(2024, 4, 10))
    due = {d.clause: d.due for d in routine.schedule("m", [calibrated, failed])}
    assert (due["8.4.6"], due["8.4.7"], due["8.4.8"]) == (None, date(2025, 1, 10), None)
