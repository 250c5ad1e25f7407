"""Reads a report back, in each of its formats."""

import re
from html.parser import HTMLParser

import openpyxl
import pypdf


class Page(HTMLParser):
    """`rows` are those of all its tables, and `tags` every element that it has."""

    def __init__(self, path):
        super().__init__()
        self.rows, self.tags, self.text, self._cell = [], set(), "", False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._cell = True

    def handle_endtag(self, tag):
        self._cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._cell:
            self.rows[-1][-1] += data


def pdf_pages(path):
    """The text of each page, with all white space as single spaces."""
    return [re.sub(r"\s+", " ", page.extract_text()) for page in pypdf.PdfReader(path).pages]


def sheets(path):
    """Rows by sheet. No cell may be a formula."""
    book = openpyxl.load_workbook(path)
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    return {sheet.title: list(sheet.values) for sheet in book}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
