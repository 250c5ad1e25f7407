"""How a table's cells read on a page."""

import math
import re
from numbers import Real

from analysis.evidence import State
from analysis.rounding import Rounded
from analysis.verdicts import Verdict
from rig.plain import storable
from rig.reports.model import Missing, Table

_SHORT = 12
_AS_VERDICT = {State.CONTRADICTED: Verdict.INVALID, State.UNCHECKED: Verdict.INCOMPLETE}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")


def text_of(cell: object) -> str:
    """Control characters, which an instrument may send and no page can show, are marked."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return "–"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    text = f"{cell:.10g}" if isinstance(cell, float) else str(cell)
    return _CONTROL.sub("\ufffd", storable(text).replace("\r\n", "\n"))


def is_number(cell: object) -> bool:
    return isinstance(cell, Rounded | Real) and not isinstance(cell, bool)


def style_of(cell: object) -> str:
    """A verdict's own name, `missing`, or nothing. Open evidence looks like an open verdict."""
    cell = _AS_VERDICT.get(cell, cell) if isinstance(cell, State) else cell
    if isinstance(cell, Verdict):
        return cell.value
    return "missing" if isinstance(cell, Missing) else ""


def column_count(table: Table) -> int:
    return max(1, len(table.header), *map(len, table.rows), 0)


def number_columns(table: Table) -> list[bool]:
    """Which columns hold numbers, with a short remark here and there, and are set flush right."""
    columns = [
        [row[n] for row in table.rows if n < len(row) and row[n] not in (None, "")]
        for n in range(column_count(table))
    ]
    return [bool(table.header and cells) and _are_numbers(cells) for cells in columns]


def _are_numbers(cells: list[object]) -> bool:
    others = [text_of(cell) for cell in cells if not is_number(cell)]
    return 2 * len(others) <= len(cells) and all(len(text) <= _SHORT for text in others)
