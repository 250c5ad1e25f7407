"""Workbooks, in constant memory. Text is always written as text, and a number as a number."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from numbers import Real
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from analysis.rounding import Rounded
from rig import __version__
from rig.reports import cells
from rig.reports.model import (
    SIMULATED,
    Block,
    Figure,
    Heading,
    Listing,
    Missing,
    Picture,
    Report,
    Sheet,
    Table,
    Text,
)

_SHEET_ROWS = 2**20 - 1
_CELL_LENGTH = 32_767

#: Cells, and whether they are a heading.
Line = tuple[Sequence[object], bool]


class Book:
    def __init__(self, book: Any, simulated: bool) -> None:
        self._book = book
        self._simulated = simulated
        self._bold = book.add_format({"bold": True})
        self._formats: dict[tuple[int, str], Any] = {}

    def add_data(self, data: Sheet) -> None:
        """A sheet holds a million rows, so more go on in the next."""
        rows = iter(data.rows())
        ahead: list[Sequence[object]] = []
        while True:
            sheet = self._sheet(data.name)
            sheet.set_column(0, max(0, len(data.header) - 1), 16)
            sheet.freeze_panes(1, 0)
            self._write(sheet, 0, data.header, self._bold)
            for number, row in enumerate(islice(chain(ahead, rows), _SHEET_ROWS), 1):
                self._write(sheet, number, row)
            if not (ahead := list(islice(rows, 1))):
                return

    def add_page(self, name: str, lines: Iterable[Line]) -> None:
        sheet = self._sheet(name)
        sheet.set_column(0, 15, 20)
        for number, (row, is_heading) in enumerate(lines):
            self._write(sheet, number, row, self._bold if is_heading else None)

    def _sheet(self, title: str) -> Any:
        stem = re.sub(r"[\[\]:*?/\\\s]+", " ", cells.text_of(title))[:27].strip("' ") or "sheet"
        taken = {"history", *(sheet.name.lower() for sheet in self._book.worksheets())}
        names = chain([stem], (f"{stem} {n}" for n in range(2, len(taken) + 3)))
        sheet = self._book.add_worksheet(next(n for n in names if n.lower() not in taken))
        sheet.set_footer("&RPage &P of &N")
        if self._simulated:
            sheet.set_header(f"&C{SIMULATED}")
            sheet.set_tab_color("#ffc000")
        return sheet

    def _write(self, sheet: Any, number: int, row: Sequence[object], style: Any = None) -> None:
        for column, cell in enumerate(row):
            if cell is None or (type(cell) is str and not cell):
                continue
            if type(cell) is str:
                _write_text(sheet, number, column, cell, style)
            elif isinstance(cell, bool):
                sheet.write_boolean(number, column, cell)
            elif isinstance(cell, Rounded) and math.isfinite(cell.value):
                sheet.write_number(number, column, cell.value, self._format(cell))
            elif isinstance(cell, float | int | Real):
                if math.isfinite(cell):
                    sheet.write_number(number, column, cell, style)
            else:
                _write_text(sheet, number, column, str(cell), style)

    def _format(self, cell: Rounded) -> Any:
        if (key := (cell.decimals, cell.unit.replace('"', ""))) not in self._formats:
            digits = "General" if cell.decimals < 0 else f"0.{'0' * cell.decimals}".rstrip(".")
            pattern = f'{digits}" {key[1]}"' if key[1] else digits
            self._formats[key] = self._book.add_format({"num_format": pattern})
        return self._formats[key]


def _write_text(sheet: Any, number: int, column: int, text: str, style: Any) -> None:
    text = (text if text.isprintable() else cells.text_of(text))[:_CELL_LENGTH]
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
        sheet.write_rich_string(number, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(number, column, text, style)


@contextmanager
def opened(path: Path, simulated: bool = False) -> Iterator[Book]:
    options = {"constant_memory": True, "use_zip64": True}
    try:
        with path.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
            yield Book(book, simulated)
    except FileCreateError as error:
        raise error.args[0] from error


def write_workbook(report: Report, path: Path) -> None:
    """A sheet for each section, and then the data."""
    banner: list[Line] = [([SIMULATED], True)] if report.simulated else []
    origin: list[Line] = [([f"airrig {__version__}", report.reference], False)]
    with opened(path, report.simulated) as book:
        for section in report.sections:
            head = [*banner, ([report.title], True), *origin, ([], False), ([section.title], True)]
            book.add_page(section.title, chain(head, *map(_lines, section.blocks)))
        for sheet in report.sheets:
            book.add_data(sheet)


def _lines(block: Block) -> Iterator[Line]:
    yield [], False
    match block:
        case Text() | Heading():
            yield [block.text], isinstance(block, Heading)
        case Missing():
            yield [block], True
        case Figure() | Picture():
            yield [f"Figure, in the HTML and PDF reports: {block.caption}"], False
        case Listing():
            yield [block.caption], True
            yield from (([line], False) for line in block.text.splitlines())
        case Table():
            yield from ((row, True) for row in ([block.caption], block.header) if any(row))
            yield from ((row, False) for row in block.rows)
