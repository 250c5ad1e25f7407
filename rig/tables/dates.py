"""The text of one time stamp, and the order of day and month in a column of them."""

import re
from collections.abc import Collection
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from rig.tables.cells import tidy

DAY = 86_400
_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = 25_569  # the serial number of 1970-01-01
_MONTHS = (
    "jan jän ene gen sty 一月",
    "feb fév fev lut 二月",
    "mar mär mrz mrt maa 三月",
    "apr avr abr kwi 四月",
    "may mai mei mag maj 五月",
    "jun juin giu cze 六月",
    "jul juil lug lip 七月",
    "aug aoû aou ago sie 八月",
    "sep set wrz 九月",
    "oct okt ott paź 十月",
    "nov lis 十一月",
    "dec dez déc dic gru 十二月",
)
_CLOCK = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*"
    r"(?:(z|utc|gmt)?\s*(?:([+-])(\d\d):?(\d\d)?)?|h|uhr)$",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)?(\d\d)?)?")
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_WEEKDAY = re.compile(r"^[^\W\d]{2,10}\.?,? (?=(?:\d+\D+\d+\D+|\d+\W+\w+\W+|\w+\W+\d+\W+)\d)")


class Stamp(NamedTuple):
    """`day` is the date's text. `seconds` count from its midnight; None if no time is given."""

    day: str
    seconds: int | None = None
    offset: int | None = None


def split_stamp(cell: str) -> Stamp:
    """Raises ValueError."""
    text = tidy(cell).lstrip("'")
    if ":" in text:
        at = text.index(":")
        clock = _CLOCK.search(text, max(0, at - 2))
        if not clock or clock.start() > at:
            raise ValueError
        return Stamp(text[: clock.start()].rstrip(" T,_"), *_time_of(clock[0]))
    if compact := _COMPACT.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in compact.groups()[3:])
        time = _seconds(hours, minutes, seconds) if compact[4] else None
        return Stamp("-".join(compact.groups()[:3]), time)
    if _SERIAL.fullmatch(text):
        days, seconds = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        day = date.fromordinal(_EPOCH + days - _SPREADSHEET_EPOCH).isoformat()
        return Stamp(day, None if text.isdecimal() else seconds)
    return Stamp(text)


def split_time(cell: str) -> Stamp:
    """A time in a column of its own: on a clock, as a whole hour or as a fraction of a day."""
    text = tidy(cell)
    if re.fullmatch(r"\d{1,2}", text):
        return Stamp("", _seconds(int(text), 0, 0))
    if re.fullmatch(r"0[.,]\d+", text):
        return Stamp("", round(float(text.replace(",", ".")) * DAY))
    stamp = split_stamp(text)
    if stamp.seconds is None:
        raise ValueError
    # A spreadsheet shows 24:00 as the midnight that begins its first day.
    return stamp._replace(seconds=DAY) if stamp.day == "1900-01-01" and not stamp.seconds else stamp


@lru_cache(maxsize=4096)
def _time_of(text: str) -> tuple[int, int | None]:
    clock = _CLOCK.fullmatch(text)
    assert clock
    hours, half, sign = int(clock[1]), (clock[4] or "").lower(), clock[6]
    if half:
        if hours > 12:
            raise ValueError
        hours = hours % 12 + 12 * (half == "p")
    offset = 0 if clock[5] else None
    if sign:
        offset = int(f"{sign}1") * (int(clock[7]) * 3600 + int(clock[8] or 0) * 60)
    return _seconds(hours, int(clock[2]), int(clock[3] or 0)), offset


def _seconds(hours: int, minutes: int, seconds: int) -> int:
    total = hours * 3600 + minutes * 60 + seconds
    if total > DAY or minutes > 59 or seconds > 59:
        raise ValueError
    return total


@lru_cache(maxsize=8192)
def _parts(day: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", day).lower())
    return tuple(re.findall(r"[0-9]+|[^\W\d_]+", text))


def _open_parts(day: str) -> list[int] | None:
    """Those of a date such as 03/04/24, whose form does not tell their order."""
    parts = _parts(day)
    is_open = len(parts) == 3 and all(map(str.isdecimal, parts)) and len(parts[0]) < 3
    return [int(part) for part in parts] if is_open else None


def date_order(days: Collection[str]) -> tuple[str | None, str]:
    """The order that the dates prove, and a date to show for it. None where they leave it open."""
    found = {day: parts for day in days if (parts := _open_parts(day))}
    if not found:
        return "ymd", ""
    first, second, third = (set(column) for column in zip(*found.values(), strict=True))
    if max(third) <= 31 and len(third) > max(len(first), len(second), 2):
        return None, next(iter(found))  # the supposed year changes like a day
    for order, place in (("dmy", 0), ("mdy", 1)):
        if proof := next((day for day, parts in found.items() if parts[place] > 12), None):
            return order, proof
    doubtful = next((day for day, p in found.items() if p[0] != p[1] and "." not in day), None)
    return (None, doubtful) if doubtful else ("dmy", next(iter(found)))


def day_number(day: str, order: str) -> int:
    """Days since 1970. Raises ValueError."""
    parts = _parts(day)
    words = [part for part in parts if not part.isdecimal()]
    if len(parts) != 3 or len(words) > 1:
        raise ValueError
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif words:
        order = "mdy" if parts[0] in words else "dmy"
    year, month, dom = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(dom) > 2 or (not words and len(month) > 2):
        raise ValueError
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    if not 1950 <= full <= 2200:
        raise ValueError
    return date(full, _month(month), int(dom)).toordinal() - _EPOCH


def _month(word: str) -> int:
    for number, names in enumerate(() if word.isdecimal() else _MONTHS, 1):
        if word.startswith(tuple(names.split())):
            return number
    return int(word)
