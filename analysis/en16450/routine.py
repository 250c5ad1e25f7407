"""Table 4: the routine checks, their action criteria and when each falls due."""

import calendar
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from analysis.samples import Samples
from analysis.verdicts import COVERAGE, DUST, Check, Limit, Sense, Verdict, overall

STATUS = Limit("8.4.3", "readings flagged or missing", 0, "", Sense.AT_MOST)
PARAMETERS = Limit("8.4.3", "implausible operational parameters", 0, "", Sense.AT_MOST)
FLOW = Limit("8.4.6", "flow check", 5.0, "%")
LEAK = Limit("8.4.8", "leak check", 2.0, "%")
ZERO = Limit("8.4.9", "zero reading", 3.0, "ug/m3")
MASS = Limit("8.4.10", "mass check", 3.0, "%")

#: 8.4.9 asks for a constant signal. In seconds, the least in which that can be seen; ours.
LEAST_ZERO_TIME = 600.0

#: The greatest expanded uncertainty of a transfer standard: K, hPa and % RH; % of the flow.
SENSOR_STANDARDS = {"temperature": 1.5, "pressure": 5.0, "humidity": 3.0}
FLOW_STANDARD_FOR_CHECKS, FLOW_STANDARD_FOR_CALIBRATION = 2.0, 1.0


@dataclass(frozen=True)
class Task:
    """With no `months` it is due on every working day."""

    name: str
    months: int
    action: str = ""


TASKS = {
    "8.4.3": Task("Check of status values", 0, "find the cause and flag the data"),
    "8.4.4": Task("Check of sensors", 3, "calibrate and adjust the sensor"),
    "8.4.5": Task("Calibration of sensors", 12, "adjust the sensor"),
    "8.4.6": Task("Check of the flow rate", 3, "calibrate and adjust the flow controller"),
    "8.4.7": Task("Calibration of the flow rate", 12, "adjust the flow controller"),
    "8.4.8": Task("Leak check", 12, "service the sampling system and test again"),
    "8.4.9": Task("Zero check", 12, "find the cause of the offset"),
    "8.4.10": Task("Check of the mass measuring system", 12, "calibrate as the maker says"),
}


@dataclass(frozen=True)
class Due:
    """`due` is None if it was never done, or if its last result was no pass: it is due now."""

    device: str
    clause: str
    task: str
    done: date | None
    verdict: Verdict | None
    due: date | None


def next_due(task: Task, done: date) -> date:
    if not task.months:
        return done + timedelta(days={4: 3, 5: 2}.get(done.weekday(), 1))
    years, month = divmod(done.month - 1 + task.months, 12)
    last = calendar.monthrange(done.year + years, month + 1)[1]
    return date(done.year + years, month + 1, min(done.day, last))


def dated(check: Check, done: date | None, covers: Iterable[str] = ()) -> Check:
    """With what follows from it. `covers` are further clauses that the same work satisfies."""
    if done is None:
        return check
    task, clauses = TASKS[check.clause], [check.clause, *covers]
    check = replace(check, details={**check.details, "done": done.isoformat(), "covers": clauses})
    if check.verdict is Verdict.FAIL:
        return check.noting(f"{task.action}; assess the data since the last check (8.4.11)")
    return check.noting(f"next due {next_due(task, done)}" * (check.verdict is Verdict.PASS))


def side_by_side(both: Sequence[Samples], intervals: Sequence[float]) -> list[Samples]:
    """The readings in those of the slower one's intervals in which both instruments have any.

    Else a drift of the air would enter the difference of their means.
    """
    slots = [
        (samples.seconds - interval / 2) // max(intervals)
        for samples, interval in zip(both, intervals, strict=True)
    ]
    shared = np.intersect1d(slots[0], slots[1])
    return [
        samples.only(np.flatnonzero(np.isin(own, shared)).tolist())
        for samples, own in zip(both, slots, strict=True)
    ]


def standard_uncertainty(certified: float | None, stated: float | None) -> float | None:
    """Of a transfer standard. An expanded one that a sequence states can only raise it."""
    known = (certified, None if stated is None else stated / COVERAGE)
    return max((u for u in known if u is not None), default=None)


def with_standard(check: Check, uncertainty: float | None, most: float, required: bool) -> Check:
    """Table 4, last column. A calibration cannot stand without its standard's uncertainty."""
    if uncertainty is not None and uncertainty > most + DUST:
        cause = f"the transfer standard's uncertainty of {uncertainty:g} exceeds {most:g}"
        return check.overruled(Verdict.INVALID, cause)
    if uncertainty is None and required:
        return check.overruled(Verdict.INCOMPLETE, "the transfer standard has no uncertainty")
    return check


def schedule(device: str, history: Iterable[Check]) -> list[Due]:
    """Every task of Table 4, from a device's checks in the order in which they were made."""
    latest: dict[str, dict[str, Check]] = {clause: {} for clause in TASKS}
    for check in history:
        covers = check.details.get("covers") if check.device == device else None
        for clause in covers if isinstance(covers, list) else ():
            latest[clause][check.quantity] = check
    dues = []
    for clause, task in TASKS.items():
        checks = list(latest[clause].values())
        done = min((date.fromisoformat(str(c.details["done"])) for c in checks), default=None)
        verdict = overall(c.verdict for c in checks) if checks else None
        due = next_due(task, done) if done and verdict is Verdict.PASS else None
        dues.append(Due(device, clause, task.name, done, verdict, due))
    return dues
