"""The one clock that procedures are handed."""

import time
from typing import Protocol


class Clock(Protocol):
    """Durations come from `monotonic`; `utc` only stamps records."""

    def monotonic(self) -> float:
        """Seconds from an arbitrary origin, never stepped."""

    def utc(self) -> float:
        """Seconds since 1970-01-01 UTC."""

    def wait(self, until: float) -> None:
        """Let time pass towards a monotonic instant. It may return early."""


class SystemClock:
    """Real time. Waits are short, so that a key press or a command is seen promptly."""

    LONGEST_WAIT = 0.2

    def monotonic(self) -> float:
        return time.monotonic()

    def utc(self) -> float:
        return time.time()

    def wait(self, until: float) -> None:
        time.sleep(max(0.0, min(until - time.monotonic(), self.LONGEST_WAIT)))
