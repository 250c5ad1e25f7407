"""Rehearsals from text: through the real drivers, sockets and database."""

from dataclasses import dataclass

from instruments.config.bench_file import BenchFile
from instruments.config.source import Source
from procedures.engine.prompts import Command, Order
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


def resume(folder, number=1, **runner_options):
    with Database(folder / "airrig.db") as database:
        run = Runner(database, "tester", **runner_options).resume(number)
        return Rehearsed(StoredRun(database, run))


class Meddler:
    """An observer that acts once at each given elapsed time: by an order, or by a function of
    the run in progress. Afterwards, `world` is the simulator's truth."""

    def __init__(self, actions=()):
        self._actions = sorted(dict(actions).items())

    def attach(self, active):
        self.active, self.world = active, active.stage.laboratory and active.stage.laboratory.world
        active.station.supervisors.append(self._act)

    def _act(self):
        if not self._actions or self.active.station.now() < self._actions[0][0]:
            return None
        action = self._actions.pop(0)[1]
        if isinstance(action, str):
            return Order(Command(action), "tester")
        action(self.active)
        return None


def is_safe(world):
    chamber, relays = world.devices["chamber"].state, world.devices["valves"].state["relays"]
    at_ambient = chamber["temperature"] == 21 and not chamber["humidity_control"]
    return at_ambient and world.devices["mains"].volts == 230 and not any(relays)
