"""A clock that jumps to whatever instant it is asked to wait for."""

import time
from collections.abc import Callable

_NAP = 0.05


class JumpClock:
    """With a `speed` it runs that many times faster than real time instead."""

    def __init__(self, start_utc: float, seconds: float = 0.0, speed: float | None = None) -> None:
        self.start_utc = start_utc
        self.seconds = seconds
        self.speed = speed
        #: While a real person is awaited, jumping would fill the database with years of waiting.
        self.awaits_person: Callable[[], bool] = lambda: False

    def monotonic(self) -> float:
        return self.seconds

    def utc(self) -> float:
        return self.start_utc + self.seconds

    def wait(self, until: float) -> None:
        if until <= self.seconds:
            return
        if speed := self.speed or (1.0 if self.awaits_person() else None):
            until = min(until, self.seconds + _NAP * speed)
            time.sleep((until - self.seconds) / speed)
        self.seconds = until
