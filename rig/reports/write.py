"""Writes a report in the format that its file name asks for."""

from pathlib import Path

from rig.files.output import format_of, replacing
from rig.reports.model import Report

FORMATS = (".html", ".pdf", ".xlsx")


def write_report(report: Report, path: Path) -> None:
    """Whole or not at all. The writers are slow to import, so only the one needed is."""
    suffix = format_of(path, FORMATS)
    with replacing(path) as partial:
        if suffix == ".html":
            from rig.reports.html import as_html

            partial.write_text(as_html(report), encoding="utf-8")
        elif suffix == ".pdf":
            from rig.reports.pdf import as_pdf

            partial.write_bytes(as_pdf(report))
        else:
            from rig.reports.workbook import write_workbook

            write_workbook(report, partial)
