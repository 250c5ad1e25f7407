"""Reading and setting instruments while no run has the bench."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from instruments.bench import Bench, SafeResult
from instruments.config.bench_file import BenchFile
from instruments.errors import InputError, InstrumentError, LimitError, unknown
from instruments.options import parse_setting
from mock_hardware.clock import JumpClock
from rig.files.scenario import Scenario
from rig.running.contact import Contact, contact
from rig.running.stage import Stage, staged
from rig.storage import runs
from rig.storage.database import Database
from rig.storage.locks import BusyError


def setpoint(file: BenchFile, role: str, setting: str, text: str) -> float:
    """The value, if the role may be set so from here."""
    if role not in file.roles:
        raise InputError(unknown("role", role, file.roles))
    spec = file.roles[role]
    if setting not in spec.settings:
        raise InputError(unknown(f"setting of {role}", setting, spec.settings))
    if not spec.resource:
        raise InputError(f"{role} has no connection of its own, so it cannot be set from here.")
    try:
        value = parse_setting(setting, text)
        spec.check_setpoint(setting, value)
    except (ValueError, LimitError) as error:
        raise InputError(f"{error}.") from error
    return value


class ByHand:
    """A real bench is let go after each use, so that the worker never waits for the console."""

    def __init__(self, database: Database, simulate: bool) -> None:
        self._database = database
        self._simulate = simulate
        self._lock = threading.Lock()
        self._stack = ExitStack()
        self._simulated: tuple[BenchFile, Stage, float] | None = None

    def close(self) -> None:
        self._stack.close()

    def read(self, file: BenchFile, role: str | None) -> list[Contact]:
        if role is not None and role not in file.roles:
            raise InputError(unknown("role", role, file.roles))
        self.refuse_during_a_run(file)
        found = []
        for name in [role] if role else file.roles:
            with self._opened(file) as bench:  # one at a time, so that a stop can come between
                found += contact(bench, [name], read=True)
        return found

    def set(self, file: BenchFile, role: str, setting: str, value: float) -> None:
        self.refuse_during_a_run(file)
        with self._opened(file) as bench:
            try:
                bench.set(role, setting, value)
            except InstrumentError as error:
                raise InputError(f"{error}.") from error

    def make_safe(self, file: BenchFile) -> list[SafeResult]:
        with self._opened(file) as bench:
            return bench.make_safe()

    def refuse_during_a_run(self, file: BenchFile) -> None:
        """The locks cover this PC only; the database knows of the others."""
        with self._database.reading() as connection:
            last = runs.last_on_bench(connection, file.name)
        if last and last.status in runs.LIVE and not self._simulate:
            raise BusyError(f"Run {last.id} is using the bench. Stop it first, or wait.")

    @contextmanager
    def _opened(self, file: BenchFile) -> Iterator[Bench]:
        with self._lock:
            if not self._simulate:
                with staged(file) as stage:
                    yield stage.bench
                return
            if not self._simulated or self._simulated[0] is not file:
                self._stack.close()
                stage = self._stack.enter_context(staged(file, Scenario.parse(None, file)))
                self._simulated = file, stage, time.monotonic()
            _, stage, since = self._simulated
            assert isinstance(stage.clock, JumpClock)
            stage.clock.wait(time.monotonic() - since)
            yield stage.bench
