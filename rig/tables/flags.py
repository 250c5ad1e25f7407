"""What a status column says of each value beside it."""

import re

import numpy as np
from numpy.typing import NDArray

from analysis.en16450.days import Flag
from rig.tables import cells as cell
from rig.tables.columns import distinct_strings
from rig.tables.table import Table

_VALIDITY = ("valid", "validity")
_INVALID = re.compile(r"0|-\d+|false|no?|invalid|not valid")
_STATUS = re.compile(r"(system|qc|qa|data)?(status|flags?)")
# V, P, N and R are the stages of ratification that UK-AIR writes before the unit.
_FINE = re.compile(r"|[0 ]+|0\.0+|0x0+|ok|valid|good|normal|-|[vpnr]( .*)?")
_SCHEDULED = re.compile(r"(cal|maint|service|zero|span|filter.?(ex)?change|wartung|kalib).*|[cmz]")


def flags_of(table: Table, column: str) -> NDArray[np.uint8]:
    """From the column's own status column, or else from the table's only one."""
    flags = np.full(len(table.body.lines), Flag.VALID, dtype=np.uint8)
    if table.hints.status == "ignore" or not (status := _status_column(table, column)):
        return flags
    codes, texts = distinct_strings(table.cells(status))
    words = [cell.tidy(text).lower() for text in texts]
    # Under 'valid' a 0 is bad and a 1 is good, the reverse of a status.
    says_valid = cell.squeezed(table.header[table.index(status)]).lower() in _VALIDITY
    kinds = [
        Flag.VALID
        if (not _INVALID.fullmatch(word) if says_valid else _FINE.fullmatch(word))
        else Flag.SCHEDULED
        if _SCHEDULED.fullmatch(word)
        else Flag.SUSPECT
        for word in words
    ]
    flags = np.array(kinds, dtype=np.uint8)[codes]
    if count := int(np.count_nonzero(flags)):
        seen = ", ".join([f"'{w[:20]}'" for w, kind in zip(words, kinds, strict=True) if kind][:6])
        table.remark(
            f"{table.header[table.index(column)]}: {count} rows do not count because their status "
            f"is {seen} (to use them: --read status=ignore)"
        )
    return flags


def _status_column(table: Table, column: str) -> str | None:
    at = table.index(column)
    for own in (f"{table.header[at]} flag", f"{table.header[at]} status"):
        if table.has(own):
            return own
    names = [cell.squeezed(name).lower() for name in table.header]
    found = [n for n, name in enumerate(names) if _STATUS.fullmatch(name)]
    found = found or [n for n, name in enumerate(names) if name in _VALIDITY]
    if at + 1 in found:
        return f"#{at + 2}"
    return f"#{found[0] + 1}" if len(found) == 1 else None
