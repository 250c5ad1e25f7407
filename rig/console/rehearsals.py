"""Rehearsals, which the console carries out itself so that they need not wait for the bench."""

import threading
from concurrent.futures import Future

from procedures.engine.prompts import Command, Order
from rig.files.job import Job
from rig.running.runner import Runner
from rig.running.shift import Active
from rig.storage.database import Database
from rig.storage.locks import BusyError

MOST_AT_ONCE = 2


class _Herald:
    def __init__(self) -> None:
        self.number: Future[int] = Future()

    def attach(self, active: Active) -> None:
        self.number.set_result(active.run.id)


class Rehearsals:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._threads: list[threading.Thread] = []
        self._is_closed = False
        self._lock = threading.Lock()

    def start(self, job: Job, who: str) -> int:
        """Returns the run's number as soon as it has one."""
        herald = _Herald()
        runner = Runner(self._database, who, [herald], supervisors=[self._next_order])

        def rehearse() -> None:
            try:
                runner.start(job)
            except Exception as error:
                if herald.number.done():
                    raise
                herald.number.set_exception(error)

        with self._lock:
            self._threads = [thread for thread in self._threads if thread.is_alive()]
            if len(self._threads) >= MOST_AT_ONCE:
                raise BusyError(f"{MOST_AT_ONCE} rehearsals are going on. Wait, or abort one.")
            self._threads.append(threading.Thread(target=rehearse, name="rehearsal"))
            self._threads[-1].start()
        return herald.number.result()

    def close(self) -> None:
        self._is_closed = True
        for thread in self._threads:
            thread.join()

    def _next_order(self) -> Order | None:
        return Order(Command.STOP, "the console's shutdown") if self._is_closed else None
