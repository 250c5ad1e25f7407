"""Writes a report in the format that its file name asks for."""

from pathlib import Path

from rig.files.output import format_of, replacing
from rig.reports.model import Report

FORMATS = (".html",)


def write_report(report: Report, path: Path) -> None:
    from rig.reports.html import as_html  # matplotlib is slow to import

    format_of(path, FORMATS)
    with replacing(path) as partial:
        partial.write_text(as_html(report), encoding="utf-8")
