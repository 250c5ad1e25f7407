"""The efficiency curve from a polydisperse aerosol and a sizer, one specimen after another."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from random import Random

import numpy as np

from analysis.en13205 import requirements as rules
from analysis.en13205.counting import FEWEST_COUNTS, Aerosol, Ratio, Spectrum, unsteadiness
from analysis.en13205.points import Point
from analysis.en13205.requirements import required
from analysis.samples import Floats
from analysis.verdicts import Check
from instruments.aerosol.capabilities import AerosolGenerator, SamplerValve
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.en13205.connections import Connections
from procedures.en13205.counting import Alternate, channels_between
from procedures.en13205.efficiency import EfficiencyTest, Findings, Run, shuffled
from procedures.en13205.sampler_flow import SetFlow, measured_flow
from procedures.en13205.sizing import WithSpheres
from procedures.en13205.witnesses import aerosol, legs, unseen
from procedures.en13205.witnesses.series import Series
from procedures.engine.progress import Fitted
from procedures.evidence.premise import Premise
from procedures.evidence.sensors import alive
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set

_BLANKS = ("blank before", "blank after")
#: Enough to show how much the samples of a blank scatter.
_SAMPLES_OF_BLANK = 9


def _visit(run: Run) -> str:
    return f"{run.subject} at {run.wind:g} m/s"


class Polydisperse(EfficiencyTest, WithSpheres):
    KEY = "en13205.polydisperse"
    TITLE = "Sampler efficiency with a polydisperse aerosol"

    valve: str = p.name("Valve between sampler and reference probe", "aerosol_relays")
    flow_controller: str = p.name("Controller of the sampler flow", "sampler_flow")
    smallest: float = p.amount("Smallest size evaluated", "um", "0.7 um", 0.1, 100)
    largest: float = p.amount("Largest size evaluated", "um", "10 um", 0.1, 100)
    time_limit: float = p.duration("Longest count for one specimen at one flow", "1 h")
    blank: bool = p.flag("Compare the legs without a sampler, before and after (7.10)", False)
    method: str = p.choice("Method of clause 8", ["curve", "polygonal"])

    @property
    def controllers(self) -> tuple[str, ...]:
        return (self.flow_controller,)

    @property
    def channels(self) -> slice:
        return channels_between(self.diameters, self.smallest, self.largest)

    def needs(self) -> list[Need]:
        return [
            *super().needs(),
            Need("generator", self.generator, AerosolGenerator),
            Need("valve", self.valve, SamplerValve),
            *self.bench_needs("flow_controller"),
        ]

    def check_consistency(self) -> None:
        super().check_consistency()
        self.check_design()
        if self.convention == "inhalable":
            cause = "no sizer reaches the 90 µm of 6.3.2. Use en13205.monodisperse"
            raise ParameterError("convention", cause)
        if len(self.diameters[self.channels]) < rules.SIZES.value:
            raise ParameterError("largest", "fewer than nine channels lie from smallest to largest")
        if self.spheres and self.u_diameter is not None:
            raise ParameterError("u_diameter", "give either 'spheres' or 'u_diameter', not both")

    def runs(self) -> list[Run]:
        """The specimens in random order, and each one's flows, so that each is fitted once."""
        random = Random(self.seed)
        return [
            Run(f"{specimen} at {flow:.4g} l/min and {wind:g} m/s", wind, flow, specimen)
            for wind in self.wind_speeds
            for specimen in shuffled(self.specimens, random)
            for flow in shuffled(self.flows_at(wind), random)
        ]

    def steps(self) -> list[Step]:
        steps = [*self.sphere_steps(), *self._blank(_BLANKS[0])]
        for wind in self.wind_speeds:
            steps += self.set_wind(wind)
            for visit, runs in groupby((r for r in self.runs() if r.wind == wind), _visit):
                steps += self._one_specimen(visit, list(runs))
        return [
            *steps,
            *self.set_wind(0.0, "wind off"),
            *self._blank(_BLANKS[1]),
            Arrange("take the specimen out", closing=True),
        ]

    def premises(self) -> list[Premise]:
        runs, sizer = self.runs(), self.sizer
        fitted_in = {run.name: f"{_visit(run)}: fit" for run in runs}
        counts = Series(sizer, tuple(fitted_in), fitted_in)
        names = _BLANKS if self.blank else ()
        blanks = Series(sizer, names, {name: f"{name}: fit" for name in names})
        before, after = replace(blanks, steps=names[:1]), replace(blanks, steps=names[1:])
        return [
            *self.sphere_premises(),
            aerosol.fresh(self.sphere_series + before + counts + after),
            aerosol.present(before + counts),
            aerosol.steady(counts),
            aerosol.samples_agree(counts),
            legs.sampler_in_leg(counts),
            legs.alike(blanks, counts, self.channels),
            *([] if self.settings.declares_plateau else [legs.tight(counts, self.verdict_turns)]),
            legs.flow_through_sampler(counts, self._flow_pairs(), self.channels),
            unseen.EACH_SPECIMEN,
            *super().premises(),
        ]

    def sensor_premises(self) -> list[Premise]:
        counts = [run.name for run in self.runs()]
        used: dict[str, dict[str, list[str]]] = {}
        for role, channel in self.watched:
            if not self.bench.roles[role].is_manual:
                used.setdefault(role, {})[channel] = counts
        return [alive(role, channels) for role, channels in used.items()]

    def shortfalls(self) -> list[str]:
        causes = super().shortfalls()
        # The spheres may correct the sizes by up to a tenth.
        if self.diameters[self.channels][0] > (1.0 if self.spheres else 0.9):
            causes.append("6.3.2 asks for a size from 0.5 to 0.9 µm. Lower 'smallest'")
        if not self.spheres and self.u_diameter is None:
            causes.append("U needs the uncertainty of the sizes. Give 'spheres' or 'u_diameter'")
        return causes

    def connection_test(self) -> Connections:
        tries, flow = ("sizer", "generator", "valve"), self.nominal_flow
        return self.connections(tries, flow, sizer=self.sizer, flush=self.flush, valve=self.valve)

    def _flow_pairs(self) -> list[tuple[str, str]]:
        """Each specimen's counts at the lowest and the highest flow."""
        visits = (sorted(runs, key=lambda r: r.flow) for _, runs in groupby(self.runs(), _visit))
        return [(runs[0].name, runs[-1].name) for runs in visits if len(runs) > 1]

    def _blank(self, name: str) -> list[Step]:
        if not self.blank:
            return []
        count = replace(self._count(name), watch=(), fewest=_SAMPLES_OF_BLANK)
        flow = SetFlow(f"{name}: flow", self.controllers, self.climate_reference, self.nominal_flow)
        steps = self._in_aerosol(name, {f"{self.sizer}.blank_tube": True}, [flow, count])
        return [replace(step, is_evidence=True) for step in steps]

    def _one_specimen(self, visit: str, runs: Sequence[Run]) -> list[Step]:
        counting: list[Step] = []
        for run in runs:
            flow = SetFlow(f"{run.name}: flow", self.controllers, self.climate_reference, run.flow)
            counting += [flow, self._count(run.name)]
        return self._in_aerosol(visit, {f"{self.sizer}.specimen": runs[0].subject}, counting)

    def _in_aerosol(self, visit: str, fitted: Fitted, counting: Sequence[Step]) -> list[Step]:
        """The next thing may be fitted only in the morning, so no powder is fed until then."""
        refill = Measure("fill the chamber again", self.settle_time)
        return [
            Arrange(f"{visit}: fit", fitted),
            Set(f"{visit}: aerosol on", self.generator, "aerosol", True),
            Measure(f"{visit}: fill the chamber", self.settle_time),
            *(replace(step, recovery=refill) for step in counting),
            Set(f"{visit}: aerosol off", self.generator, "aerosol", False),
            *self.stop_flow(visit),
        ]

    def made(self, record: Record) -> list[Run]:
        """If the fitting was skipped, the counts are those of another specimen or of none."""
        runs = self.runs()
        return [r for r in runs if record.attempt(r.name) and record.attempt(f"{_visit(r)}: fit")]

    def dispensable(self, record: Record) -> set[str]:
        return super().dispensable(record) | {f"{_visit(run)}: fit" for run in self.runs()}

    def _count(self, name: str) -> Alternate:
        sampling = self.sizer, round(self.sample_time), self.flush
        return Alternate(name, *sampling, self.valve, self.time_limit, self.channels, self.watched)

    def findings(self, record: Record) -> Findings:
        D, relative_u, checks, sizing = self._sizes(record)
        runs = self.made(record)
        samples = {run: self.spectra(record, run.name) for run in runs}
        ratios = {run: self._ratio(samples[run]) for run in runs}
        points: list[Point] = []
        for run, ratio in ratios.items():
            points += ratio.points(D, relative_u, self.labels(run)) if ratio else []
        every = [sample for own in samples.values() for sample in own]
        left = [x for own in samples.values() for x in unsteadiness(own)]
        dead = (100 * (1 - sample.live / round(self.sample_time)) for sample in every)
        flows = (
            (measured_flow(record, run.name, self.flow_controller, self.climate_reference), run)
            for run in runs
        )
        checks += [
            *self.conditions(
                record, (Q if Q is None else 100 * (Q / r.flow - 1) for Q, r in flows)
            ),
            self._counting(ratios, D),
            required(rules.COINCIDENCE, self.sampler, max(dead, default=None)),
            required(
                rules.STABILITY.at("after bracketing"),
                self.sampler,
                100 * math.sqrt(np.mean(np.square(left))) if left else None,
            ),
        ]
        flagged = sum(a.detail["flagged"] for run in runs if (a := record.attempt(run.name)))
        facts = [
            ("Reference", "the probe before and after each sample, interpolated in time"),
            ("Sizes", sizing),
            *self._aerosol(every),
            ("Samples", f"{len(every)} of {self.sample_time:g} s, corrected for dead time"),
            ("Samples left out because they were flagged", str(flagged)),
            (
                f"Channels left out for fewer than {FEWEST_COUNTS} reference counts",
                str(len(D) * len(runs) - len(points)),
            ),
        ]
        return Findings(points, checks, facts)

    def _ratio(self, samples: Sequence[Spectrum]) -> Ratio | None:
        return Ratio.bracketed([replace(s, counts=s.counts[self.channels]) for s in samples])

    def _sizes(self, record: Record) -> tuple[Floats, Floats | None, list[Check], str]:
        """The channels' diameters with their relative uncertainty, a check, and an account."""
        D = self.diameters[self.channels]
        if not self.spheres:
            u = None if self.u_diameter is None else np.full(len(D), self.u_diameter / 100)
            return D, u, [], "as the sizer shows them"
        fit, check = self.calibration(record)
        if fit is None:
            return D, None, [check], "as the sizer shows them: the calibration failed"
        u = fit.relative_uncertainty(D)
        account = (
            f"D = {math.exp(fit.intercept):.4f} × shown^{fit.slope:.4f}, from {len(fit.shown)} "
            f"sizes of spheres; standard uncertainty {100 * u.min():.2f} to {100 * u.max():.2f} %"
        )
        return fit(D), u, [check], account

    def _counting(self, ratios: dict[Run, Ratio | None], D: Floats) -> Check:
        """7.6, with the channels that fell short."""
        errors = {
            run.name: 100 * (ratio.counting_error() if ratio else np.ones(len(D)))
            for run, ratio in ratios.items()
        }
        short = {
            name: D[own >= rules.COUNTING.value].round(3).tolist() for name, own in errors.items()
        }
        short = {name: sizes for name, sizes in short.items() if sizes}
        worst = max((own.max() for own in errors.values()), default=None)
        check = required(rules.COUNTING, self.sampler, worst, short_channels_um=short)
        sizes = ", ".join(f"{x:.3g}" for x in sorted({x for own in short.values() for x in own}))
        return check.noting(f"short in {len(short)} runs, at {sizes} µm") if short else check

    def _aerosol(self, samples: Sequence[Spectrum]) -> list[tuple[str, str]]:
        rates = [sample.rate for sample in samples if sample.number % 2 == 0]
        if not rates or not (a := Aerosol.of(self.diameters, np.mean(rates, axis=0))):
            return []
        size = f"mode {a.mode_um:.2f} µm, geometric mean {a.mean_um:.2f} µm, GSD {a.gsd:.2f}"
        amount = f"{a.per_cm3:.0f} per cm³; {a.mg_per_m3:.3g} mg/m³ at 1 g/cm³"
        return [("Test aerosol, by number", size), ("Its concentration", amount)]
