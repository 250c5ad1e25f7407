"""The numbers of one column: decimal marks, thousands, missing values, sentinels and '<2'."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from analysis.samples import Floats
from rig.tables import cells as cell
from rig.tables.body import Texts
from rig.tables.hints import Hints

SENTINELS = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)
#: A count may be 9999, but a logger that writes it for a concentration has no value.
CONCENTRATION_SENTINELS = (*SENTINELS, -99.0, -99.9, -99.99, 999.9, 9999.0, 9999.9, 99999.0)
_SHARE_OF_LIMIT = {"missing": math.nan, "half": 0.5, "limit": 1.0, "zero": 0.0}
_LARGEST = 1e100  # so that sums of squares stay finite
_SAMPLE = 500


@dataclass
class Numbers:
    """`problems` and `remarks` hold texts of cells: why each is no number, or how it was taken."""

    values: Floats
    problems: dict[str, str] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    sentinels: int = 0
    decimal: str | None = None


def shown_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    return {marks for text in texts if len(marks := cell.marks_of(cell.tidy(text))) == 1}


def parse_numbers(
    texts: Texts, hints: Hints, settle: Callable[[set[str], str], str | None], concentration: bool
) -> Numbers:
    """`settle` gets the marks that the column shows and the one in doubt, and gives the decimal."""
    sample = texts[:: len(texts) // _SAMPLE + 1]
    numbers = None
    if (hints.decimal or "".join(shown_marks(sample))) == "." and len(set(sample)) > _SAMPLE / 2:
        numbers = _plain(texts)
    numbers = numbers or _by_distinct_text(texts, hints, settle, concentration)
    own = [text.replace(",", ".") for text in hints.missing if cell.marks_of(text)]
    codes = [*(CONCENTRATION_SENTINELS if concentration else SENTINELS), *map(_float, own)]
    coded = np.isin(numbers.values, codes)
    numbers.values[coded], numbers.sentinels = np.nan, int(coded.sum())
    return numbers


def _float(text: str) -> float:
    with suppress(ValueError):
        return float(text)
    return math.nan


def _plain(texts: Texts) -> Numbers | None:
    """The quick way, for a long column of numbers with points and of the commonest gaps."""
    with suppress(ValueError):
        joined = "\n".join(texts)
        if joined.isascii() and "_" not in joined:
            gaps = np.isin(texts.astype("S8"), [b"", b"-", b"No data", b"NA", b"n.r."])
            values = np.where(gaps, "nan", texts).astype(float)
            if not (np.abs(values) > _LARGEST).any():
                return Numbers(values, decimal=".")
    return None


def _by_distinct_text(
    texts: Texts, hints: Hints, settle: Callable[[set[str], str], str | None], concentration: bool
) -> Numbers:
    listed = texts.tolist()
    tidied = {text: cell.tidy(text) for text in set(listed)}
    digits = {text: cell.as_digits(tidy).lstrip("<≤ ") for text, tidy in tidied.items()}
    marks = {text: cell.marks_of(bare) for text, bare in digits.items()}
    shown = {mark for mark in marks.values() if len(mark) == 1}
    decimal = {mark: hints.decimal or settle(shown, mark) for mark in ".,"}
    missing = cell.MISSING | {text.lower() for text in hints.missing}
    below = hints.below or ("half" if concentration else "missing")
    numbers, value_of = Numbers(np.empty(0)), dict.fromkeys(tidied, math.nan)
    for text, tidy in tidied.items():
        if tidy.lower() in missing:
            continue
        bare, mark = digits[text], marks[text]
        if len(mark) == 2:
            used = re.search("[.,]", bare)
            mark = (decimal[used[0]] or "?") if used else "."
            if used and mark not in (used[0], "?"):
                numbers.remarks[text] = "read with a mark between thousands"
        elif mark and hints.decimal not in (None, mark):
            mark = ""
        if mark == "?":
            numbers.problems[text] = (
                "has a decimal mark or a mark between thousands, and the file does not tell "
                "which. Add --read decimal=comma or --read decimal=point"
            )
            continue
        value = float(re.sub(rf"[^\deE+\-{mark}]", "", bare).replace(",", ".")) if mark else None
        if value is None or abs(value) > _LARGEST:
            numbers.problems[text] = (
                f"is not a number. If it stands for no value, add --read 'missing={tidy[:40]}'"
            )
            continue
        if tidy.startswith(("<", "≤")):
            value *= _SHARE_OF_LIMIT[below]
            numbers.remarks[text] = f"below a limit, taken as --read below={below}"
        value_of[text] = value
    numbers.values = np.fromiter(map(value_of.__getitem__, listed), float, len(listed))
    numbers.decimal = hints.decimal or ("," if "," in shown else "." if shown else None)
    return numbers
