"""32 flow meters at 1 Hz in real time, of which one falls silent. Every cycle is committed.

A cycle is missed if the database holds no reading of that meter from that second.
"""

import sys
import tempfile
from pathlib import Path

from new_run import new_logbook

from instruments.bench import Bench
from instruments.clock import SystemClock
from instruments.config.bench_file import BenchFile
from procedures.engine.logbook import Kind
from procedures.engine.station import Station
from rig.running.live_simulator import live_simulator
from rig.storage import records
from rig.storage.database import Database

SECONDS, HANGS_AT = 60, 30
HUNG, *SOUND = ROLES = [f"meter{n}" for n in range(32)]
_METER = "{driver: alicat-meter, resource: 'TCPIP::%s.invalid::4001::SOCKET'}"


def poll(folder, database):
    """The logbook, with all that the meters gave."""
    bench, twin, scenario = (folder / f"{name}.yaml" for name in ("bench", "twin", "scenario"))
    bench.write_text("roles:\n" + "".join(f"  {role}: {_METER % role}\n" for role in ROLES))
    scenario.write_text(f"faults: [{{role: {HUNG}, kind: timeout, at: {HANGS_AT} s}}]")
    log = new_logbook(database)
    with live_simulator(bench, twin, scenario=scenario), Bench(BenchFile.read(twin)) as meters:
        for role in meters.roles.values():
            role.identify()
        station = Station(meters, SystemClock(), technician=None, log=log)
        station.acquisition.use(ROLES)
        station.acquisition.schedule(dict.fromkeys(ROLES, 1.0), origin=0.0)
        station.wait(SECONDS + 0.5)
        station.acquisition.finish()
    return log


def main():
    with (
        tempfile.TemporaryDirectory() as name,
        Database(Path(name, "airrig.db"), create=True) as database,
    ):
        log = poll(Path(name), database)
        times = {role: [row[0] for row in log.rows([0], role, "pressure")] for role in ROLES}
        lost = [event.data["role"] for event in records.events(database, 1, [Kind.FAULT])]
    missed = sum(len(set(range(1, SECONDS + 1)) - set(map(int, times[role]))) for role in SOUND)
    latest = max(time % 1 for role in SOUND for time in times[role])
    print(f"The hung meter gave {len(times[HUNG])} readings. Logged as lost: {', '.join(lost)}.")
    print(f"The others missed {missed} of {len(SOUND) * SECONDS} cycles; the target is none.")
    print(f"The latest reply came {1000 * latest:.0f} ms after its cycle was due.")
    return bool(missed) or lost != [HUNG]


if __name__ == "__main__":
    sys.exit(main())
