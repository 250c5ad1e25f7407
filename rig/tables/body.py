"""The rows under a header, without blank rows, comments, repeated headers and footers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig.tables import cells as cell
from rig.tables.columns import Texts, begins_with, string, tokenize
from rig.tables.grid import Grid
from rig.tables.header import Header
from rig.tables.workbook import MOST_CELLS

Lines = NDArray[np.int64]

#: From this many characters on, a file is cut into cells as arrays.
LONG = 200_000
_MOST_FOOTER_ROWS = 50
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|mean|average|avg|mittelwert|median|min|minimum|max|maximum|count"
    r"|std\.? ?dev|sd|data capture|end|end of \w+)\s*:?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Body:
    """`columns` hold cells that may still be padded. `left_out` gives each other line's reason."""

    lines: Lines
    columns: Sequence[Texts]
    left_out: dict[int, str]

    def row(self, position: int) -> list[str]:
        return [cell.tidy(string(column[position])) for column in self.columns]


def read_body(grid: Grid, header: Header) -> Body:
    raw = _tokenized(grid, header) or _from_rows(grid, header)
    keep = ~np.logical_and.reduce([begins_with(column, "") for column in raw.columns])
    padded = np.logical_or.reduce([begins_with(raw.columns[0], space) for space in " \t"])
    for column in raw.columns if padded.any() else ():
        stripped = np.char.strip(column[padded].astype(str if column.dtype == object else bytes))
        padded[padded] = np.char.str_len(stripped) == 0
    keep &= ~padded
    reasons = _interruptions(grid, header, raw)
    keep[list(reasons)] = False
    reasons |= _footer(raw, np.flatnonzero(keep))
    keep[list(reasons)] = False
    width = max(column.number for column in header.columns if column.name)
    for column in raw.columns[len(header.columns) :]:
        for position in np.flatnonzero(keep & ~begins_with(column, "")).tolist():
            if text := cell.tidy(string(column[position])):
                raise grid.error(
                    raw.lines[position],
                    f"'{text[:40]}' lies beyond the {width} headings. If the separator also "
                    "stands inside a cell, as a decimal comma does, put that cell in quotes",
                )
    left_out = {int(raw.lines[position]): reasons[position] for position in sorted(reasons)}
    rows = slice(None) if keep.all() else keep
    return Body(raw.lines[rows], [c[rows] for c in raw.columns[: len(header.columns)]], left_out)


def _from_rows(grid: Grid, header: Header) -> Body:
    rows = {line: cells for line, cells in grid.rows.items() if line > header.lines[-1]}
    width = max([len(header.columns), *map(len, rows.values())])
    if len(rows) * width > MOST_CELLS:
        raise grid.error(max(rows), f"the table spans more than the limit of {MOST_CELLS:,} cells")
    table = np.full((len(rows), width), "", dtype=object)
    for position, cells in enumerate(rows.values()):
        table[position, : len(cells)] = cells
    return Body(np.array(list(rows), dtype=np.int64), list(table.T), {})


def _tokenized(grid: Grid, header: Header) -> Body | None:
    """None for a short file, and wherever only `Grid.rows` can tell the line of a cell."""
    text, separator = grid.content, grid.separator or " "
    if not isinstance(text, str) or len(text) < LONG or " " in separator or not separator.isascii():
        return None
    start = 0
    for _ in range(header.lines[-1]):
        start = text.find("\n", start) + 1 or len(text)
    if any("\n" in heading for heading in grid.head[header.lines[-1]]):
        return None
    if not (columns := tokenize(text, start, separator, MOST_CELLS)):
        return None
    count = len(columns[0])
    columns += [np.zeros(count, dtype="S8")] * (len(header.columns) - len(columns))
    return Body(np.arange(count, dtype=np.int64) + header.lines[-1] + 1, columns, {})


def _interruptions(grid: Grid, header: Header, raw: Body) -> dict[int, str]:
    """Comments, and the titles and headers of further files that were appended to the first."""
    above = {line: cells for line, cells in grid.head.items() if line <= header.lines[-1]}
    first, reasons = raw.columns[0], {}
    for position in np.flatnonzero(begins_with(first, "#")).tolist():
        if string(first[position]).startswith(("# ", "##")) or not any(raw.row(position)[1:]):
            reasons[position] = "a comment"
    headings = [_trimmed(above[line]) for line in header.lines]
    titles = [cells for line, cells in above.items() if line < header.lines[0]]
    at, heading = next((n, text) for n, text in enumerate(headings[0]) if text)
    similar = np.flatnonzero(begins_with(raw.columns[at], heading[0]))
    found = raw.columns[at][similar].tolist()
    for position in (
        n for n, text in zip(similar.tolist(), found, strict=True) if heading in string(text)
    ):
        if _trimmed(raw.row(position)) != headings[0]:
            continue
        for n in range(position, min(position + len(headings), len(first))):
            if _trimmed(raw.row(n)) in headings:
                reasons[n] = "the header again"
        span = header.lines[0] - min(above)
        for n in range(max(0, position - span), position):
            row = _trimmed(raw.row(n))
            if row and any(len(row) == len(_trimmed(t)) and row[0] == t[0] for t in titles):
                reasons[n] = "a title again"
    return reasons


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((n + 1 for n, text in enumerate(cells) if text), default=0)]


def _footer(raw: Body, positions: Lines) -> dict[int, str]:
    reasons: dict[int, str] = {}
    if not len(positions):
        return reasons
    usual = raw.row(positions[0])
    for position in positions[:0:-1][:_MOST_FOOTER_ROWS].tolist():
        row = raw.row(position)
        if not (texts := [text for text in row if text]):
            continue
        is_prose = cell.is_word(texts[0]) and (
            len(texts) == 1
            or (" " in texts[0] and all(map(cell.is_word, texts)))
            or (cell.is_value(usual[0]) and bool(row[0]) and len(texts) == 2 < len(usual))
        )
        # A site or a laboratory may be called SD or Max, but then it has a date or further rows.
        is_summary = _SUMMARY.fullmatch(texts[0]) and not (
            texts[0] in raw.row(position - 1)
            or (any(map(cell.is_date, texts)) and cell.is_word(usual[0]) and len(texts) > 2)
        )
        if not is_prose and not is_summary:
            break
        reasons[position] = f"a footer ('{texts[0][:40]}')"
    return reasons
