"""The starter EN 16450 programme by `airrig run --simulate`, against bare pyvisa-py round trips.

The bare queries go to the simulator's power source, which has the shortest replies. They are timed
before and after the rehearsal, and scaled to the number of requests that it sent.
"""

import re
import sys
import tempfile
import timeit
from pathlib import Path

import pyvisa
from commands import cost_of

from mock_hardware.laboratory import Laboratory
from mock_hardware.model.device import Setup
from rig.files.starters import write_starters
from rig.running.simulation import loopback
from rig.storage import runs
from rig.storage.database import Database

BARE_QUERIES, MOST_RATIO, LEAST_SPEED, MOST_MEGABYTES = 15_000, 2, 50_000, 300

_COUNTING_AIRRIG = """
import atexit, itertools
from instruments.ports import SocketPort
from rig.cli.app import main

sent, send = itertools.count(), SocketPort.send
SocketPort.send = lambda port, data: (next(sent), send(port, data))
atexit.register(lambda: print(next(sent), "requests"))
main()
"""


def bare_round_trip():
    mains = Setup("mains", {"driver": "chroma-61600", "nominal_voltage": 230.0})
    with Laboratory([mains], lambda: 0.0) as laboratory:
        ends = {"read_termination": "\n", "write_termination": "\n"}
        address = loopback(laboratory.ports["mains"])
        with pyvisa.ResourceManager("@py").open_resource(address, **ends) as bare:
            seconds = timeit.timeit(lambda: bare.query(":FETC:VOLT:ACDC?"), number=BARE_QUERIES)
    return seconds / BARE_QUERIES


def main():
    before = bare_round_trip()
    with tempfile.TemporaryDirectory() as name:
        write_starters(folder := Path(name))
        files = (folder / "en16450-lab.yaml", "--bench", folder / "bench.yaml")
        db = folder / "airrig.db"
        cost = cost_of("-c", _COUNTING_AIRRIG, "run", *files, "--simulate", "--db", db)
        with Database(db) as database:
            run = runs.get(database, 1)
        size = db.stat().st_size
    requests, after = int(re.search(r"(\d+) requests", cost.output)[1]), bare_round_trip()
    ratio, speed = cost.seconds / (requests * (before + after) / 2), run.elapsed / cost.seconds
    print(
        f"{run.elapsed / 86_400:.1f} days, {requests} requests, {run.readings} readings, "
        f"a database of {size / 1e6:.0f} MB.\n"
        f"{cost.seconds:.1f} s ({cost.cpu_seconds:.1f} s of CPU), {cost.megabytes:.0f} MB; "
        f"the target is at most {MOST_MEGABYTES} MB.\n"
        f"A bare round trip: {1e6 * before:.0f} µs before, {1e6 * after:.0f} µs after.\n"
        f"Ratio {ratio:.2f}; the target is at most {MOST_RATIO}.\n"
        f"{speed:.0f} times real time; the target is at least {LEAST_SPEED}."
    )
    return ratio > MOST_RATIO or speed < LEAST_SPEED or cost.megabytes > MOST_MEGABYTES


if __name__ == "__main__":
    sys.exit(main())
