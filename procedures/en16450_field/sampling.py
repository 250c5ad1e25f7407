"""Table 4: the checks of flow and leak, by the laboratory's methods without its conditions."""

from collections.abc import Iterable
from dataclasses import replace

from analysis.en16450 import routine
from analysis.repeatability import REPEATABILITY, of_mean, scaled
from analysis.verdicts import COVERAGE, Check
from instruments.capabilities import ClimateSensor, FlowMeter, Monitor
from procedures import parameters as p
from procedures.base import Need
from procedures.en16450.flow import ACTUAL, FlowTest
from procedures.en16450.leak import LeakTightness
from procedures.en16450_field.routine import day_of
from procedures.engine.progress import Fitted
from procedures.engine.recorder import Channel
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.references import Demand, certified
from procedures.steps.base import Band, Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, open_valves


class _InTheField:
    """A station has no chamber and no mains to set. Plain values hide those parameters."""

    chamber: str = ""
    mains: str = ""
    temperature: float = 20.0
    warm_up: float = 0.0
    settle_window: float = 0.0
    settle_limit: float = 0.0

    def second_sensors(self) -> list[tuple[Channel, Channel]]:
        return []


class FlowCheck(_InTheField, FlowTest):
    KEY = "en16450.flow_check"
    TITLE = "Check of the flow rate (8.4.6)"

    flush: float = p.duration("Time allowed after the meter is connected", "5 min")
    duration: float = p.duration("Time of recording", "10 min")
    calibration: bool = p.flag("It is the yearly calibration (8.4.7)", False)
    flow_uncertainty: float | None = p.amount(
        "The meter's U, if above its certificate's", "%", None
    )

    @property
    def thermometer(self) -> str:
        return self.climate_reference or "climate_reference"

    @property
    def _converts(self) -> bool:
        """A meter that is read by hand shows the flow at the inlet, and needs no thermometer."""
        roles = self.bench.roles
        return not all(name in roles and roles[name].is_manual for name in self.flow_meters)

    @property
    def _has_barometer(self) -> bool:
        return self._converts and super()._has_barometer

    @property
    def _most(self) -> float:
        if self.calibration:
            return routine.FLOW_STANDARD_FOR_CALIBRATION
        return routine.FLOW_STANDARD_FOR_CHECKS

    def _certified(self, meter: str) -> tuple[str, float | None]:
        """In per cent of the operational flow rate."""
        source, u = certified(self.bench, meter, "volumetric_flow", self.sample_flow)
        return source, scaled(u, 100 / self.sample_flow)

    def needs(self) -> list[Need]:
        return [
            *(Need("monitors", name, Monitor) for name in self.monitors),
            *(Need("flow_meters", m, FlowMeter, FlowMeter.CHANNELS) for m in self.flow_meters),
            *[Need("climate_reference", self.thermometer, ClimateSensor)] * self._converts,
        ]

    def demands(self) -> list[Demand]:
        """A meter whose U the sequence states can do without a certificate."""
        clause = "8.4.7" if self.calibration else "8.4.6"
        return [
            Demand(clause, meter, "volumetric_flow", self.sample_flow, self._most, is_relative=True)
            for meter in self.flow_meters[: len(self.monitors)]
            if self.flow_uncertainty is None or self._certified(meter)[1] is not None
        ]

    def steps(self) -> list[Step]:
        steps: list[Step] = []
        for group in self.groups():
            who, fitted = ", ".join(group), self.metered(group)
            watch = (*self.watch(group), *[(self.thermometer, "temperature")] * self._converts)
            steps += [
                self.connect(f"{who}: connect the meter", fitted),
                Measure(f"{who}: flush", self.flush),
                Measure(
                    f"{who}: flow",
                    self.duration,
                    watch,
                    open_valves(self.bench, fitted),
                    hint=ACTUAL,
                ),
            ]
        return [*steps, Arrange("remove the meter", closing=True)]

    def premises(self) -> list[Premise]:
        steps = {m: [f"{', '.join(self.group_of(m))}: flow"] for m in self.monitors}
        return [p for m in self.monitors for p in self.on_the_inlet(m, steps[m], steps[m])]

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        group = self.group_of(monitor)
        step, per_lpm = f"{', '.join(group)}: flow", 100 / self.sample_flow
        flow = self.flow(record, step, monitor)
        mean = flow.mean()
        percent = None if mean is None else 100 * (mean / self.sample_flow - 1)
        check = routine.FLOW.check(monitor, percent, mean_lpm=mean)
        check = check.with_term(REPEATABILITY, scaled(of_mean(flow.values), per_lpm))
        air = record.mean(step, self.thermometer, "temperature") if self._converts else None
        check = self.with_references(check, self.temperature if air is None else air)
        source, of_certificate = self._certified(group[monitor])
        u = routine.standard_uncertainty(of_certificate, self.flow_uncertainty)
        if u != of_certificate:
            check = check.with_term(source, u)
        return [routine.with_standard(check, scaled(u, COVERAGE), self._most, self.calibration)]

    def judge(self, record: Record) -> list[Check]:
        covers = ["8.4.7"] * self.calibration
        return [routine.dated(check, day_of(record), covers) for check in super().judge(record)]


class LeakCheck(_InTheField, LeakTightness):
    KEY = "en16450.leak_check"
    TITLE = "Leak check (8.4.8)"

    climate_reference: str | None = None

    def needs(self) -> list[Need]:
        return [need for need in super().needs() if need.parameter in ("monitors", "meter")]

    def surroundings(self, celsius: float | None = None, volts: float | None = None) -> tuple[()]:  # type: ignore[override]
        return ()

    def prepare(
        self, fitted: Fitted, channel: str | None = None, has_step: bool = False
    ) -> list[Step]:
        return []

    def premises(self) -> list[Premise]:
        return [premise for monitor in self.monitors for premise in self.sealed(monitor)]

    def held(self, bands: Iterable[Band], steps: Iterable[Step]) -> list[Step]:
        return list(steps)

    def judge(self, record: Record) -> list[Check]:
        clause, quantity = routine.LEAK.clause, routine.LEAK.quantity
        checks = (replace(c, clause=clause, quantity=quantity) for c in super().judge(record))
        return [routine.dated(check, day_of(record)) for check in checks]
