"""A run's logbook, for the benchmarks that write to one without a runner."""

from rig.storage import runs
from rig.storage.logbook import DatabaseLogbook

_NO_FILES = runs.Inputs(*[""] * 8, 0, True, True)


def new_logbook(database, inputs=_NO_FILES, gather=0.0):
    with database.writing() as connection:
        number = runs.create(connection, inputs, "benchmark")
        (run,) = [run for run in runs.find(connection) if run.id == number]
        runs.take_up(connection, run, f"benchmark-{number}")
    return DatabaseLogbook(database, runs.get(database, number), gather)
