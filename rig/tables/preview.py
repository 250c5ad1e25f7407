"""How a file is read, as data, so that a form can show it and let its columns be mapped."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from instruments.errors import InputError
from rig.tables.grid import read_grids
from rig.tables.header import Column
from rig.tables.table import read_table


@dataclass(frozen=True)
class Preview:
    """`problem` is the refusal that an evaluation would meet; hints can settle it."""

    name: str
    encoding: str | None
    separator: str | None
    sheet: str | None
    sheets: tuple[str, ...]
    #: The file's first lines, by number, titles and header included.
    rows: dict[int, list[str]]
    header_lines: tuple[int, ...] = ()
    columns: tuple[Column, ...] = ()
    row_count: int = 0
    #: Those of the wanted columns that `column.NAME=#number` must still map.
    lacking: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    problem: str | None = None


def preview(
    path: Path, wanted: Collection[str] = (), hints: Sequence[str] = (), rows: int = 20
) -> Preview:
    """Raises InputError only where the file has no cells to show."""
    table, problem = None, None
    for attempt in (wanted, ()):
        try:
            table = read_table(path, attempt, hints)
            break
        except InputError as error:
            problem = problem or str(error)
    grid = table.grid if table else read_grids(path, hints)[0]
    first = dict(islice(grid.head.items(), rows + (len(table.titles) if table else 0)))
    facts = (grid.name, grid.encoding, grid.separator, grid.sheet, grid.sheets, first)
    if table is None:
        return Preview(*facts, lacking=tuple(wanted), notes=grid.notes, problem=problem)
    lacking = tuple(name for name in wanted if not table.has(name))
    count = len(table.body.lines)
    return Preview(*facts, table.header_lines, table.columns, count, lacking, table.notes, problem)
