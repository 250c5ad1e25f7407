"""7.4.6: leak tightness, by pressure rise, by a flow meter or by the monitor's own test."""

from dataclasses import replace

import numpy as np

from analysis.en16450.leak import leak_from_flow, leak_from_pressure_rise, leak_limit
from analysis.repeatability import REPEATABILITY, of_mean, scaled
from analysis.samples import Samples
from analysis.verdicts import COVERAGE, Check
from instruments.capabilities import Capability, FlowMeter
from instruments.readings import QUANTITIES, Quantity
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.en16450.evidence.sampling import leak_seen, not_swapped, own_flow_fell, under_vacuum
from procedures.en16450.laboratory import LaboratoryTest
from procedures.evidence.premise import Premise, confirmed_in
from procedures.record import Record
from procedures.steps.asking import Ask
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange

_TYPED_RISE = {
    "start_pressure": ("Read the absolute pressure in the line of {} now.", QUANTITIES["pressure"]),
    "end_pressure": (
        "Time the rise in {}, and read the pressure before a fifth of the vacuum is lost.",
        QUANTITIES["pressure"],
    ),
    "rise_time": ("How long did that rise in {} take?", Quantity("time", "s", 0.1, 86_400)),
}


class LeakTightness(LaboratoryTest):
    KEY = "en16450.leak_tightness"
    TITLE = "Leak tightness (7.4.6)"
    WATCHES_FLOW = False

    method: str = p.choice("Method", ["pressure_rise", "flow_meter", "own_test"])
    meter: str = p.name("Pressure gauge or flow meter", "flow_reference")
    system_volume: float | None = p.amount("Volume of the system, V_sys", "l", None, 0.001)
    volume_uncertainty: float | None = p.amount("Expanded uncertainty of V_sys", "%", None, 0, 100)
    test_pressure: float = p.amount("Absolute pressure to pump down to", "hPa", "400 hPa", 1, 1100)
    p0: str = p.choice("Pressure taken as P0", ["line", "ambient"])
    duration: float = p.duration("Time of recording", "5 min")
    interval: float = p.duration("Time between readings", "1 s")
    makers_limit: float | None = p.amount("Maker's limit, in place of 2 %", "%", None, 0, 100)

    def needs(self) -> list[Need]:
        by_method = {
            "pressure_rise": [Need("meter", self.meter, Capability, ("pressure",))],
            "flow_meter": [Need("meter", self.meter, FlowMeter)],
        }
        return super().needs() + by_method.get(self.method, [])

    def check_consistency(self) -> None:
        if self.method == "pressure_rise" and self.system_volume is None:
            cause = "the pressure-rise method needs the maker's 'system_volume', such as 1.5 l"
            raise ParameterError("method", cause)

    def steps(self) -> list[Step]:
        steps = self.prepare({}, channel=None)
        for monitor in self.monitors:
            # After a gap the vacuum is gone, so a monitor's test begins again by opening it up.
            opening = Arrange(f"{monitor}: open to the air")
            test = getattr(self, f"_by_{self.method}")(monitor)
            steps += [opening, *(replace(step, back_to=opening.name) for step in test)]
        return self.held(self.surroundings(), [*steps, Arrange("open to the air", closing=True)])

    def premises(self) -> list[Premise]:
        return [
            *super().premises(),
            *(p for monitor in self.monitors for p in self.sealed(monitor)),
        ]

    def sealed(self, monitor: str) -> list[Premise]:
        if self.method == "own_test":
            what = f"{monitor} carried out its own leak test"
            return [Premise(what, confirmed_in(f"{monitor}: own test"), monitor)]
        steps, leak = {step.name: step for step in self.steps()}, f"{monitor}: leak"
        typed = steps.get(f"{monitor}: start_pressure")
        step, channel = (typed, "start_pressure") if typed else (steps[leak], "pressure")
        leaks = {name: f"{name}: leak" for name in self.monitors}
        whose = own_flow_fell(monitor, self.sample_flow, leaks)
        return [
            under_vacuum(monitor, self.meter, f"{monitor}: ambient pressure", step, channel),
            not_swapped(monitor, whose, list(leaks.values())),
            *[leak_seen(monitor, self.meter, self.sample_flow, leak)]
            * (self.method == "flow_meter"),
        ]

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        limit, flow = leak_limit(self.makers_limit), self.sample_flow
        if self.method == "own_test":
            leak = record.mean(f"{monitor}: own test", monitor, "leak_flow")
            return [leak_from_flow(monitor, leak, flow, limit).noting("the monitor's own test")]
        if self.method == "flow_meter":
            leaks = record.samples(f"{monitor}: leak", self.meter, "volumetric_flow")
            check = leak_from_flow(monitor, leaks.mean(), flow, limit)
            check = check.with_term(REPEATABILITY, scaled(of_mean(leaks.values), 100 / flow))
            meter, u = self.certified(self.meter, "volumetric_flow", leaks.mean() or 0.0)
            return [check.with_term(meter, scaled(u, 100 / flow))]
        assert self.system_volume is not None
        ambient = record.mean(f"{monitor}: ambient pressure", self.meter, "pressure")
        rise, is_ambient = self._rise(record, monitor), self.p0 == "ambient"
        check = leak_from_pressure_rise(
            monitor,
            rise,
            ambient,
            self.system_volume,
            flow,
            limit,
            P_0_is_ambient=is_ambient,
            pumped_to=self.test_pressure,
        )
        P_0 = check.details.get("P_0_hpa")
        if check.value is None or not isinstance(P_0, float):
            return [check]
        # The gauge's offset cancels in ΔP, and is left in P_0.
        gauge, u = self.certified(self.meter, "pressure", P_0)
        u_volume = scaled(self.volume_uncertainty, check.value / 100 / COVERAGE)
        check = check.with_term(gauge, scaled(u, check.value / P_0))
        return [check.with_term("system volume", u_volume)]

    def _by_pressure_rise(self, monitor: str) -> list[Step]:
        steps: list[Step] = [
            self._record(f"{monitor}: ambient pressure", "pressure", 10 * self.interval),
            Arrange(f"{monitor}: pump down", {f"{monitor}.vacuum": self.meter}),
        ]
        if not self.bench.roles[self.meter].is_manual:
            return [*steps, self._record(f"{monitor}: leak", "pressure", self.duration)]
        return steps + [
            Ask(f"{monitor}: {channel}", self.meter, channel, text.format(monitor), quantity)
            for channel, (text, quantity) in _TYPED_RISE.items()
        ]

    def _by_flow_meter(self, monitor: str) -> list[Step]:
        ambient = self._record(f"{monitor}: ambient pressure", "pressure", 2 * self.interval)
        return [
            *[replace(ambient, is_evidence=True)] * (not self.bench.roles[self.meter].is_manual),
            Arrange(f"{monitor}: seal", {f"{monitor}.sealed_inlet": self.meter}),
            # Until the line is pumped down, the meter sees its contents and not the leak.
            Measure(f"{monitor}: pump down", self.duration / 5),
            self._record(f"{monitor}: leak", "volumetric_flow", self.duration),
        ]

    def _by_own_test(self, monitor: str) -> list[Step]:
        text = f"Run the leak test of {monitor} as its maker says, and read the leak flow."
        return [
            Measure(f"{monitor}: conditions", self.duration, (), self.surroundings()),
            Ask(f"{monitor}: own test", monitor, "leak_flow", text, QUANTITIES["volumetric_flow"]),
        ]

    def _record(self, name: str, channel: str, seconds: float) -> Measure:
        watch, every = ((self.meter, channel),), {self.meter: self.interval}
        every |= dict.fromkeys(self.monitors, seconds / 2)  # their own flow shows the seal
        return Measure(name, seconds, watch, self.surroundings(), every=every)

    def _rise(self, record: Record, monitor: str) -> Samples:
        if not self.bench.roles[self.meter].is_manual:
            return record.samples(f"{monitor}: leak", self.meter, "pressure")
        start, end, time = (record.mean(f"{monitor}: {c}", self.meter, c) for c in _TYPED_RISE)
        if start is None or end is None or time is None:
            return Samples.of([])
        return Samples.of(np.array([start, end]), interval=time)
