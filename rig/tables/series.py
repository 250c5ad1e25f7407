"""A column of values that are shorter than a day, with their times."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.en16450.days import Series
from analysis.samples import Floats
from instruments.config.units import duration
from rig.tables.dates import DAY
from rig.tables.flags import flags_of
from rig.tables.spacing import check_no_spring_change, check_one_interval
from rig.tables.stamps import Seconds, Stamps, without_summer_time
from rig.tables.table import Table

_HOUR = 3600
_RUNNING = re.compile(r"floating|running|rolling|moving|gleitend|glissant", re.IGNORECASE)
_WINDOW = re.compile(r"(?<![\d.,])(\d{1,2})[ -]?(?:h|hr|hrs|hour|hours|std)(?![a-z])|(daily|tages)")
_SAYS_END = re.compile(r"(?<![a-z])end")


@dataclass(frozen=True)
class Timing:
    """The `positions` of rows in the order of their `times`, which are in standard time."""

    positions: NDArray[np.intp]
    times: Seconds
    interval: int
    offset: int | None


def is_daily(stamps: Stamps) -> bool:
    if not stamps.clock.any():
        return True
    steps = np.diff(np.unique(stamps.days[:5000] * DAY + stamps.clock[:5000]))
    return not len(steps) or bool(np.median(steps) > 20 * _HOUR)


def by_first_day(table: Table, column: str, stamps: Stamps) -> Stamps:
    """Daily values that are stamped with the time of their end get the date of their start."""
    says_end = _SAYS_END.search(table.header[table.index(column)].lower())
    if not (says_end and stamps.has_clock.all()):
        if says_end or (table.hints.stamps == "end" and stamps.has_clock.all()):
            table.remark("each daily value is taken to begin on its date")
        return stamps
    table.remark("days are stamped at their end, as the heading says, and dated by their start")
    # A day that ends at 23:59 began on the same date.
    days, clock = np.divmod(stamps.seconds - DAY + 60, DAY)
    return replace(stamps, days=days, clock=np.maximum(0, clock - 60))


def read_timing(table: Table, stamps: Stamps, rows: NDArray[np.intp]) -> Timing:
    """Of these rows. A row that repeats another is left out; one that contradicts it is refused."""
    times, offset = without_summer_time(table, stamps)
    positions, lines, steps = rows, table.body.lines, np.diff(times)
    if len(rows) < len(times) or (steps < 0).any():
        positions = rows[np.argsort(times[rows], kind="stable")]
        times = times[positions]
        steps = np.diff(times)
    again = np.flatnonzero(steps == 0)
    first, second = positions[again], positions[again + 1]
    for column in table.body.columns:
        if (differs := column[first] != column[second]).any():
            raise table.error(
                lines[second[differs.argmax()]],
                f"it has the time of line {lines[first[differs.argmax()]]}, but other values. If "
                "the clock follows summer time, add --read zone=Europe/Berlin or the like",
            )
    if len(again):
        table.remark(f"left out {len(again)} repeated rows, the first in line {lines[second[0]]}")
    if not steps.any():
        raise table.error(lines[positions[0]], "one time alone does not tell the interval")
    steps = steps[steps > 0] if len(again) else steps
    step = float(np.median(steps[:: len(steps) // 20_000 + 1]))
    interval = 60 * round(step / 60) if abs(step / 60 - round(step / 60)) < step / 1200 else step
    if len(again):
        positions, times = np.delete(positions, again + 1), np.delete(times, again + 1)
    seconds = max(1, round(interval))
    check_one_interval(table, positions, steps, seconds)
    if offset is None:
        check_no_spring_change(table, positions, times, seconds)
    return Timing(positions, times, seconds, offset)


def read_series(
    table: Table,
    stamps: Stamps,
    timing: Timing,
    column: str,
    values: Floats,
    day_start: int,
    shift: int = 0,
) -> Series:
    """`shift` brings the file's clock to that of the days, which begin at `day_start`."""
    name = table.header[table.index(column)]
    times, interval = np.add(timing.times, shift, dtype=np.float64), timing.interval
    values, flags = values[timing.positions], flags_of(table, column)[timing.positions]
    if window := _running_window(table, column, interval):
        # Only values whose windows tile the day count, each stamped at the end of its window.
        tiles = (times - day_start + interval // 2) % window < interval
        table.remark(
            f"{name} is a running mean over {duration(window)}: only the values that end every "
            f"{duration(window)} from the start of the day are used"
        )
        return Series(times[tiles] - window / 2, window, values[tiles], flags[tiles])
    if interval == _HOUR and table.hints.running is None and _is_smoothed(values):
        raise table.error(
            table.header_lines[0],
            f"{name} changes as smoothly as a running mean does. Add --read running=24 if each "
            "value covers 24 hours, or --read running=0 if it covers its own hour",
        )
    half = interval / 2 if _marks(table, stamps, timing) == "start" else -interval / 2
    times += half
    return Series(times, interval, values, flags)


def _running_window(table: Table, column: str, interval: int) -> int | None:
    described = table.columns[table.index(column)]
    heading, hours = " ".join(described.headings), table.hints.running
    if hours is None and (named := _WINDOW.search(heading.lower())):
        hours = int(named[1] or 24)
    if (hours is None and _RUNNING.search(heading)) or (hours and DAY % (hours * _HOUR)):
        raise table.error(
            table.header_lines[0],
            f"{described.name} is a running mean, but not over a known part of a day. "
            "Give its hours, as in --read running=24",
        )
    return hours * _HOUR if hours and hours * _HOUR > interval else None


def _is_smoothed(values: Floats) -> bool:
    """In a running 24-hour mean, each hour's change is undone when that hour drops out again."""
    changes = pd.Series(values).diff()
    if changes.count() < 240 or not changes.std() > 0:
        return False
    return bool(changes.autocorr(1) > 0.6 and changes.autocorr(24) < -0.25)


def _marks(table: Table, stamps: Stamps, timing: Timing) -> str:
    """Whether the stamps mark the start or the end of their intervals."""
    titles = " ".join(text for cells in table.titles for text in cells).lower()
    headings, first = stamps.headings.lower(), int(stamps.clock[timing.positions[0]])
    evidence = [
        (table.hints.stamps, table.hints.stamps, "as --read says"),
        (re.search(r"(hour|period|time)[ -]ending", titles), "end", "as the title says"),
        (re.search(r"(hour|period|time)[ -](beginn|start)ing", titles), "start", "as it says"),
        (_SAYS_END.search(headings), "end", "as the heading says"),
        (re.search(r"start|begin", headings), "start", "as the heading says"),
        ((stamps.clock == DAY).any(), "end", "since 24:00 occurs"),
        (first == timing.interval, "end", "since the first lies one interval after midnight"),
        (first == 0, "start", "since the first lies at midnight"),
        (timing.interval <= 600, "start", "which is assumed"),
    ]
    for holds, marks, why in evidence:
        if holds:
            other = "end" if marks == "start" else "start"
            table.remark(
                f"values come every {duration(timing.interval)}, stamped at the {marks} of their "
                f"interval, {why} (otherwise: --read stamps={other})"
            )
            return str(marks)
    raise table.error(
        table.body.lines[timing.positions[0]],
        "nothing tells whether a time marks the start or the end of its interval. "
        "Add --read stamps=start or --read stamps=end",
    )
