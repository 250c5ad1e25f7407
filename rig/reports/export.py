"""A run's readings as CSV or as a workbook, in constant memory."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from itertools import islice
from pathlib import Path

import xlsxwriter

from procedures.engine.progress import Progress
from rig.files.output import format_of, replacing
from rig.storage import records
from rig.storage.database import Database
from rig.storage.runs import Run

COLUMNS = (
    *("time_utc", "elapsed_s", "test", "step", "role", "channel", "value", "unit"),
    *("flags", "status", "superseded", "excluded", "simulated"),
)
_SHEET_ROWS = 2**20 - 1

Row = Sequence[str | float | None]


@lru_cache(maxsize=16)
def _time(utc: float) -> str:
    return datetime.fromtimestamp(utc, UTC).isoformat(timespec="milliseconds")


def reading_rows(database: Database, run: Run) -> Iterator[Row]:
    """In the order of `COLUMNS`."""
    channels = records.channels(database, run.id)
    progress = Progress(records.events(database, run.id))
    steps = {a.number: (a.test, a.name, int(a.superseded)) for a in progress.attempts}
    simulated = int(run.inputs.simulated)
    for _, step, _, channel, elapsed, utc, value, flags, status in records.all_readings(
        database, run
    ):
        (role, name, unit), (test, title, superseded) = (
            channels[channel],
            steps.get(step, (0, "", 0)),
        )
        excluded = next(
            (x.reason for x in progress.exclusions if x.covers(role, name, elapsed)), ""
        )
        what = (role, name, value, unit, flags, status)
        yield _time(utc), round(elapsed, 3), test, title, *what, superseded, excluded, simulated


def export(database: Database, run: Run, path: Path) -> None:
    write = _write_csv if format_of(path, (".csv", ".xlsx")) == ".csv" else _write_workbook
    with replacing(path) as partial:
        write(partial, reading_rows(database, run))


def as_text(cell: str | float | None) -> str | float | None:
    """A spreadsheet would take CSV text that begins like a formula for one."""
    return f"'{cell}" if isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") else cell


def _write_csv(path: Path, rows: Iterable[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS)
        writer.writerows(map(as_text, row) for row in rows)


def _write_workbook(path: Path, rows: Iterator[Row]) -> None:
    """A sheet holds a million rows, so a long run goes on in the next."""
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options | {"use_zip64": True}) as book:
        count = _SHEET_ROWS
        while count == _SHEET_ROWS:
            number = len(book.worksheets()) + 1
            sheet = book.add_worksheet("readings" if number == 1 else f"readings {number}")
            sheet.write_row(0, 0, COLUMNS)
            sheet.freeze_panes(1, 0)
            count = 0
            for count, row in enumerate(islice(rows, _SHEET_ROWS), 1):
                for column, cell in enumerate(row):
                    if cell and isinstance(cell, str):  # `write` would make {=…} a formula
                        sheet.write_string(count, column, cell)
                    elif cell not in ("", None):
                        sheet.write_number(count, column, cell)
