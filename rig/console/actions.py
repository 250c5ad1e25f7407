"""The record of who did what in the console: a file of JSON lines that is only appended to."""

import json
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from instruments.errors import InputError

_RECENT_BYTES = 2**18
#: What is done again and again is recorded this often, in seconds.
_AGAIN_AFTER = 3600.0


@dataclass(frozen=True)
class Action:
    """`problem` is empty if it was done. `leaves` is the state that it left a bench in."""

    utc: float
    who: str
    bench: str
    what: str
    problem: str = ""
    leaves: str = ""


class Actions:
    def __init__(self, path: Path, bench: str) -> None:
        self.path = path
        self._bench = bench
        self._lock = threading.Lock()
        self._noted: dict[tuple[str, str], float] = {}

    @contextmanager
    def recording(self, who: str, what: str, leaves: str = "") -> Iterator[None]:
        """What cannot be recorded is not done. What fails is recorded a second time, with why."""
        try:
            action = self._append(Action(time.time(), who, self._bench, what, leaves=leaves))
        except OSError as error:
            raise InputError(
                f"Nothing was done: it cannot be recorded: {error.strerror}."
            ) from None
        try:
            yield
        except Exception as error:
            with suppress(OSError):
                self._append(replace(action, problem=str(error) or repr(error)))
            raise

    def note(self, who: str, what: str, problem: str = "", leaves: str = "") -> None:
        """For what must go ahead even with a full disk."""
        with suppress(OSError):
            self._append(Action(time.time(), who, self._bench, what, problem, leaves))

    def note_repeatable(self, who: str, what: str, is_repeat: bool) -> None:
        """A request can call anything a repeat, so one is left out only if it was recorded."""
        now = time.monotonic()
        with self._lock:
            self._noted = {key: at for key, at in self._noted.items() if now - at < _AGAIN_AFTER}
            if is_repeat and (who, what) in self._noted:
                return
            self._noted[who, what] = now
        self.note(who, what)

    def recent(self) -> list[Action]:
        """Newest first."""
        found: dict[tuple[float, str], Action] = {}
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            file.seek(max(0, self.path.stat().st_size - _RECENT_BYTES))
            for line in file:
                with suppress(ValueError, TypeError):  # the first line may be cut
                    action = Action(**json.loads(line))
                    found[action.utc, action.what] = action
        return list(reversed(found.values()))

    def _append(self, action: Action) -> Action:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self._lock, self.path.open("a", encoding="ascii") as file:
            file.write(json.dumps(asdict(action)) + "\n")
            file.flush()
            os.fsync(file.fileno())
        return action
