"""A report as a paginated PDF. Typst sets it, from data: no text of the report is ever markup."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import matplotlib
import typst

from instruments.errors import InputError
from rig import __version__
from rig.reports import cells
from rig.reports.columns import fit, pieces
from rig.reports.drawing import as_svg
from rig.reports.model import (
    SIMULATED,
    Block,
    Figure,
    Heading,
    Listing,
    Missing,
    Picture,
    Report,
    Table,
    Text,
)

_TEMPLATE = Path(__file__).with_name("templates") / "report.typ"
#: DejaVu comes with matplotlib, so a report looks the same on every PC.
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
#: The longest word that a line of running text, and of the title, is sure to hold.
_LINE, _TITLE_LINE = 55, 22
#: A row with a cell longer than this may be split between pages.
_LONG_CELL = 300


def as_pdf(report: Report) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "report.json").write_text(json.dumps(_Layout(folder).of(report)))
        (folder / "report.typ").write_bytes(_TEMPLATE.read_bytes())
        try:
            return typst.compile(str(folder / "report.typ"), root=name, font_paths=[str(_FONTS)])
        except typst.TypstError as error:
            raise InputError(f"the PDF cannot be set: {error}. Check its pictures.") from error


def _words(text: object, longest: int = _LINE) -> str | list[str]:
    return pieces(cells.text_of(text), longest)


class _Layout:
    """Turns a report into what the template reads, and puts its pictures into `folder`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = 0

    def of(self, report: Report) -> dict[str, Any]:
        title = cells.text_of(report.title)
        footer = f"{title[:90]} · airrig {__version__}\n{cells.text_of(report.reference)[:220]}"
        return {
            "title": title,
            "heading": _words(title, _TITLE_LINE),
            "banner": SIMULATED if report.simulated else "",
            "footer": footer.strip(),
            "logo": report.logo and self._file(report.logo.content, report.logo.kind),
            "sections": [
                {"title": _words(s.title, 35), "blocks": list(map(self._block, s.blocks))}
                for s in report.sections
            ],
            "attachments": [
                {"name": name, "file": self._file(content, "bin")}
                for name, content in _named(report).items()
            ],
        }

    def _file(self, content: bytes, suffix: str) -> str:
        self._files += 1
        (self._folder / (name := f"{self._files}.{suffix}")).write_bytes(content)
        return name

    def _block(self, block: Block) -> dict[str, Any]:
        found = {"kind": type(block).__name__, "caption": _words(getattr(block, "caption", ""))}
        match block:
            case Text() | Heading():
                return found | {"text": _words(block.text)}
            case Missing():
                return found | {"text": _words(block)}
            case Listing():
                return found | {"text": _words(block.text.expandtabs(4).rstrip(), 110)}
            case Figure():
                return found | {"file": self._file(as_svg(block), "svg")}
            case Picture():
                return found | {"file": self._file(block.content, block.kind)}
            case Table():
                return found | _table(block)


def _named(report: Report) -> dict[str, bytes]:
    """The attachments under names that differ, and that Typst does not take for paths."""
    named: dict[str, bytes] = {}
    for file in report.attachments:
        name = re.sub(r"[\\/:]|^\.*$", "_", cells.text_of(file.name))
        named[f"{len(named) + 1} {name}" if name in named else name] = file.content
    return named


def _table(table: Table) -> dict[str, Any]:
    count = cells.column_count(table)
    header = [*map(cells.text_of, table.header), *[""] * count][: count if table.header else 0]
    rows = [[*row, *[""] * (count - len(row))] for row in table.rows]
    numbers = cells.number_columns(table)
    texts = [list(map(cells.text_of, row)) for row in rows]
    layout = fit(header, texts, numbers)
    return {
        "size": layout.size,
        "widths": layout.widths,
        "numbers": numbers,
        "header": [layout.broken(text, n) for n, text in enumerate(header)],
        "cells": [
            (cells.style_of(cell), layout.broken(text, n), len(text) > _LONG_CELL)
            for row, its_texts in zip(rows, texts, strict=True)
            for n, (cell, text) in enumerate(zip(row, its_texts, strict=True))
        ],
    }
