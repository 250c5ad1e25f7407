"""`show`, `export` and `report` on a zero-level test of the usual size, and on ten times that.

Two monitors give six channels a minute, for 15 days and for 150. Both runs are written through the
logbook, so the report verifies a whole chain. Processor time counts, where the system tells it.
"""

import sys
import tempfile
from pathlib import Path

from commands import cost_of
from new_run import new_logbook

from instruments.readings import reading
from procedures.engine.logbook import Event, Kind, Stamp
from rig.files.starters import starters
from rig.storage.database import Database
from tests.support.rehearsal import job_of

DAY, START, USUAL_DAYS = 86_400, 1.8e9, 15
MOST_TIME, MOST_MEMORY = 12, 1.1
CHANNELS = ["concentration", "sample_flow", "temperature"]
CHANNELS += ["ambient_temperature", "sample_temperature", "inlet_temperature"]


def write_run(database, days):
    sequence = f"tests: [{{procedure: en16450.zero_level, parameters: {{days: {days}}}}}]"
    job = job_of(starters()["bench.yaml"].decode(), sequence)
    names = [step.name for step in job.sequence.tests[0].procedure.steps()]
    daily = [name for name in names if name.startswith("day")]
    log = new_logbook(database, job.inputs)

    def note(kind, elapsed, step, **data):
        stamp = Stamp(elapsed, START + elapsed)
        log.add_event(Event(kind, stamp, step, daily[step - 1], {"test": 1, **data}))

    for day in range(days):
        note(Kind.STEP_STARTED, day * DAY, day + 1, origin=day * DAY)
        for second in range(day * DAY + 60, (day + 1) * DAY + 1, 60):
            readings = [reading(name, second * 7919 % 1009 / 500) for name in CHANNELS]
            for role in ("ams1", "ams2"):
                log.add_readings(day + 1, Stamp(second, START + second), role, readings)
        note(Kind.STEP_ENDED, (day + 1) * DAY, day + 1, outcome="done")
        log.flush()
    log.set_state(status="interrupted", started=START)
    log.flush()


def main():
    missed = False
    with tempfile.TemporaryDirectory() as name:
        db = Path(name, "airrig.db")
        with Database(db, create=True) as database:
            for days in (USUAL_DAYS, 10 * USUAL_DAYS):
                write_run(database, days)
        print(f"{USUAL_DAYS * 1440 * 2 * len(CHANNELS)} readings, and ten times as many:")
        for command, *options in (
            ["show"],
            ["export", "--out", Path(name, "readings.csv")],
            ["report", "--out", Path(name, "report.html")],
        ):
            usual, large = (
                cost_of("-m", "rig", command, run, *options, "--db", db, exits=(0, 3))
                for run in "12"
            )
            first, second = (cost.cpu_seconds or cost.seconds for cost in (usual, large))
            ratio, memory = second / first, large.megabytes / usual.megabytes
            print(
                f"{command}: {first:.1f} s and {second:.1f} s, ratio {ratio:.1f}; "
                f"{usual.megabytes:.0f} MB and {large.megabytes:.0f} MB",
                flush=True,
            )
            missed |= ratio > MOST_TIME or (command == "export" and memory > MOST_MEMORY)
    print(f"The targets: at most {MOST_TIME} times the time, and an export in constant memory.")
    return missed


if __name__ == "__main__":
    sys.exit(main())
