"""Rehearsals from text: through the real drivers, sockets and database."""

from dataclasses import dataclass

from instruments.config.bench_file import BenchFile
from instruments.config.source import Source
from rig.files.job import Job
from rig.files.scenario import Scenario
from rig.files.sequence import SequenceFile
from rig.running.runner import Runner
from rig.running.stored import StoredRun
from rig.storage.database import Database


def job_of(bench, sequence, scenario="", seed=0):
    file = BenchFile.parse(Source(bench, "bench.yaml"))
    planted = Scenario.parse(Source(scenario, "scenario.yaml") if scenario else None, file)
    return Job(file, SequenceFile.parse(Source(sequence, "sequence.yaml"), file), planted, seed)


@dataclass
class Rehearsed:
    stored: StoredRun

    @property
    def run(self):
        return self.stored.run

    def checks(self, device=None, quantity=""):
        found = (result.check for result in self.stored.results)
        return [c for c in found if device in (None, c.device) and c.quantity.startswith(quantity)]

    def check(self, device, quantity):
        (found,) = self.checks(device, quantity)
        return found

    def verdicts(self, device=None):
        return {check.verdict.value for check in self.checks(device)}

    def events(self, kind):
        return [event for event in self.stored.events if event.kind == kind]


def rehearse(folder, bench, sequence, scenario="", seed=0, **runner_options):
    """The database is `airrig.db` in `folder`, which is where the `airrig` fixture looks."""
    with Database(folder / "airrig.db", create=True) as database:
        run = Runner(database, "tester", **runner_options).start(
            job_of(bench, sequence, scenario, seed)
        )
        return Rehearsed(StoredRun(database, run))
