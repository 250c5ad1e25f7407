"""Two ways to poll a set of roles: side by side in real time, in turn when the clock jumps."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Protocol, TypeVar

Result = TypeVar("Result")


class Poller(Protocol[Result]):
    def run(self, jobs: Mapping[str, Callable[[], Result]], budget: float) -> list[Result]:
        """Start one job per role, and return the results that are in after `budget` seconds."""

    def is_busy(self, role: str) -> bool: ...

    def finish(self) -> list[Result]:
        """The results that were still outstanding."""


class InTurn(Poller[Result]):
    """For a clock that stands still meanwhile: nobody is delayed, and the order is repeatable."""

    def run(self, jobs: Mapping[str, Callable[[], Result]], budget: float) -> list[Result]:
        return [job() for job in jobs.values()]

    def is_busy(self, role: str) -> bool:
        return False

    def finish(self) -> list[Result]:
        return []


class SideBySide(Poller[Result]):
    """A thread per role, so that a hung instrument misses its own cycles and nobody else's."""

    def __init__(self, roles: int) -> None:
        self._threads = ThreadPoolExecutor(roles, thread_name_prefix="poll")
        self._running: dict[str, Future[Result]] = {}

    def run(self, jobs: Mapping[str, Callable[[], Result]], budget: float) -> list[Result]:
        results = self._collect()
        started = {
            role: self._threads.submit(job)
            for role, job in jobs.items()
            if role not in self._running
        }
        self._running |= started
        wait(started.values(), budget)
        return results + self._collect()

    def is_busy(self, role: str) -> bool:
        return role in self._running

    def finish(self) -> list[Result]:
        wait(self._running.values())
        return self._collect()

    def _collect(self) -> list[Result]:
        done = [role for role, future in self._running.items() if future.done()]
        return [self._running.pop(role).result() for role in done]
