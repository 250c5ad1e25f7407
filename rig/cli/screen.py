"""Messages and the progress bar, written from a thread of their own.

Ctrl-S, a selection in a Windows console or a full pipe blocks whoever writes. That must never be
the thread that polls the bench.
"""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from rig.cli.output import errors, printable, tell

_MOST_WAITING = 1000
_FLUSH_TAKES = 5.0


class Screen:
    def __init__(self) -> None:
        self.has_bar = errors.is_terminal
        self._waiting: deque[Callable[[], None]] = deque(maxlen=_MOST_WAITING)
        self._lock = threading.Lock()
        self._writer: threading.Thread | None = None
        self._bar = Progress(
            TextColumn("{task.description:.60}", markup=False),
            BarColumn(20),
            TaskProgressColumn(),
            TextColumn("ends {task.fields[end]}", markup=False),
            console=errors,
            transient=True,
            auto_refresh=False,
        )
        self._task = self._bar.add_task("", total=1.0, end="")

    def tell(self, text: str, style: str | None = None) -> None:
        self._post(partial(tell, text, style))

    def progress(self, doing: str, fraction: float, end: str) -> None:
        if not self._waiting:
            self._bar.update(self._task, description=printable(doing), completed=fraction, end=end)
            self._post(self._bar.start)
            self._post(self._bar.refresh)

    def hide_bar(self) -> None:
        if self.has_bar:
            self._post(self._bar.stop)

    def flush(self) -> None:
        if writer := self._writer:
            writer.join(_FLUSH_TAKES)

    def _post(self, write: Callable[[], None]) -> None:
        with self._lock:
            self._waiting.append(write)
            if self._writer is None:
                self._writer = threading.Thread(target=self._write, name="screen", daemon=True)
                self._writer.start()

    def _write(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._writer = None
                    return
                write = self._waiting.popleft()
            with suppress(OSError, ValueError, SystemExit):  # the terminal has gone away
                write()
