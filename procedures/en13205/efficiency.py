"""What both efficiency tests share: the design (6.3), the conditions (7) and the verdict (9.9)."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf, isclose
from random import Random
from typing import TypeVar

from analysis.en13205 import requirements as rules
from analysis.en13205.conventions import CONVENTIONS
from analysis.en13205.evaluation import (
    FEWEST_SPECIMENS,
    Evaluation,
    Settings,
    crossing_limit,
    evaluate,
)
from analysis.en13205.flow import LEAST_EXCURSION, MOST_EXCURSION
from analysis.en13205.forms import FORMS
from analysis.en13205.performance import no_performance, performance
from analysis.en13205.points import Point
from analysis.en13205.requirements import farthest, required
from analysis.en13205.summary import headline
from analysis.errors import DataError
from analysis.evidence import State
from analysis.repeatability import scaled
from analysis.verdicts import Check, Verdict
from instruments.aerosol.capabilities import Turntable, WindTunnel
from instruments.capabilities import ClimateSensor, FlowController
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.en13205.connections import Connections
from procedures.en13205.recalling import recalled
from procedures.en13205.sampler_flow import flow_channels
from procedures.en13205.system_checks import chamber_checks
from procedures.en13205.witnesses import unseen
from procedures.engine.logbook import Readable
from procedures.engine.progress import Progress
from procedures.engine.recorder import Channel
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.references import certified
from procedures.steps.base import Step
from procedures.steps.setting import Set

Item = TypeVar("Item")


@dataclass(frozen=True)
class Run:
    """One measurement of the design. `name` is that of its step, and `subject` what it tests."""

    name: str
    wind: float
    flow: float
    subject: str


@dataclass(frozen=True)
class Findings:
    """What a test recorded, ready for clause 8. `facts` describe its methods (9.5)."""

    points: Sequence[Point]
    requirements: Sequence[Check]
    facts: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Assessment:
    findings: Findings
    #: None if the data allow none.
    evaluation: Evaluation | None
    requirements: Sequence[Check]
    verdicts: Sequence[Check]


class EfficiencyRecord(Record):
    #: What the run's earlier tests found of this generator's aerosol (7.6).
    chamber: Sequence[Check] = ()


def shuffled(items: Iterable[Item], random: Random) -> list[Item]:
    """Only `random()` is promised to give the same numbers in every version of Python."""
    return sorted(items, key=lambda _: random.random())


class EfficiencyTest(BenchProcedure):
    sampler: str = p.name("Name of the sampler", "sampler")
    specimens: tuple[str, ...] = p.names("Its specimens", "S1, S2, S3, S4, S5, S6")
    convention: str = p.choice("Target curve", list(CONVENTIONS))
    nominal_flow: float = p.amount("Nominal flow, volumetric", "l/min", None, 0.01, 5000)
    flow_excursion: float = p.amount(
        "Offset of the other flows, or 0 % for none", "%", "8 %", 0, 30
    )
    workplaces: str = p.choice("Where the sampler is to be used", ["indoor", "outdoor"])
    wind_speeds: tuple[float, ...] = p.amounts(
        "Wind speeds. The flow is varied at the first", "m/s", "0 m/s", 0, 4
    )
    omnidirectional: bool = p.flag("The sampler needs no rotation in wind (6.3.4)", False)
    seed: int = p.count("Seed of the random order", 1, 0, 10**9)
    generator: str = p.name("Aerosol generator", "generator")
    climate_reference: str = p.name("Thermometer, hygrometer and barometer", "climate_reference")
    wind_tunnel: str = p.name("Wind tunnel, or the calm chamber's anemometer", "wind_tunnel")
    turntable: str | None = p.name("What turns the mannequin", None)
    settle_time: float = p.duration("Time for the chamber to fill or to clear", "10 min")
    u_diameter: float | None = p.amount("Standard uncertainty of the sizes", "%", None, 0, 50)
    model: str = p.choice("Form of the curves", ["auto", *FORMS])
    plateau: bool = p.flag("The sampler is known not to start at an efficiency of 1 (8.2)", False)
    flow_basis: str = p.choice("Flow from which users compute concentration", ["actual", "nominal"])
    correction: float = p.amount("The maker's correction factor c", "", "1", 0.1, 10)
    flow_set_error: float = p.amount("δ_FlowSet", "%", "5 %", 0, 50)
    pump_error: float = p.amount("δ_Pump", "%", "5 %", 0, 50)
    u_limit: float | None = p.amount("Limit on U, from EN 13205-1", "%", None, 0.1, 1000)
    method: str

    @property
    @abstractmethod
    def controllers(self) -> tuple[str, ...]:
        """The roles that hold the sampler flow."""

    @abstractmethod
    def runs(self) -> Sequence[Run]:
        """In the order in which they are carried out."""

    @abstractmethod
    def findings(self, record: Record) -> Findings: ...

    def made(self, record: Record) -> Sequence[Run]:
        return [run for run in self.runs() if record.attempt(run.name)]

    def dispensable(self, record: Record) -> set[str]:
        """The steps whose skipping only loses data, which a requirement then counts."""
        return {run.name for run in self.runs()}

    def new_record(self, log: Readable, progress: Progress, test: int) -> Record:
        record = EfficiencyRecord(log, progress, test, self.bench, self.steps())
        record.chamber = chamber_checks(self.bench, self.generator, log, progress, test)
        return record

    def bench_needs(self, controllers_parameter: str) -> list[Need]:
        needs = [
            Need("climate_reference", self.climate_reference, ClimateSensor, ("pressure",)),
            Need("wind_tunnel", self.wind_tunnel, WindTunnel),
            *(Need(controllers_parameter, role, FlowController) for role in self.controllers),
        ]
        return needs + ([Need("turntable", self.turntable, Turntable)] if self.turntable else [])

    def check_design(self) -> None:
        if self.nominal_flow is None:
            raise ParameterError("nominal_flow", "give the 'nominal_flow', such as 2.2 l/min")
        if 0 < self.flow_excursion <= 2:
            cause = "flows within 2 % count as nominal (7.12). 6.3.9 asks for 5 to 10 %"
            raise ParameterError("flow_excursion", cause)
        spec = self.bench.roles[self.wind_tunnel]
        fixed = spec.driver.only_speed(spec.options) if issubclass(spec.driver, WindTunnel) else 0
        if fixed and any(wind and not isclose(wind, fixed) for wind in self.wind_speeds):
            cause = f"the fan of {self.wind_tunnel} is switched: give only 0 and {fixed:g} m/s"
            raise ParameterError("wind_speeds", cause)

    def premises(self) -> list[Premise]:
        is_turned = self.turntable and max(self.wind_speeds) > rules.CALM
        return [unseen.TRUE_FLOW, *([unseen.TURNED] if is_turned else [])]

    def shortfalls(self) -> list[str]:
        n, fastest = len(self.specimens), max(self.wind_speeds)
        is_varied = LEAST_EXCURSION <= self.flow_excursion / 100 <= MOST_EXCURSION
        is_turned = self.turntable or self.omnidirectional
        causes = {
            f"6.3.8 asks for {FEWEST_SPECIMENS} specimens, not {n}. Add to 'specimens'": (
                n < FEWEST_SPECIMENS
            ),
            "6.3.9 asks for flows 5 to 10 % either side of the nominal one. Set 'flow_excursion'": (
                CONVENTIONS[self.convention].separates and not is_varied
            ),
            "6.3.3 asks for a test in calm air. Add 0 m/s to 'wind_speeds'": (
                min(self.wind_speeds) > rules.CALM
            ),
            "use outdoors needs a test at 1 m/s or more (6.3.3). Add it to 'wind_speeds'": (
                self.workplaces == "outdoor" and not rules.MOVING_AIR.is_met_by(fastest)
            ),
            "the samplers must turn in wind (6.3.4). Give a 'turntable', or 'omnidirectional'": (
                fastest > rules.CALM and not is_turned
            ),
            "there is no limit on U. Take 'u_limit' from EN 13205-1": self.u_limit is None,
        }
        return [cause for cause, applies in causes.items() if applies]

    def connections(self, tries: Sequence[str], flow: float, **more: object) -> Connections:
        """With the flow and the wind, which both efficiency tests use."""
        shared = ("generator", "settle_time", "climate_reference", "wind_tunnel", "wind_speeds")
        return Connections(
            self.bench,
            tries=(*tries, "flow", "wind"),
            controllers=self.controllers,
            flow=flow,
            turntable=self.turntable if max(self.wind_speeds) > rules.CALM else None,
            **{key: getattr(self, key) for key in shared},
            **more,
        )

    def flows_at(self, wind: float) -> list[float]:
        """6.3.9: three flows at one wind speed, for samplers that separate."""
        is_varied = CONVENTIONS[self.convention].separates and wind == self.wind_speeds[0]
        signs = (-1, 0, 1) if is_varied and self.flow_excursion else (0,)
        return [self.nominal_flow * (1 + sign * self.flow_excursion / 100) for sign in signs]

    @property
    def watched(self) -> tuple[Channel, ...]:
        return (
            *((self.climate_reference, channel) for channel in rules.ENVIRONMENT),
            (self.wind_tunnel, "wind_speed"),
            *(key for role in self.controllers for key in flow_channels(self.bench, role)),
        )

    def set_wind(self, wind: float, name: str = "") -> list[Step]:
        name = name or f"wind of {wind:g} m/s"
        steps: list[Step] = [Set(name, self.wind_tunnel, "wind_speed", wind)]
        if self.turntable:
            steps.append(Set(f"{name}: rotation", self.turntable, "rotation", wind > rules.CALM))
        return steps

    def stop_flow(self, name: str) -> list[Step]:
        return [Set(f"{name}: stop {r}", r, "standard_flow", 0.0) for r in self.controllers]

    def labels(self, run: Run) -> Point:
        condition = f"{run.wind:g} m/s" if run.wind else "calm air"
        return Point(run.subject, 0, 0, flow_lpm=run.flow, condition=condition)

    def conditions(self, record: Record, flow_errors: Iterable[float | None]) -> list[Check]:
        """7.2, 7.8, 7.12 and the winds of Table 1. A run that lacks a reading leaves it open."""
        device, runs = self.sampler, self.made(record)
        checks = []
        for channel in rules.ENVIRONMENT:
            each = [record.samples(r.name, self.climate_reference, channel).values for r in runs]
            values = [x for own in each for x in own] if all(map(len, each)) else []
            checks += [
                self._as_read(check, self.climate_reference, channel)
                for check in rules.environment(device, channel, values)
            ]
        winds = [(run.wind, record.mean(run.name, self.wind_tunnel, "wind_speed")) for run in runs]
        calm = _worst(speed for target, speed in winds if target <= rules.CALM)
        still = required(rules.CALM_AIR, device, calm)
        checks.append(self._as_read(still, self.wind_tunnel, "wind_speed"))
        if moving := [(target, speed) for target, speed in winds if target > rules.CALM]:
            off = _worst(None if x is None else 100 * (x / target - 1) for target, x in moving)
            unturned = 0 if self.turntable or self.omnidirectional else len(moving)
            wind, slowest = required(rules.WIND, device, off), min(target for target, _ in moving)
            checks += [
                self._in_percent(wind, [self.wind_tunnel], "wind_speed", slowest),
                required(rules.UNTURNED, device, unturned),
            ]
        if self.workplaces == "outdoor":
            checks.append(required(rules.MOVING_AIR, device, farthest(t for t, _ in winds)))
        flow = required(rules.FLOW, device, _worst(flow_errors))
        flow = self._in_percent(flow, self.controllers, "volumetric_flow", self.nominal_flow)
        return [*checks, flow]

    def _as_read(self, check: Check, role: str, channel: str) -> Check:
        """With the certificate's uncertainty of a value that is a reading."""
        return check.with_term(*certified(self.bench, role, channel, check.value or 0.0))

    def _in_percent(self, check: Check, roles: Iterable[str], channel: str, level: float) -> Check:
        """With that of the coarsest of these roles, for a deviation in per cent of `level`."""
        terms = (certified(self.bench, role, channel, level) for role in roles)
        source, u = max(terms, key=lambda term: inf if term[1] is None else term[1])
        return check.with_term(source, scaled(u, 100 / level))

    @property
    def settings(self) -> Settings:
        return Settings(
            CONVENTIONS[self.convention],
            self.method,
            None if self.model == "auto" else self.model,
            self.nominal_flow,
            self.flow_basis,
            self.correction,
            self.flow_set_error / 100,
            self.pump_error / 100,
            limit=None if self.u_limit is None else self.u_limit / 100,
            plateau=self.plateau,
        )

    def verdict_turns(self, record: Record, names: tuple[str, ...], factor: float) -> bool:
        """Whether U would cross its limit if efficiencies were divided by `factor`.

        `names` are the runs whose specimen, flow and wind this is done for. Without any, it is all.
        """
        key, steps = ("verdict turns", names, factor), list(record.steps)
        return recalled(record, key, steps, partial(self._turns, record, names, factor))

    def _turns(self, record: Record, names: tuple[str, ...], factor: float) -> bool:
        points, runs = self.findings(record).points, self.runs()
        spoilt = {_setting(self.labels(run)) for run in runs if run.name in names}
        mended = [
            replace(point, efficiency=point.efficiency / factor)
            if not names or _setting(point) in spoilt
            else point
            for point in points
        ]
        try:
            return bool(crossing_limit(evaluate(points, self.settings), mended))
        except DataError:
            return False

    def assess(self, record: Record) -> Assessment:
        findings, settings, runs = self.findings(record), self.settings, self.runs()
        lacking = len(runs) - len(self.made(record))
        requirements = [rules.all_runs_made(self.sampler, lacking), *findings.requirements]
        try:
            evaluation = evaluate(findings.points, settings)
        except DataError as error:
            verdict = no_performance(self.sampler, settings.limit, str(error))
            witnessed = [record.with_evidence(check) for check in requirements]
            return Assessment(
                findings, None, witnessed, [_cause_first(record.with_evidence(verdict))]
            )
        design = rules.design(evaluation, self.sampler)
        if lacking:  # an unfinished test has not broken the design
            unmet = [check for check in design if check.verdict is Verdict.INVALID]
            design = [replace(c, verdict=Verdict.INCOMPLETE) if c in unmet else c for c in design]
        requirements = [*design, *requirements]
        chamber = record.chamber if isinstance(record, EfficiencyRecord) else ()
        binding, dispensable = [*requirements, *chamber], self.dispensable(record)
        verdicts = []
        for condition in evaluation.conditions:
            check = performance(condition, settings.limit, self.sampler, binding)
            check = replace(check, details={**headline(evaluation, condition), **check.details})
            verdicts.append(_cause_first(record.qualify(check, dispensable)))
        witnessed = [record.with_evidence(check) for check in requirements]
        return Assessment(findings, evaluation, witnessed, verdicts)

    def judge(self, record: Record) -> list[Check]:
        assessment = self.assess(record)
        return [*assessment.verdicts, *assessment.requirements]


def _setting(point: Point) -> tuple[object, ...]:
    return point.specimen, point.flow_lpm, point.condition


def _cause_first(check: Check) -> Check:
    """What is wrong with the bench matters more than what followed from it."""
    causes = [item.by for item in check.evidence if item.state is State.CONTRADICTED]
    parts = "; ".join([*causes, check.reason]).split("; ")
    return replace(check, reason="; ".join(dict.fromkeys(parts))) if causes else check


def _worst(values: Iterable[float | None]) -> float | None:
    listed = list(values)
    return None if None in listed else farthest(x for x in listed if x is not None)
