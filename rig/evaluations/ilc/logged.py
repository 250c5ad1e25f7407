"""The gas programme of a stored run."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

from instruments.errors import InputError
from procedures.gas.programme import GasProgramme
from procedures.record import Record
from rig.running.stored import StoredRun
from rig.storage import runs
from rig.storage.database import Database


@dataclass(frozen=True)
class Logged:
    number: int
    simulated: bool
    programme: GasProgramme
    record: Record

    @classmethod
    @contextmanager
    def opened(cls, db: str | None, number: int, test: int | None = None) -> Iterator[Self]:
        with Database(db) as database:
            yield cls.of(StoredRun(database, runs.get(database, number)), test)

    @classmethod
    def of(cls, stored: StoredRun, test: int | None = None) -> Self:
        number = stored.run.id
        found = [
            cls(number, stored.run.inputs.simulated, one.procedure, stored.record(one))
            for one in stored.job.sequence.tests
            if isinstance(one.procedure, GasProgramme) and test in (None, one.number)
        ]
        if not found:
            which = f" as test {test}" if test else ""
            raise InputError(f"run {number} has no {GasProgramme.KEY}{which}.")
        if found[1:]:
            raise InputError(f"run {number} has {len(found)} programmes. Choose one with --test.")
        return found[0]

    @property
    def names(self) -> dict[str, str]:
        return {lab.code: lab.name for lab in self.programme.laboratories}
