"""The replies that several routes share. Runs and checks have the keys of `airrig show --json`."""

import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fastapi.responses import FileResponse
from pydantic import BaseModel
from starlette.background import BackgroundTask

from analysis.verdicts import Verdict
from rig.storage.runs import Status

# matplotlib's settings are global.
_DRAWING = threading.Lock()


class Body(BaseModel, extra="forbid", allow_inf_nan=False):
    pass


class Told(BaseModel):
    message: str
    run: int | None = None


class Problem(BaseModel):
    error: str


class CheckShape(BaseModel, extra="allow"):
    clause: str
    device: str
    quantity: str
    value: float | None
    unit: str
    limit: float | None
    verdict: Verdict
    reason: str


class RunShape(BaseModel, extra="allow"):
    run: int
    status: Status
    verdict: Verdict
    simulated: bool
    readings: int
    reason: str
    bench: str
    sequence: str
    operator: str
    started: str | None
    now: dict[str, Any] | None


class RunWithChecks(RunShape):
    checks: list[CheckShape]


def download(name: str, write: Callable[[Path], None]) -> FileResponse:
    """As an attachment, so that it is never shown as a page of the console."""
    folder = tempfile.mkdtemp(prefix="airrig-")
    try:
        write(Path(folder, name))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    tidy = BackgroundTask(shutil.rmtree, folder, ignore_errors=True)
    return FileResponse(Path(folder, name), filename=name, background=tidy)


def report_download(name: str, report: Callable[[], Any]) -> FileResponse:
    from rig.reports.write import write_report

    with _DRAWING:
        return download(name, lambda path: write_report(report(), path))
