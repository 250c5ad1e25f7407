"""A table's time stamps, in one or two columns, on a clock without summer time."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rig.tables import cells as cell
from rig.tables.body import Texts
from rig.tables.dates import DAY, Stamp, date_order, day_number, split_stamp, split_time
from rig.tables.table import Table

Seconds = NDArray[np.int64]

_DATE_NAMES = ("date", "date time", "time stamp", "datum", "start date", "day")
_TIME_NAMES = ("time", "start time", "end time", "hour", "uhrzeit", "zeit", "stunde", "heure")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_WIDTH = 48
_SAYS_UTC = re.compile(r"\b(UTC|GMT)\b(?!\s*[+-]\s*\d)")


@dataclass(frozen=True)
class Stamps:
    """One for each line, as written: `days` since 1970, and `clock` seconds up to 24:00."""

    headings: str
    days: Seconds
    clock: Seconds
    has_clock: NDArray[np.bool_]
    offsets: Seconds | None

    @property
    def seconds(self) -> Seconds:
        return self.days * DAY + self.clock


def date_column(table: Table) -> str | None:
    """By its heading, or else the first that holds dates."""
    if not table.body.lines.size:
        return None
    for name in _DATE_NAMES:
        if table.has(name) and (name != "day" or cell.is_date(cell.tidy(table.cells(name)[0]))):
            return name
    first = table.body.row(0)
    dated = (f"#{n + 1}" for n, text in enumerate(first) if cell.is_date(text))
    serial = (
        f"#{column.number}"
        for column in table.columns
        if re.match(r"(?i)date|datum|time", column.name) and len(first[column.number - 1]) >= 5
    )
    return next(dated, None) or next(serial, None)


def read_stamps(table: Table, column: str, with_time_column: bool = True) -> Stamps:
    """Every line must have one."""
    texts, headings = table.cells(column), table.header[table.index(column)]
    heads, run, within = _runs(texts)
    parsed = _each(table, column, heads, texts[heads], split_stamp)
    days = _days(table, column, heads, [stamp.day for stamp in parsed])[run]
    others = (n for n in _TIME_NAMES if table.has(n) and table.index(n) != table.index(column))
    time = next(others, None) if with_time_column else None
    if time and not any(stamp.seconds for stamp in parsed):
        run, distinct = pd.factorize(table.cells(time))
        heads = np.flatnonzero(~pd.Series(run).duplicated())
        parsed, within = _each(table, time, heads, np.asarray(distinct), split_time), np.int64(0)
        headings += f" {table.header[table.index(time)]}"
    clock = np.array([stamp.seconds or 0 for stamp in parsed], dtype=np.int64)[run] + within
    has_clock = np.array([stamp.seconds is not None for stamp in parsed])[run]
    if (late := clock > DAY).any():
        raise table.error(table.body.lines[late.argmax()], "the time lies after 24:00")
    offsets = None
    if any(stamp.offset is not None for stamp in parsed):
        if bare := [n for n, stamp in enumerate(parsed) if stamp.offset is None]:
            line = table.body.lines[heads[bare[0]]]
            raise table.error(line, "the time lacks the offset from UTC that other lines have")
        offsets = np.array([stamp.offset for stamp in parsed], dtype=np.int64)[run]
    return Stamps(headings, days, clock, has_clock, offsets)


def standard_offset(zone: tzinfo, year: int) -> int:
    """Seconds ahead of UTC outside summer time."""
    seasons = (datetime(year, month, 1, tzinfo=zone).utcoffset() for month in (1, 7))
    return int(min(offset or timedelta() for offset in seasons).total_seconds())


def year_of(seconds: int) -> int:
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(seconds))).year


def without_summer_time(table: Table, stamps: Stamps) -> tuple[Seconds, int | None]:
    """The stamps in standard time, and how far that is ahead of UTC, if the file or a hint says."""
    written, zone = stamps.seconds, table.hints.zone
    if stamps.offsets is not None:
        offset = standard_offset(zone, year_of(written[0])) if zone else int(stamps.offsets.min())
        return written - stamps.offsets + offset, offset
    if zone is None:
        titles = " ".join(text for cells in table.titles for text in cells)
        return written, 0 if _SAYS_UTC.search(f"{titles} {stamps.headings}") else None
    offset = standard_offset(zone, year_of(written[0]))
    if zone.utcoffset(None) is not None:
        return written, offset
    utc = _in_utc(written, zone)
    if len(np.unique(utc)) < len(utc):
        # A logger may stamp the end of an interval by the clock that ran during it.
        utc = max(utc, _in_utc(written - 1, zone) + 1, key=lambda times: len(np.unique(times)))
    table.remark(f"times are in {zone}, and summer time was taken out")
    return utc + offset, offset


def _in_utc(written: Seconds, zone: tzinfo) -> Seconds:
    """Of an hour that is written twice, the one that comes first in time is summer time."""
    index = pd.DatetimeIndex(written.astype("datetime64[s]"))
    is_first = ~index.duplicated("first" if written[0] <= written[-1] else "last")
    local = index.tz_localize(zone, ambiguous=is_first, nonexistent=timedelta(hours=1))
    return local.tz_convert(None).to_numpy().astype("datetime64[s]").astype(np.int64)


def _runs(texts: Texts) -> tuple[NDArray[np.intp], NDArray[np.intp], Seconds | np.int64]:
    """Neighbours that differ only in minutes and seconds are parsed once, by their first.

    Gives the position of each run's first cell, each cell's run, and its seconds after that first.
    """
    codes: NDArray[Any]
    try:
        codes = texts.astype(f"S{_WIDTH}").view(np.uint8).reshape(-1, _WIDTH)
    except UnicodeEncodeError:
        codes = texts.astype(f"U{_WIDTH}").view(np.uint32).reshape(-1, _WIDTH)
    flat, starts = codes.reshape(-1), np.arange(len(texts)) * _WIDTH
    colon = starts + np.minimum((codes == ord(":")).argmax(axis=1), _WIDTH - 6)
    within, follows = np.zeros(len(texts), dtype=np.int64), np.ones(len(texts), dtype=bool)
    for at, unit in ((colon, 60), (colon + 3, 1)):
        tens, ones = flat[at + 1] - ord("0"), flat[at + 2] - ord("0")  # unsigned: others wrap
        follows &= (flat[at] == ord(":")) & (tens < 6) & (ones < 10)
        within += np.where(follows, (10 * tens + ones).astype(np.int64) * unit, 0)
        flat[at[follows] + 1] = flat[at[follows] + 2] = ord("0")
    whole = codes.view(f"V{codes.itemsize * _WIDTH}").reshape(-1)
    is_head = np.concatenate([[True], whole[1:] != whole[:-1]]) | (codes[:, -1] != 0)
    heads, run = np.flatnonzero(is_head), np.cumsum(is_head) - 1
    return heads, run, within - within[heads][run]


def _each(
    table: Table, column: str, heads: NDArray[np.intp], texts: Texts, split: Callable[[str], Stamp]
) -> list[Stamp]:
    parsed = []
    for position, text in zip(heads.tolist(), texts.tolist(), strict=True):
        try:
            parsed.append(split(text))
        except ValueError:
            raise _unreadable(table, column, position, "a date or a time") from None
    return parsed


def _days(table: Table, column: str, heads: NDArray[np.intp], days: list[str]) -> Seconds:
    numbers = dict.fromkeys(days, 0)
    order, example = (table.hints.dates, "") if table.hints.dates else date_order(numbers)
    if order is None:
        raise table.error(
            table.body.lines[heads[days.index(example)]],
            f"the date '{example}' can be read in more than one order, and no other line tells "
            "which. Add --read dates=dmy, dates=mdy or dates=ymd",
        )
    if example:
        table.remark(f"dates are {_ORDERS[order]}, as in {example}")
    for day in numbers:
        try:
            numbers[day] = day_number(day, order)
        except ValueError:
            what = f"a date with the {_ORDERS[order]}" if order != "ymd" else "a date"
            raise _unreadable(table, column, heads[days.index(day)], what) from None
    return np.array([numbers[day] for day in days], dtype=np.int64)


def _unreadable(table: Table, column: str, position: int, what: str) -> Exception:
    text, name = cell.tidy(table.cells(column)[position]), table.header[table.index(column)]
    cause = f"'{text[:60]}' in the column {name} is not {what}" if text else f"{name} is empty"
    return table.error(table.body.lines[position], cause)
