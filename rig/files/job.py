"""All that a run is made from, read from the user's files or back from the database."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from instruments.config.bench_file import BenchFile
from instruments.config.source import Source
from instruments.errors import InputError
from rig.files.scenario import Scenario
from rig.files.sequence import SequenceFile
from rig.storage.runs import Inputs


@dataclass(frozen=True)
class Job:
    """With a `scenario` it is a rehearsal: simulated, on a clock that jumps."""

    bench: BenchFile
    sequence: SequenceFile
    scenario: Scenario | None = None
    seed: int = 0
    #: The reason for accepting reference instruments that the register would refuse.
    override: str = ""

    @classmethod
    def read(
        cls,
        sequence: Path,
        bench: Path,
        simulate: bool = False,
        scenario: Path | None = None,
        seed: int | None = None,
        override: str | None = None,
    ) -> Self:
        if not simulate and (scenario or seed is not None):
            raise InputError("--scenario and --seed are for rehearsals. Add --simulate.")
        bench_file = BenchFile.read(bench)
        tests = SequenceFile.parse(Source.read(sequence), bench_file)
        if not simulate:
            return cls(bench_file, tests, override=override or "")
        planted = Scenario.parse(Source.read(scenario) if scenario else None, bench_file)
        return cls(bench_file, tests, planted, seed or 0, override or "")

    @classmethod
    def of(cls, inputs: Inputs) -> Self:
        bench = BenchFile.parse(Source(inputs.bench_text, inputs.bench_file))
        tests = SequenceFile.parse(Source(inputs.sequence_text, inputs.sequence_file), bench)
        source = (
            Source(inputs.scenario_text, inputs.scenario_file) if inputs.scenario_text else None
        )
        scenario = Scenario.parse(source, bench) if inputs.rehearsal else None
        return cls(bench, tests, scenario, inputs.seed, inputs.override)

    @property
    def inputs(self) -> Inputs:
        scenario = self.scenario.source if self.scenario else None
        return Inputs(
            bench_name=self.bench.name,
            bench_file=self.bench.source.name,
            bench_text=self.bench.source.text,
            sequence_name=self.sequence.name,
            sequence_file=self.sequence.source.name,
            sequence_text=self.sequence.source.text,
            scenario_file=scenario.name if scenario else "",
            scenario_text=scenario.text if scenario else "",
            seed=self.seed,
            rehearsal=self.scenario is not None,
            simulated=self.scenario is not None or self.bench.keys.simulator is not None,
            override=self.override,
        )

    @property
    def roles(self) -> list[str]:
        """Those that the run will use."""
        bench = self.bench
        watched = (interlock.role for interlock in bench.interlocks)
        return bench.with_parts([*self.sequence.roles, *bench.valves.values(), *watched])
