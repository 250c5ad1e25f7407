"""A user's table as text cells, which knows the line of each."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from instruments.config.text import decode, read_bytes
from instruments.errors import InputError

MOST_BYTES = 2**28
_MISSING = {"", "-", "n.r.", "n/a", "na", "nan", "no data"}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?")


@dataclass(frozen=True)
class Table:
    """`rows` maps each line number to its cells."""

    name: str
    header: list[str]
    rows: dict[int, list[str]]
    #: What was read and how, for the user.
    notes: tuple[str, ...] = ()

    @property
    def lines(self) -> list[int]:
        """The numbers of the lines that hold data."""
        return list(self.rows)

    def has(self, column: str) -> bool:
        return column.lower() in map(str.lower, self.header)

    def error(self, line: object, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}.")

    def index(self, column: str) -> int:
        """Case matters only where it tells two columns apart, as `u` and `U`."""
        for fold in (str, str.lower):
            found = [n for n, name in enumerate(self.header) if fold(name) == fold(column)]
            if len(found) == 1:
                return found[0]
        raise InputError(f"{self.name}: exactly one column must be headed '{column}'.")

    def text(self, line: int, column: str) -> str:
        cells, index = self.rows[line], self.index(column)
        return cells[index] if index < len(cells) else ""

    def number(self, line: int, column: str) -> float | None:
        text = self.text(line, column).replace("−", "-")
        if text.lower() in _MISSING:
            return None
        if not _NUMBER.fullmatch(text):
            raise self.error(line, f"'{text}' in the column {column} is not a number")
        return float(text.replace(",", "."))


def read_table(path: Path, wanted: Collection[str], hints: Sequence[str] = ()) -> Table:
    """The header is the first line that holds the `wanted` columns, with whichever separator."""
    if hints:
        raise InputError(f"--read {hints[0]}: no such hint is known.")
    text = decode(read_bytes(path, MOST_BYTES), str(path))
    for separator in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=separator)
        try:
            lines = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
            for _, cells in lines:
                if {name.lower() for name in wanted} <= {cell.lower() for cell in cells}:
                    return Table(str(path), cells, {n: row for n, row in lines if any(row)})
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}.") from error
    raise InputError(f"{path}: no line holds the headings {', '.join(wanted)}.")
