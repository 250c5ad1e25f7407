"""What the hash chain costs: python benchmarks/record.py

Eight channels are logged with a sealed commit for each cycle, beside bare sqlite3 (WAL,
synchronous FULL) on the same disk. The two take turns, so that both meet the same load.
"""

import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from instruments.readings import Reading
from procedures.engine.logbook import Stamp
from rig.storage import chain, runs
from rig.storage.database import Database
from rig.storage.logbook import DatabaseLogbook
from rig.storage.verifying import verify

CHANNELS, CYCLES, TURNS = 8, 200, 7
READINGS = [Reading(f"channel {n}", 20.0 + n / 7, "V") for n in range(CHANNELS)]
ROWS = [(1, 1, n, n, 60.0, 1.8e9, 20.0 + n / 7, "", "") for n in range(CHANNELS)]


def seconds(work, times=CYCLES):
    start = time.perf_counter()
    for _ in range(times):
        work()
    return (time.perf_counter() - start) / times


def main(folder):
    with (
        Database(folder / "airrig.db", create=True) as database,
        closing(sqlite3.connect(folder / "bare.db")) as bare,
    ):
        bare.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
            "CREATE TABLE readings (run, step, seq, channel, elapsed, utc, value, flags, status)"
        )
        with database.writing() as connection:
            runs.create(connection, runs.Inputs(*[""] * 8, 0, True, True), "benchmark")
            runs.take_up(connection, runs.find(connection)[0], "benchmark")
        log = DatabaseLogbook(database, runs.get(database, 1))

        def cycle():
            log.add_readings(1, Stamp(time.monotonic(), time.time()), "role", READINGS)
            log.commit()

        def bare_commit(rows):
            bare.executemany("INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)
            bare.commit()

        turns = [
            (
                seconds(cycle),
                seconds(lambda: bare_commit(ROWS[:1])),
                seconds(lambda: bare_commit(ROWS)),
            )
            for _ in range(TURNS)
        ]
        ours, per_row, per_cycle = map(statistics.median, zip(*turns, strict=True))
        hashing = seconds(lambda: chain.following("0" * 64, (), (), (), ROWS), 20_000)
        assert not verify(database, 1)[0].findings
    print(f"a sealed cycle of {CHANNELS} readings: {1e6 * ours:.0f} µs")
    print(f"readings a second, against a bare commit for each row: {CHANNELS * per_row / ours:.2f}")
    print(f"the same, against a bare commit for each cycle: {per_cycle / ours:.2f}")
    print(f"hashing: {1e6 * hashing:.1f} µs a cycle, {hashing / ours:.1%} of it")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
