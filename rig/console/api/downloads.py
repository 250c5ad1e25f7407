"""Reports and data files, which are written when they are asked for."""

import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from rig.console.door import Refused
from rig.reports.model import Report

#: Each holds one of the server's threads, and the stop must always find a free one.
MOST_AT_ONCE = 4
_PLACES = threading.BoundedSemaphore(MOST_AT_ONCE)
#: A long run's report takes much memory.
_ONE_REPORT = threading.Lock()


def download(name: str, write: Callable[[Path], None]) -> FileResponse:
    """As an attachment, so that it is never shown as a page of the console."""
    folder = tempfile.mkdtemp(prefix="airrig-")
    try:
        _in_turn(write, Path(folder, name))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    tidy = BackgroundTask(shutil.rmtree, folder, ignore_errors=True)
    return FileResponse(Path(folder, name), filename=name, background=tidy)


def report_download(name: str, report: Callable[[], Report]) -> FileResponse:
    from rig.reports.write import write_report

    def write(path: Path) -> None:
        with _ONE_REPORT:
            write_report(report(), path)

    return download(name, write)


def _in_turn(write: Callable[[Path], None], path: Path) -> None:
    if not _PLACES.acquire(blocking=False):
        raise Refused(429, f"{MOST_AT_ONCE} files are being written. Try again when one is done.")
    try:
        write(path)
    finally:
        _PLACES.release()
