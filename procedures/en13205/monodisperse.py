"""The efficiency at one size after another, with specimens and reference probes side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from statistics import fmean, variance

from analysis.en13205 import requirements as rules
from analysis.en13205.conventions import CONVENTIONS
from analysis.en13205.requirements import required
from analysis.en13205.side_by_side import (
    Catch,
    Exposure,
    efficiencies_of,
    position_factors,
    reference_scatter,
    without_blunders,
)
from analysis.verdicts import Limit
from instruments.aerosol.capabilities import Balance, MonodisperseGenerator
from instruments.errors import LimitError
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.en13205.connections import Connections
from procedures.en13205.efficiency import EfficiencyTest, Findings, Run, shuffled
from procedures.en13205.exposing import Expose, set_size
from procedures.en13205.recalling import recalled
from procedures.en13205.sampler_flow import SetFlow, measured_flow
from procedures.en13205.sizing import diameter_list
from procedures.en13205.weighing import Weigh
from procedures.en13205.witnesses import catches, unseen
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.asking import Confirm
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set


@dataclass(frozen=True)
class SizeRun(Run):
    number: int
    size: float
    repeat: int
    #: The specimens and probes, from position 1 on.
    holders: tuple[str, ...]


class Monodisperse(EfficiencyTest):
    KEY = "en13205.monodisperse"
    TITLE = "Sampler efficiency with monodisperse aerosols"

    sizes: tuple[float, ...] = diameter_list("Aerodynamic diameters", 0.1, 200)
    gsd: float | None = p.amount("Largest GSD among these aerosols", "", None, 1, 5)
    repeats: int = p.count("Runs per size at the nominal flow", 3, 2, 20)
    exposure: float = p.duration("Time of one run", "30 min")
    flow_controllers: tuple[str, ...] = p.names(
        "One controller per specimen, or one on a manifold of matched restrictors", "sampler_flow"
    )
    probes: int = p.count("Reference probes", 2, 2, 10)
    probe_flow: float | None = p.amount("Flow of each probe; else nominal", "l/min", None, 0.01)
    analysis: str = p.choice("How the catch is found", ["weighing", "typed"])
    balance: str = p.name("Balance. For typed results, a manual one", "balance")
    blanks: int = p.count("Blank substrates per run", 2, 2, 10)
    method: str = p.choice("Method of clause 8", ["polygonal", "curve"])

    @property
    def controllers(self) -> tuple[str, ...]:
        return self.flow_controllers

    def needs(self) -> list[Need]:
        return [
            Need("generator", self.generator, MonodisperseGenerator),
            Need("balance", self.balance, Balance),
            *self.bench_needs("flow_controllers"),
        ]

    def check_consistency(self) -> None:
        self.check_design()
        if len(self.sizes or ()) < 3:
            raise ParameterError("sizes", "give the 'sizes'. Table 1 asks for nine or more")
        if len(self.controllers) not in (1, len(self.specimens)):
            cause = f"name one flow controller, or one for each of {len(self.specimens)} specimens"
            raise ParameterError("flow_controllers", cause)
        if taken := set(self.specimens) & {*self._probes, *self._blanks}:
            raise ParameterError("specimens", f"'{min(taken)}' cannot be a specimen's name")
        for size in self.sizes:
            try:
                self.bench.roles[self.generator].check_setpoint("particle_size", size)
            except LimitError as error:
                raise ParameterError("sizes", str(error)) from error

    def runs(self) -> list[SizeRun]:
        """The sizes in random order. Every run turns the holders on to other positions (7.9)."""
        random, runs = Random(self.seed), list[SizeRun]()
        holders = list(self.specimens)
        for n, probe in enumerate(self._probes):
            holders.insert(n * (len(self.specimens) + self.probes) // self.probes, probe)
        for turn, size in enumerate(shuffled(self.sizes, random)):
            stride = 1 + turn % (len(holders) - 1)
            settings = [
                (wind, flow, repeat)
                for wind in self.wind_speeds
                for flow in self.flows_at(wind)
                for repeat in range(self.repeats if flow == self.nominal_flow else 1)
            ]
            for wind, flow, repeat in shuffled(settings, random):
                shift, number = (turn + repeat * stride) % len(holders), len(runs) + 1
                order = (*holders[shift:], *holders[:shift])
                name, subject = f"run {number}", f"{size:g} µm"
                runs.append(SizeRun(name, wind, flow, subject, number, size, repeat + 1, order))
        return runs

    def steps(self) -> list[Step]:
        steps: list[Step] = [Set("aerosol off", self.generator, "aerosol", False)]
        runs = self.runs()
        for run in runs:
            steps += [*self._prepare(run), *self._expose(run)]
            if self.analysis == "weighing":
                steps += self._weigh(run, "gross")
        steps += [*self.set_wind(0.0, "wind off"), Arrange("clean up", closing=True)]
        if self.analysis == "typed":  # last, because an analysis takes days
            steps += [step for run in runs for step in self._weigh(run, "found")]
        return steps

    def premises(self) -> list[Premise]:
        caught, separates = self._catches(), CONVENTIONS[self.convention].separates
        tight = catches.tight(caught, self.verdict_turns)
        return [
            *([catches.balance_alive(caught, self.balance)] if self.analysis == "weighing" else []),
            catches.aerosol_present(caught),
            catches.probes_agree(caught),
            catches.specimens_drew_air(caught),
            catches.repeats_agree(caught),
            unseen.TIGHT if self.settings.declares_plateau else tight,
            *([catches.separators_in_place(caught)] if separates else []),
            unseen.TRUE_SIZES,
            *super().premises(),
        ]

    def may_stand_still(self, role: str, channel: str) -> bool:
        return channel == "particle_size"  # it follows from the generator's settings

    def shortfalls(self) -> list[str]:
        sizes, separates, sharp = self.sizes, CONVENTIONS[self.convention].separates, self._sharp
        causes = {
            f"Table 1 asks for {rules.SIZES.value} sizes, not {len(sizes)}. Add to 'sizes'": (
                not rules.SIZES.is_met_by(len(sizes))
            ),
            "6.3.2 asks for a size from 0.5 to 0.9 µm. Add one to 'sizes'": (
                separates and not any(0.5 <= size <= 0.9 for size in sizes)
            ),
            "6.3.2 asks for a size of 90 µm or more. Add one to 'sizes'": (
                not separates and not rules.LARGEST_SIZE.is_met_by(max(sizes))
            ),
            f"7.5 asks for aerosols with a GSD below {sharp.value:g}. Give theirs as 'gsd'": (
                not (self.gsd and sharp.is_met_by(self.gsd))
            ),
            "U needs the uncertainty of the sizes. Give 'u_diameter'": self.u_diameter is None,
        }
        return [*super().shortfalls(), *(cause for cause, applies in causes.items() if applies)]

    def connection_test(self) -> Connections:
        """An analysis takes days, so only a balance can show the aerosol."""
        flow = self.nominal_flow * len(self.specimens) / len(self.controllers)
        if self.analysis == "typed":
            return self.connections((), flow)
        size = sorted(self.sizes)[len(self.sizes) // 2]
        return self.connections(("generator", "balance"), flow, balance=self.balance, size=size)

    def _prepare(self, run: SizeRun) -> list[Step]:
        wind = self.set_wind(run.wind, f"{run.name}: wind")
        return [*wind, *set_size(self.bench, self.generator, run.size, run.name)]

    def _expose(self, run: SizeRun) -> list[Step]:
        """All pumps run before the aerosol starts and until it is gone, so all see the same."""
        name, generator = run.name, self.generator
        label = f"Label fresh substrates for run {run.number}."
        fresh = Confirm(f"{name}: substrates", label, (_action("label", run), generator))
        places = ", ".join(f"{n}: {holder}" for n, holder in enumerate(run.holders, 1))
        mount = f"Load the holders, start the probes' pumps, and take the positions {places}."
        share = len(self.specimens) / len(self.controllers)
        watch = (*self.watched, (generator, "particle_size"))
        exposed = [
            Set(f"{name}: aerosol on", generator, "aerosol", True),
            Expose(name, self.exposure, watch, generator=generator),
            Set(f"{name}: aerosol off", generator, "aerosol", False),
            Measure(f"{name}: clear the chamber", self.settle_time),
        ]
        return [
            fresh,
            *(self._weigh(run, "tare") if self.analysis == "weighing" else []),
            Confirm(f"{name}: mount", mount, (_action("mount", run, run.holders), generator)),
            SetFlow(f"{name}: flow", self.controllers, self.climate_reference, run.flow * share),
            # After a gap nobody knows what the substrates hold.
            *(replace(step, back_to=fresh.name) for step in exposed),
            *self.stop_flow(name),
            Confirm(
                f"{name}: unmount",
                "Stop the probes' pumps and take all substrates out. Keep the blanks with them.",
                (_action("unmount", run), generator),
            ),
        ]

    def _weigh(self, run: SizeRun, stage: str) -> list[Step]:
        return [
            Weigh(
                f"{run.name}: {stage}, {holder}", self.balance, run.number, holder, stage == "found"
            )
            for holder in (*run.holders, *self._blanks)
        ]

    def dispensable(self, record: Record) -> set[str]:
        weighings = {name for name, step in record.steps.items() if isinstance(step, Weigh)}
        return super().dispensable(record) | weighings

    def findings(self, record: Record) -> Findings:
        exposures, flow_errors, blanks, references = [], [], [], list[float]()
        blunders: list[str] = []
        made = [run for run in self.runs() if record.attempt(run.name)]
        for run in made:
            flows = self._flows(record, run)
            flow_errors += [Q if Q is None else 100 * (Q / run.flow - 1) for Q in flows.values()]
            if caught := self._caught(record, run):
                exposures.append(caught.exposure)
                blunders += [f"{holder} in {run.name}" for holder in caught.blunders]
                blanks += [variance(caught.blanks)] if len(caught.blanks) > 1 else []
                references += caught.probes
        factors, device = position_factors(exposures), self.sampler
        points = [point for each in exposures for point in efficiencies_of(each, factors)]
        scatter = reference_scatter(exposures, factors)
        noise = math.sqrt(fmean(blanks) * (1 + 1 / self.blanks)) if blanks else None
        least = max(min(references, default=0), 1e-9)
        sharp = self._sharp
        analysed = rules.all_analysed(device, len(made) * len(self.specimens) - len(points))
        impossible = f"the mass cannot be right for {', '.join(blunders)}" if blunders else ""
        checks = [
            *self.conditions(record, flow_errors),
            analysed.noting(impossible),
            required(sharp, device, self.gsd) if self.gsd else sharp.missing(device, "give 'gsd'"),
            rules.variation(rules.HOMOGENEITY, device, list((factors or {}).values())),
            required(rules.REFERENCE, device, scatter and 100 * scatter),
            required(rules.ANALYSIS, device, noise and 100 * noise / least),
        ]
        facts = [
            ("Reference", f"the mean of {self.probes} probes beside the specimens"),
            ("Analysis", f"{self.analysis}, less the mean of {self.blanks} blanks a run"),
            ("Catch of the probes", f"{least:.3g} to {max(references, default=0):.3g} mg"),
            (
                "Concentration by position, which is corrected for",
                ", ".join(f"{n}: {x:.3f}" for n, x in (factors or {}).items()) or "not separable",
            ),
        ]
        return Findings(points, checks, facts)

    def _catches(self) -> catches.Catches:
        runs, stage = self.runs(), "found" if self.analysis == "typed" else "gross"
        last = {run: f"{run.name}: {stage}, {self._blanks[-1]}" for run in runs}

        def read(record: Record) -> list[catches.Caught]:
            done = (run for run in runs if record.progress.finished(record.test, last[run]))
            return [c for run in done if (c := self._caught(record, run)) and c.probes]

        by_size = {run.size: name for run, name in last.items()}
        is_typed = stage == "found" or self.bench.roles[self.balance].is_manual
        return catches.Catches(read, tuple(last.values()), tuple(by_size.values()), is_typed)

    def _caught(self, record: Record, run: SizeRun) -> catches.Caught | None:
        steps = [run.name, *self._weighings(run).values()]
        return recalled(record, run.name, steps, partial(self._read_run, record, run))

    def _read_run(self, record: Record, run: SizeRun) -> catches.Caught | None:
        """None without a blank or a size. A typed result that is in doubt is asked for again."""
        steps = self._weighings(run)
        means = {key: record.mean(name, self.balance, "mass") for key, name in steps.items()}
        shown = {key: mass for key, mass in means.items() if mass is not None}
        gains = {
            holder: mass - shown.get(("tare", holder), 0.0)
            for (stage, holder), mass in shown.items()
            if stage == "found" or (stage == "gross" and ("tare", holder) in shown)
        }
        blanks = [gains[name] for name in self._blanks if name in gains]
        size = record.mean(run.name, self.generator, "particle_size")
        if not blanks or not size:
            return None
        net = {holder: gain - fmean(blanks) for holder, gain in gains.items()}
        whole = self._exposure(run, size, net, self._flows(record, run))
        exposure = without_blunders(whole)
        return catches.Caught(
            run.name,
            next(iter(steps.values())) if self.analysis == "typed" else run.name,
            [net[name] for name in self._probes if name in net],
            blanks,
            list(shown.values()),
            exposure,
            [catch.holder for catch in whole.catches if catch not in exposure.catches],
        )

    def _weighings(self, run: SizeRun) -> dict[tuple[str, str], str]:
        """The steps' names, by stage and holder."""
        stages = ("found",) if self.analysis == "typed" else ("tare", "gross")
        holders = (*run.holders, *self._blanks)
        return {(x, holder): f"{run.name}: {x}, {holder}" for x in stages for holder in holders}

    def _exposure(
        self, run: SizeRun, size: float, net: dict[str, float], flows: dict[str, float | None]
    ) -> Exposure:
        """All holders sampled for the same time, so a mass per flow serves as a concentration."""
        flows = flows | dict.fromkeys(self._probes, self.probe_flow or self.nominal_flow)
        catches = [
            Catch(holder, holder in self._probes, position, net[holder] / Q)
            for position, holder in enumerate(run.holders, 1)
            if holder in net and (Q := flows[holder])
        ]
        u = None if self.u_diameter is None else size * self.u_diameter / 100
        like = replace(self.labels(run), diameter_um=size, u_diameter_um=u, repeat=str(run.repeat))
        return Exposure((run.size, run.wind, run.flow), like, catches)

    def _flows(self, record: Record, run: Run) -> dict[str, float | None]:
        each = [
            measured_flow(record, run.name, r, self.climate_reference) for r in self.controllers
        ]
        if len(each) < len(self.specimens):
            return dict.fromkeys(self.specimens, each[0] and each[0] / len(self.specimens))
        return dict(zip(self.specimens, each, strict=True))

    @property
    def _sharp(self) -> Limit:
        return replace(rules.SHARP_AEROSOL, value=1.3 if self.convention == "inhalable" else 1.1)

    @property
    def _probes(self) -> list[str]:
        return [f"probe {n + 1}" for n in range(self.probes)]

    @property
    def _blanks(self) -> list[str]:
        return [f"blank {n + 1}" for n in range(self.blanks)]


def _action(verb: str, run: SizeRun, holders: Sequence[str] = ()) -> str:
    return "\t".join((verb, str(run.number), *holders))
