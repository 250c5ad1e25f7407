"""The laboratories' results, from their tables."""

import re
from dataclasses import dataclass

from analysis.ilc.results import Reported
from analysis.ilc.scheme import RunName
from instruments.errors import InputError
from instruments.gas.fractions import fraction_unit, gas_name
from rig.tables.table import Table

COLUMNS = ("gas", "run", "lab", "unit", "x1", "u", "U")


@dataclass(frozen=True)
class Place:
    table: Table
    line: int

    def __str__(self) -> str:
        return f"{self.table.name}, line {self.line}"

    def error(self, cause: str) -> InputError:
        return self.table.error(self.line, cause)


def run_name(text: str) -> RunName:
    """A spreadsheet may have made 3.0 of 3."""
    whole = re.fullmatch(r"([0-9]{1,9})([.,]0+)?", text)
    return int(whole[1]) if whole else text


def read_results(table: Table) -> tuple[list[Reported], set[str]]:
    """The results, and all laboratories. A row without a value is not reported, and never zero."""
    columns = [name for name in table.header if re.fullmatch(r"[xX] ?[0-9]+", name)]
    results, labs = [], set()
    for line in table.lines:
        names = {name: table.text(line, name) for name in ("gas", "run", "lab", "unit")}
        values = tuple(x for name in columns if (x := table.number(line, name)) is not None)
        labs.add(names["lab"])
        if not values:
            continue
        if empty := [name for name, text in names.items() if not text]:
            raise table.error(line, f"the column {empty[0]} is empty. Fill it in on every row")
        try:
            unit = fraction_unit(names["unit"])
        except ValueError as error:
            raise table.error(line, str(error)) from error
        level = gas_name(names["gas"]), run_name(names["run"])
        u, U = table.number(line, "u"), table.number(line, "U")
        results.append(Reported(*level, names["lab"], unit, values, u, U, Place(table, line)))
    return results, labs - {""}
