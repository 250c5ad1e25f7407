"""Checks of the test system: the sizer (7.4), and the aerosol's stability and homogeneity (7.6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from analysis.en13205.counting import Aerosol, Spectrum
from analysis.en13205.requirements import HOMOGENEITY, STABILITY, variation
from analysis.verdicts import Check, Limit
from instruments.aerosol.capabilities import AerosolGenerator, SamplerValve
from instruments.config.bench_file import BenchFile
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.en13205.connections import Connections
from procedures.en13205.counting import Survey
from procedures.en13205.sizing import SizerTest, WithSpheres
from procedures.en13205.witnesses import aerosol, unseen
from procedures.en13205.witnesses.series import Series
from procedures.engine.logbook import Readable
from procedures.engine.progress import Progress
from procedures.engine.station import Station
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.base import Ended, Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set

_CLEARED = "count without aerosol"


def _or_wider(own: Connections, programme: Sequence[BenchProcedure]) -> Connections:
    """That of an efficiency test of the same sequence, if it tries the same devices and more."""
    roles = {need.role for need in own.needs()}
    for other in programme:
        wider = None if isinstance(other, SizerCheck | ChamberCheck) else other.connection_test()
        if isinstance(wider, Connections) and roles <= {need.role for need in wider.needs()}:
            return wider
    return own


class SizerCheck(WithSpheres):
    KEY = "en13205.sizer"
    TITLE = "The sizer against reference spheres (7.4)"

    def check_consistency(self) -> None:
        super().check_consistency()
        if not self.spheres:
            raise ParameterError("spheres", "give the 'spheres', such as [1 um, 3 um, 8 um]")

    def steps(self) -> list[Step]:
        return self.sphere_steps()

    def premises(self) -> list[Premise]:
        return self.sphere_premises()

    def connection_test(self) -> Connections:
        own = Connections(self.bench, tries=("sizer",), sizer=self.sizer, flush=self.flush)
        return _or_wider(own, self.programme)

    def judge(self, record: Record) -> list[Check]:
        return [record.qualify(self.calibration(record)[1])]


@dataclass(frozen=True)
class Declare(Step):
    """Puts on record what a later test needs in order to judge this one again."""

    key: str
    parameters: Mapping[str, object]

    def perform(self, station: Station, origin: float) -> Ended:
        return Ended(detail={"chamber_check": self.key, "parameters": dict(self.parameters)})


class ChamberCheck(SizerTest):
    #: The parameter that says which samples it takes.
    DESIGN: ClassVar[str]

    generator: str = p.name("Aerosol generator", "generator")
    valve: str = p.name("Valve between sampler and reference probe", "aerosol_relays")
    settle_time: float = p.duration("Time for the chamber to fill or to clear", "10 min")

    def needs(self) -> list[Need]:
        return [
            *super().needs(),
            Need("generator", self.generator, AerosolGenerator),
            Need("valve", self.valve, SamplerValve),
        ]

    def in_aerosol(self, steps: Sequence[Step]) -> list[Step]:
        fill = Measure("fill the chamber", self.settle_time)
        declared = {key: getattr(self, key) for key in ("generator", "sizer", self.DESIGN)}
        return [
            Declare("note the design", self.KEY, declared),
            Set("choose the reference probe", self.valve, "sampler_line", False),
            Set("aerosol on", self.generator, "aerosol", True),
            fill,
            *(replace(step, recovery=replace(fill, name="fill it again")) for step in steps),
            Set("aerosol off", self.generator, "aerosol", False),
            Measure("clear the chamber", self.settle_time, is_evidence=True),
            replace(self.survey(_CLEARED, 1), is_evidence=True),
        ]

    def premises(self) -> list[Premise]:
        surveys = (s.name for s in self.steps() if isinstance(s, Survey) and not s.is_evidence)
        samples = Series(self.sizer, tuple(surveys))
        return [
            aerosol.present(samples),
            aerosol.from_generator(samples, _CLEARED),
            aerosol.fresh(samples),
        ]

    def connection_test(self) -> Connections:
        shared = ("sizer", "flush", "generator", "valve", "settle_time")
        parameters = {key: getattr(self, key) for key in shared}
        own = Connections(self.bench, tries=("sizer", "generator", "valve"), **parameters)
        return _or_wider(own, self.programme)

    def variation(self, limit: Limit, groups: Sequence[Sequence[Spectrum]]) -> list[Check]:
        """Between groups of samples, of the concentration and of the mean size."""
        rates = (np.mean([sample.rate for sample in group], axis=0) for group in groups if group)
        found = [a for rate in rates if (a := Aerosol.of(self.diameters, rate))]
        series = {
            "of the concentration": [each.per_cm3 for each in found],
            "of the size": [each.mean_um for each in found],
        }
        enough = len(found) >= 0.75 * len(groups)
        return [
            variation(limit.at(of), self.generator, x if enough else [], values=x)
            for of, x in series.items()
        ]


class Stability(ChamberCheck):
    KEY = "en13205.stability"
    TITLE = "Stability of the aerosol (7.6)"
    DESIGN = "samples"

    samples: int = p.count("Number of samples", 20, 3)

    def steps(self) -> list[Step]:
        return self.in_aerosol([self.survey("watch the aerosol", self.samples)])

    def judge(self, record: Record) -> list[Check]:
        groups = [[sample] for sample in self.spectra(record, "watch the aerosol")]
        groups += [[]] * (self.samples - len(groups))
        return [record.qualify(check) for check in self.variation(STABILITY, groups)]


class Homogeneity(ChamberCheck):
    """The probe visits the positions forth and back, so that a linear drift cancels."""

    KEY = "en13205.homogeneity"
    TITLE = "Homogeneity of the aerosol (7.6)"
    DESIGN = "positions"

    positions: tuple[str, ...] = p.names("Positions in the test section", "1, 2, 3, 4, 5")

    def check_consistency(self) -> None:
        super().check_consistency()
        if len(self.positions) < 3:
            raise ParameterError("positions", "homogeneity needs three positions or more")

    def steps(self) -> list[Step]:
        steps: list[Step] = []
        for way, order in (("forth", self.positions), ("back", self.positions[::-1])):
            for place in order:
                name, fitted = f"position {place}, {way}", {f"{self.sizer}.probe_position": place}
                steps += [Arrange(f"{name}: move the probe", fitted), self.survey(name, 1)]
        return self.in_aerosol([*steps, Arrange("put the probe back", closing=True)])

    def premises(self) -> list[Premise]:
        return [*super().premises(), unseen.PROBE_MOVED]

    def judge(self, record: Record) -> list[Check]:
        groups = [
            [s for way in ("forth", "back") for s in self.spectra(record, f"position {at}, {way}")]
            for at in self.positions
        ]
        return [record.qualify(check) for check in self.variation(HOMOGENEITY, groups)]


def chamber_checks(
    bench: BenchFile, generator: str, log: Readable, progress: Progress, before: int
) -> list[Check]:
    """Those of the last test of each kind that was made with this generator before a test."""
    kinds = {kind.KEY: kind for kind in (Stability, Homogeneity)}
    latest = {
        kinds[key]: attempt
        for attempt in progress.attempts
        if attempt.test < before
        and (key := attempt.detail.get("chamber_check"))
        and attempt.detail["parameters"]["generator"] == generator
    }
    return [
        check
        for kind, attempt in latest.items()
        for check in kind(bench, **attempt.detail["parameters"]).evaluate(
            log, progress, attempt.test
        )
    ]
