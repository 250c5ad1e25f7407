"""The `--read KEY=VALUE` option, which settles what a file leaves open."""

import codecs
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta, timezone, tzinfo
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from instruments.errors import InputError, unknown

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "gap": "  ", "space": " "}
#: Each key with its meaning, for whoever offers them in a form.
KEYS = {
    "column.NAME": "the heading, or #number, of the column that airrig knows as NAME",
    "sheet": "the name or number of a workbook's sheet",
    "header": "the number of the line that holds the headings",
    "encoding": "such as utf-8 or cp1250",
    "separator": "tab, semicolon, bar, comma, space, or gap for two or more spaces",
    "decimal": "point or comma",
    "missing": "a further text or number that stands for no value",
    "below": "what '<2' counts as: missing, half, limit or zero",
    "dates": "dmy, mdy or ymd",
    "zone": "the clock of the time stamps, such as UTC, +01:00 or Europe/Berlin",
    "stamps": "whether a time stamp is the start or the end of its interval",
    "running": "the hours that each value of a running mean covers; 0 if it is none",
    "status": "use or ignore the status columns",
}
_CHOICES: dict[str, Mapping[str, str]] = {
    "separator": SEPARATORS | {mark: mark for mark in ";|,"} | {"\\t": "\t"},
    "decimal": {"point": ".", "comma": ",", "dot": ".", ".": ".", ",": ","},
    "below": {word: word for word in ("missing", "half", "limit", "zero")},
    "dates": {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd", "dayfirst": "dmy", "monthfirst": "mdy"},
    "stamps": {"start": "start", "end": "end"},
    "status": {"use": "use", "ignore": "ignore"},
}
_OFFSET = re.compile(r"(?:UTC|GMT|Z)?\s*(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?", re.IGNORECASE)
# To the time zone database CET has summer time; a network that writes CET means that it has none.
_ABBREVIATIONS = {"CET": 1, "MEZ": 1, "BST": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "WET": 0}


@dataclass(frozen=True)
class Hints:
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    header: int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    below: str | None = None
    dates: str | None = None
    zone: tzinfo | None = None
    stamps: str | None = None
    running: int | None = None
    status: str = "use"


def zone_named(name: str) -> tzinfo:
    """Raises ValueError."""
    if name.upper() in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[name.upper()]))
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise ValueError(f"'{name}' is no time zone such as +01:00 or Europe/Berlin.") from error


def addressee(hint: str) -> str:
    """The file that `NAME.csv:KEY=VALUE` is meant for. Empty if the hint is for all."""
    return hint.partition("=")[0].rpartition(":")[0].strip()


def parse_hints(hints: Sequence[str], path: Path) -> Hints:
    """Those for this file. A hint that names the file outranks one for all files."""
    found: dict[str, Any] = {"columns": {}, "missing": ()}
    for hint in sorted(hints, key=lambda hint: bool(addressee(hint))):
        if addressee(hint) and Path(addressee(hint)).name != path.name:
            continue
        key, _, value = (part.strip() for part in hint.partition("="))
        key, _, column = key.rpartition(":")[2].strip().partition(".")
        key = key.lower()
        try:
            if not value:
                raise ValueError("write KEY=VALUE, such as decimal=comma.")
            if key == "column" and column:
                found["columns"][column] = value
            elif key == "missing":
                found["missing"] += (value,)
            else:
                found[key] = _value(f"{key}.{column}" if column else key, value)
        except ValueError as error:
            raise InputError(f"--read {hint}: {error}") from error
    return Hints(**found)


def _value(key: str, text: str) -> object:
    if key in _CHOICES:
        if (word := re.sub(r"[\s_-]", "", text.lower())) not in _CHOICES[key]:
            raise ValueError(f"the choices are {', '.join(filter(str.isalpha, _CHOICES[key]))}.")
        return _CHOICES[key][word]
    match key:
        case "sheet":
            return text
        case "zone":
            return zone_named(text)
        case "header" | "running":
            if not re.fullmatch(r"[0-9]{1,6}", text):
                raise ValueError(f"'{text}' is not a whole number.")
            return int(text)
        case "encoding":
            try:
                return codecs.lookup(text).name
            except LookupError as error:
                raise ValueError(f"'{text}' is no encoding such as utf-8 or cp1250.") from error
    raise ValueError(f"{unknown('key', key, KEYS)} To name a column, write column.{key}={text}.")
