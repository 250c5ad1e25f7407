"""Answers from standard input. A line that is late for a hold never answers the next prompt."""

import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from procedures.engine.prompts import Prompt
from rig.running.answering import could_answer_a_hold

#: In this time, in seconds, the lines that wait in a pipe or a file are read.
_READ_AHEAD = 0.1


class Keyboard:
    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._typed: deque[str] = deque()
        self._reader: threading.Thread | None = None
        #: Whether the lines were written before the open hold, and so are for later prompts.
        self._is_ahead = False
        #: Whether a yes or no for a hold that is over may still come.
        self._expects_late = False

    def begin(self, prompt: Prompt) -> None:
        """Before a prompt is shown."""
        is_person = bool(sys.stdin and sys.stdin.isatty())
        if self._reader is None and sys.stdin:
            self._reader = threading.Thread(target=self._read, name="keyboard", daemon=True)
            self._reader.start()
        if self._reader and prompt.waits is not None:
            self._reader.join(_READ_AHEAD)
        while self._expects_late and self._typed and could_answer_a_hold(self._typed[0]):
            self._drop_late(self._typed.popleft())
        if is_person:
            self._typed.clear()  # what was typed before the question is no answer to it
        self._is_ahead = prompt.waits is not None and bool(self._typed)

    def miss_hold(self) -> None:
        """The hold has ended without an answer."""
        self._expects_late = not self._is_ahead

    def line(self) -> str | None:
        if self._is_ahead or not self._typed:
            return None
        text = self._typed.popleft()
        if self._expects_late and could_answer_a_hold(text):
            self._drop_late(text)
            self._expects_late = False
            self._tell("If it was meant for the question that is open now, type it again.")
            return None
        self._expects_late &= not text
        return text

    def _drop_late(self, text: str) -> None:
        self._tell(f"'{text}' is not used: it may be meant for the hold, which is over.")
        self._expects_late = bool(self._typed)

    def _read(self) -> None:
        # Unbuffered, because Python cannot exit while a thread holds the buffer of stdin.
        with (
            suppress(OSError, ValueError),
            open(sys.stdin.fileno(), "rb", 0, closefd=False) as keys,
        ):
            for line in keys:
                self._typed.append(line.decode(errors="replace").strip())
