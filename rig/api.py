"""airrig from Python, for notebooks and scripts. docs/python-api.md describes it."""

import contextlib
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import pandas as pd

from instruments.errors import InputError
from rig.files.details import Details
from rig.reports import export, traces
from rig.reports.run_report import run_report
from rig.reports.wording import run_document
from rig.reports.write import write_report
from rig.running.stored import StoredRun
from rig.running.tracing import trace
from rig.storage import records, runs, verifying
from rig.storage.database import Database

__all__ = ["InputError", "Records", "evaluate", "open_database"]

FilePath = str | Path


class Records:
    """An open database. Nothing here revises a run."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def runs(self) -> pd.DataFrame:
        """One row a run, with the keys of `airrig runs --json`."""
        return pd.DataFrame([run_document(run) for run in runs.listing(self.database)])

    def readings(
        self, run: int, role: str | None = None, channel: str | None = None
    ) -> pd.DataFrame:
        """With the columns of `airrig export`. Flagged and excluded ones are there, and marked."""
        at = export.COLUMNS.index("role")
        rows = export.reading_rows(self.database, runs.get(self.database, run))
        chosen = [row for row in rows if role in (None, row[at]) and channel in (None, row[at + 1])]
        kinds = {"value": float, "superseded": bool, "simulated": bool}
        return _frame(chosen, export.COLUMNS).astype(kinds)

    def events(self, run: int) -> pd.DataFrame:
        sheet = export.events_sheet(records.events(self.database, runs.get(self.database, run).id))
        return _frame(list(sheet.rows()), sheet.header)

    def results(self, run: int) -> pd.DataFrame:
        """The checks that count now, as in `airrig show --json`, each with its `evidence`."""
        found = runs.get(self.database, run)
        return pd.DataFrame(run_document(found, records.results(self.database, run))["checks"])

    def trace(self, run: int, result: int) -> pd.DataFrame:
        """The readings behind the result with this number."""
        found = runs.get(self.database, run)
        sheet = traces.sheet(trace(StoredRun(self.database, found), result), found.inputs.simulated)
        return _frame(list(sheet.rows()), sheet.header)

    def verify(self) -> list[str]:
        """What no longer matches its hash. Empty if the record is intact."""
        audits = verifying.verify(self.database)
        return [f"{audit.subject}: {finding}" for audit in audits for finding in audit.findings]

    def report(self, run: int, path: FilePath, details: FilePath | None = None) -> None:
        """Write a run's report as .html, .pdf or .xlsx."""
        written = Details.read(Path(details) if details else None)
        write_report(run_report(self.database, runs.get(self.database, run), written), Path(path))


def open_database(target: FilePath | None = None) -> Records:
    """A path or a URL. Without one, `AIRRIG_DB`, else `airrig.db`. It is never created."""
    return Records(Database(target))


def evaluate(kind: str, *files: FilePath, **options: object) -> dict[str, Any]:
    """The document that `airrig evaluate KIND FILE… --json` prints.

    Options are the command's, as `reference_lab="G"`. A list repeats one, and True is a flag.
    It goes through the command, so that the two cannot differ. A verdict of fail raises nothing.
    """
    from rig.cli.app import app

    words = ["evaluate", kind, "--json"]
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        for item in value if isinstance(value, list | tuple) else [value]:
            if item is not None and item is not False:
                words.append(flag if item is True else f"{flag}={item}")
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            app([*words, "--", *map(str, files)], prog_name="airrig", standalone_mode=False)
        except Exception as error:
            if usage := getattr(error, "format_message", None):  # an unknown or a bad option
                raise InputError(usage()) from error
            raise
    return dict(json.loads(printed.getvalue()))


def _frame(rows: Sequence[Sequence[object]], columns: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=list(columns))
    frame["time_utc"] = pd.to_datetime(frame["time_utc"], utc=True, format="ISO8601")
    return frame
