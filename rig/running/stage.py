"""Where a run takes place: on the bench itself in real time, or on its simulated counterpart."""

import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from instruments.bench import Bench
from instruments.clock import Clock, SystemClock
from instruments.config.bench_file import BenchFile
from mock_hardware.clock import JumpClock
from mock_hardware.laboratory import HANDS, Laboratory
from rig.files.scenario import Scenario
from rig.files.sequence import SequenceFile
from rig.running import simulation
from rig.storage.locks import holding_resources

#: How long a rehearsal counts as having been down when it is resumed.
REHEARSAL_DOWNTIME = 600.0


@dataclass(frozen=True)
class Stage:
    """`hands` is the address of a simulated technician, if there is one."""

    bench: Bench
    clock: Clock
    hands: str = ""
    answers_prompts: bool = False
    laboratory: Laboratory | None = None

    def snapshot(self) -> dict[str, Any]:
        assert self.laboratory and isinstance(self.clock, JumpClock)
        return self.laboratory.snapshot() | {"start_utc": self.clock.start_utc}


@contextmanager
def staged(
    file: BenchFile,
    scenario: Scenario | None = None,
    sequence: SequenceFile | None = None,
    seed: int = 0,
    snapshot: Mapping[str, Any] | None = None,
) -> Iterator[Stage]:
    """With a `scenario`, a rehearsal, which goes on from `snapshot` if there is one."""
    with ExitStack() as stack:
        if scenario is None:
            lines = {role.line: role.resource for role in file.roles.values()}
            stack.enter_context(holding_resources(lines.values()))
            bench, keys = stack.enter_context(Bench(file)), file.keys.simulator
            hands = (keys.hands, keys.answers_prompts) if keys else ("", False)
            yield Stage(bench, SystemClock(), *hands)
            return
        clock = JumpClock(float(int(time.time())), speed=scenario.speed)
        laboratory = simulation.laboratory_for(file, sequence, scenario, seed, clock.monotonic)
        if snapshot:
            laboratory.world.restore(snapshot)
            clock.start_utc = snapshot["start_utc"]
            clock.seconds = snapshot["time"] + REHEARSAL_DOWNTIME
        peers = laboratory.serve_in_turn()
        stack.enter_context(laboratory)
        moved = simulation.rehearsal_bench(file, scenario, laboratory)
        bench = stack.enter_context(Bench(moved, peers))
        address = simulation.loopback(laboratory.ports[HANDS])
        yield Stage(bench, clock, address, scenario.answers_prompts, laboratory)
