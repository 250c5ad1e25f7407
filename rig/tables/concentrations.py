"""A column of mass concentrations, in whichever unit the file gives them."""

import re

from analysis.samples import Floats
from rig.tables import cells as cell
from rig.tables.columns import distinct_strings
from rig.tables.table import Table

_TO_UGM3 = {"": 1.0, "ug/m3": 1.0, "ugm3": 1.0, "mg/m3": 1000.0, "mgm3": 1000.0}
_MILLIGRAMS = re.compile(r"(?<![A-Za-z])mg[ /_]*m\^?-?3")


def concentrations(table: Table, column: str) -> Floats:
    """In µg/m³."""
    unit, name = table.unit(column), table.header[table.index(column)]
    if not unit:
        unit = _unbracketed_unit(table, column)
    if (factor := _TO_UGM3.get(re.sub(r"[\s^-]", "", unit.lower()))) is None:
        raise table.error(table.header_lines[0], f"{name} is in {unit}, not in µg/m³ or mg/m³")
    if factor != 1:
        table.remark(f"{name} was converted from {unit} to µg/m³")
    values = table.numbers(column, concentration=True)
    values *= factor
    return values


def _unbracketed_unit(table: Table, column: str) -> str:
    """mg/m3 if the heading says so, or a unit column: the only one, or that to the right."""
    at = table.index(column)
    if _MILLIGRAMS.search(cell.plain_letters(" ".join(table.columns[at].headings))):
        return "mg/m3"
    found = [n for n, name in enumerate(table.header) if name.lower() in ("unit", "units")]
    if len(found) > 1:
        found = [n for n in found if at < n <= at + 2][:1]
    texts = distinct_strings(table.cells(f"#{found[0] + 1}"))[1] if found else []
    units = [
        cell.plain_letters(text) for text in map(cell.tidy, texts) if not cell.is_missing(text)
    ]
    in_mg = {bool(_MILLIGRAMS.search(unit)) for unit in units}
    if len(in_mg) > 1:
        cause = f"the column {table.header[found[0]]} mixes mg/m³ with other units. Keep to one"
        raise table.error(table.header_lines[0], cause)
    return "mg/m3" if True in in_mg else ""
