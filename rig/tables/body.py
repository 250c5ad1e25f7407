"""The rows under a header, without blank rows, comments, repeated headers and footers."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig.tables import cells as cell
from rig.tables.grid import Grid
from rig.tables.header import Header
from rig.tables.workbook import MOST_CELLS

Texts = NDArray[np.object_]
Lines = NDArray[np.int64]

#: From this many characters on, pandas' tokenizer repays its import.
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
        return [cell.tidy(column[position]) for column in self.columns]


def read_body(grid: Grid, header: Header) -> Body:
    raw = _tokenized(grid, header) or _from_rows(grid, header)
    keep = np.zeros(len(raw.lines), dtype=bool)
    for column in raw.columns:
        open_rows = np.flatnonzero(~keep)
        keep[open_rows] = column[open_rows].astype("U12") != ""
    reasons = _interruptions(grid, header, raw)
    keep[list(reasons)] = False
    reasons |= _footer(raw, np.flatnonzero(keep))
    keep[list(reasons)] = False
    for position in np.flatnonzero(raw.columns[0].astype("U1") == " ").tolist():
        keep[position] &= any(raw.row(position))
    width = max(column.number for column in header.columns if column.name)
    for column in raw.columns[len(header.columns) :]:
        for position in np.flatnonzero(keep & (column != "")).tolist():
            if text := cell.tidy(column[position]):
                raise grid.error(
                    raw.lines[position],
                    f"'{text[:40]}' lies beyond the {width} headings. If the separator also "
                    "stands inside a cell, as a decimal comma does, put that cell in quotes",
                )
    left_out = {int(raw.lines[position]): reasons[position] for position in sorted(reasons)}
    return Body(raw.lines[keep], [c[keep] for c in raw.columns[: len(header.columns)]], left_out)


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
    import pandas as pd

    start = 0
    for _ in range(header.lines[-1]):
        start = text.find("\n", start) + 1 or len(text)
    data = text[start:].encode()
    count = data.count(b"\n") + (not data.endswith(b"\n"))
    width = max(len(cells) for line, cells in grid.head.items() if line >= header.lines[0])
    if count * width > MOST_CELLS:
        raise grid.error(count, f"the table spans more than the limit of {MOST_CELLS:,} cells")
    try:
        frame = pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            header=None,
            names=list(range(width)),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    if len(frame) != count or not isinstance(frame.index, pd.RangeIndex):
        return None
    lines = np.arange(count, dtype=np.int64) + header.lines[-1] + 1
    return Body(lines, [frame[n].to_numpy() for n in range(width)], {})


def _interruptions(grid: Grid, header: Header, raw: Body) -> dict[int, str]:
    """Comments, and the titles and headers of further files that were appended to the first."""
    above = {line: cells for line, cells in grid.head.items() if line <= header.lines[-1]}
    first, reasons = raw.columns[0], {}
    initials = first.astype("U1")
    for position in np.flatnonzero(initials == "#").tolist():
        if first[position].startswith(("# ", "##")) or not any(raw.row(position)[1:]):
            reasons[position] = "a comment"
    headings = [_trimmed(above[line]) for line in header.lines]
    titles = [cells for line, cells in above.items() if line < header.lines[0]]
    similar = np.flatnonzero(initials == headings[0][0][:1])
    for position in similar[first[similar].astype("U4") == headings[0][0][:4]].tolist():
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
        if not is_prose and not _SUMMARY.fullmatch(texts[0]):
            break
        reasons[position] = f"a footer ('{texts[0][:40]}')"
    return reasons
