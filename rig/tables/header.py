"""Finds a table's header among titles, units rows and further rows of headings."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

from instruments.errors import InputError
from rig.tables import cells as cell
from rig.tables.grid import Grid

_MOST_HEADER_ROWS = 10


@dataclass(frozen=True)
class Column:
    """`name` is what airrig calls it, and `headings` what each header row of the file does."""

    number: int
    name: str
    headings: tuple[str, ...]
    unit: str = ""
    is_mapped: bool = False


@dataclass(frozen=True)
class Header:
    lines: tuple[int, ...]
    columns: tuple[Column, ...]


def matching(columns: Sequence[Column], name: str) -> list[int]:
    """The columns that fit `name` best. Case matters only where it tells two apart."""
    if numbered := re.fullmatch(r"#([0-9]{1,5})", name):
        return [n for n, column in enumerate(columns) if column.number == int(numbered[1])]
    key = cell.squeezed(name)
    names = [(column.name,) for column in columns]
    headings = [() if column.is_mapped else column.headings for column in columns]
    for spellings in (names, headings):
        for fold in (str, str.casefold):
            found = [
                n
                for n, texts in enumerate(spellings)
                if any(text and fold(cell.squeezed(text)) == fold(key) for text in texts)
            ]
            if found:
                return found
    return []


def find_header(grid: Grid, wanted: Collection[str]) -> Header | None:
    """The first line that holds the `wanted` columns, or with none wanted the likeliest."""
    if grid.hints.header is not None and grid.hints.header not in grid.head:
        raise grid.error(grid.hints.header, "it is blank or too far down to be the header")
    likely = grid.hints.header or likeliest(grid)
    # A column that is mapped by its number would be found in a title as well.
    by_number = any(heading.startswith("#") for heading in grid.hints.columns.values())
    is_settled = grid.hints.header or by_number or not wanted
    for line in filter(None, [likely] if is_settled else list(grid.head)):
        if line == likely or _holds(_mapped(grid, _header_at(grid, (line,))), wanted):
            header = _mapped(grid, _header_at(grid, (line, *_further_rows(grid, line))))
            if _holds(header, wanted):
                return _spelt_as(header, wanted)
    return None


def not_found(grid: Grid, wanted: Collection[str]) -> InputError:
    line = grid.hints.header or likeliest(grid)
    if not line:
        named = f" {', '.join(wanted)}" if wanted else ""
        return InputError(f"{grid.name}: no line holds the headings{named}. Add them at the top.")
    columns = _mapped(grid, _header_at(grid, (line,))).columns
    lacking = [name for name in wanted if not _holds(Header((), columns), [name])]
    lacking = lacking or [name for name in wanted if name not in (c.name for c in columns)]
    return grid.error(
        line,
        f"the headings lack {', '.join(lacking)}. They are: {listed(columns)}. "
        f"Name a column with --read column.{(lacking or ['NAME'])[0]}=HEADING",
    )


def listed(columns: Sequence[Column]) -> str:
    names = [column.name[:80] for column in columns if column.name]
    return ", ".join(names[:25]) + (f" and {len(names) - 25} more" if len(names) > 25 else "")


def likeliest(grid: Grid) -> int | None:
    """The first of the wide rows of words; in a dated table, of those just above the dates."""
    head = grid.head
    filled = {line: [text for text in cells if text] for line, cells in head.items()}
    widest = max(map(len, filled.values()))

    def is_heading(line: int) -> bool:
        texts = filled[line]
        is_wide = len(texts) >= 0.7 * widest or len(texts) == widest - 1 > 1
        is_comment = texts[0].startswith("# ") and len(head[line]) < widest
        return is_wide and not is_comment and cell.is_word(texts[0]) and not _dated(head[line])

    for line, following in pairwise(head):
        if len(head[line]) >= 0.7 * widest and _dated(head[line]) & _dated(head[following]):
            above = [n for n in reversed(head) if n < line]
            block = takewhile(lambda n: is_heading(n) or not _has_value(head[n]), above)
            if headings := [n for n in block if is_heading(n)]:
                # Facts such as 'Site, Leeds' are as wide as the header of a narrow table.
                titled = [n for n in headings if _names_time(head[n])]
                return min(titled or headings)
            break
    return next(filter(is_heading, head), None)


def _names_time(cells: Sequence[str]) -> bool:
    return any(re.match(r"(?i)dat[eau]|time|day$", text) for text in cells)


def _dated(cells: Sequence[str]) -> set[int]:
    return {n for n, text in enumerate(cells[:8]) if cell.is_date(text)}


def _has_value(cells: Sequence[str]) -> bool:
    return any(map(cell.is_value, cells))


def _further_rows(grid: Grid, first: int) -> list[int]:
    """Rows of words or dashes between the header and the first value."""
    below = [line for line in grid.head if line > first][: _MOST_HEADER_ROWS + 1]
    if not any(_has_value(grid.head[line]) for line in below):
        return []

    def is_heading(line: int) -> bool:
        texts = [text for text in grid.head[line] if text.strip("-=")]
        return all(map(cell.is_word, texts))

    return list(takewhile(is_heading, below))


def _header_at(grid: Grid, lines: tuple[int, ...]) -> Header:
    rows, columns = [grid.head[line] for line in lines], []
    for n in range(max(map(len, rows))):
        headings = tuple(" ".join(row[n].split()) if n < len(row) else "" for row in rows)
        name, unit = cell.split_unit(next(filter(None, headings), ""))
        unit = unit or next((text.strip("()[]") for text in headings[1:] if cell.is_unit(text)), "")
        name = re.sub(r"^([A-Za-z]{1,3})[ _-](\d+)$", r"\1\2", name.removeprefix("# "))
        columns.append(Column(n + 1, name, headings, cell.plain_letters(unit)))
    return Header(lines, tuple(columns))


def _mapped(grid: Grid, header: Header) -> Header:
    columns = list(header.columns)
    for name, heading in grid.hints.columns.items():
        if len(found := matching(header.columns, heading)) != 1:
            continue
        for n, column in enumerate(columns):
            if cell.squeezed(column.name) == cell.squeezed(name) and not column.is_mapped:
                columns[n] = replace(column, name=f"{column.name} (not used)", is_mapped=True)
        columns[found[0]] = replace(columns[found[0]], name=name, is_mapped=True)
    return replace(header, columns=tuple(columns))


def _holds(header: Header, wanted: Collection[str]) -> bool:
    found = [matching(header.columns, name) for name in wanted]
    return all(found) and len({n for some in found for n in some}) >= len(found)


def _spelt_as(header: Header, wanted: Collection[str]) -> Header:
    columns = list(header.columns)
    for name in wanted:
        if len(found := matching(header.columns, name)) == 1:
            columns[found[0]] = replace(columns[found[0]], name=name)
    return replace(header, columns=tuple(columns))
