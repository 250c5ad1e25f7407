"""Multipoint calibration of a flow controller against a reference meter (ISO 6143)."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.calibration.curve import Standard
from analysis.calibration.dilution import Diluted, covariances
from analysis.calibration.fitting import Covariances, calibrate
from analysis.calibration.models import AUTO, MODELS
from analysis.calibration.plausibility import last_digit
from analysis.errors import DataError
from analysis.gas_law import gas_law_factor
from analysis.verdicts import Check, Verdict
from instruments.capabilities import FlowController, FlowMeter
from instruments.gas.supply import SupplyOptions
from instruments.readings import STANDARD_HPA
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.evidence.premise import Premise, no_witness
from procedures.gas.connections import GasConnections
from procedures.gas.curves import check_count, curve_check, raw_channel, too_close, u_of_mean
from procedures.gas.witnesses.flows import NO_SUPPLY, WRONG_OUTLET, flowed
from procedures.gas.witnesses.response import Response
from procedures.gas.witnesses.standstill import Followed, were_alive
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set

_FLOW = "standard_flow"


class FlowCalibration(BenchProcedure):
    """The curve gives the flow at 0 °C and 1013.25 hPa from what the controller shows."""

    KEY = "gas.calibrate_flow"
    TITLE = "Multipoint calibration of a flow controller"

    controller: str = p.name("The flow controller", "mfc_no")
    meter: str = p.name("The reference meter", "flow_reference")
    flows: tuple[float, ...] = p.amounts(
        "The set-points",
        "l/min",
        "0.05 l/min, 0.1 l/min, 0.2 l/min, 0.3 l/min, 0.4 l/min, 0.5 l/min",
        1e-6,
        5000,
    )
    settle: float = p.duration("Time from a new set-point to its measurement", "2 min")
    mean_over: float = p.duration("Length of each mean", "5 min")
    u_meter: float = p.amount("Standard uncertainty of the meter", "%", "0.2 %", 0.001, 100)
    model: str = p.choice("The curve", (AUTO, *MODELS))
    valid_for: float = p.duration("How long later runs may use the curve", "365 d")

    @property
    def _meter_channels(self) -> tuple[str, ...]:
        return (_FLOW,) if _FLOW in self.bench.roles[self.meter].channels else FlowMeter.CHANNELS

    def needs(self) -> list[Need]:
        return [
            Need("controller", self.controller, FlowController),
            Need("meter", self.meter, FlowMeter),
        ]

    def check_consistency(self) -> None:
        check_count("flows", len(self.flows), self.model)
        if self.meter == self.controller:
            raise ParameterError("meter", "a controller cannot be its own reference")

    def steps(self) -> list[Step]:
        role = self.controller
        watch = ((role, _FLOW), *((self.meter, channel) for channel in self._meter_channels))
        every = dict.fromkeys((role, self.meter), self.mean_over / 20)
        steps: list[Step] = [Arrange("connect the meter", {f"{role}.outlet_meter": self.meter})]
        for flow in self.flows:
            settle = Measure(f"{_name(flow)}: settle", self.settle)
            steps += [
                Set(_start(flow), role, _FLOW, flow),
                settle,
                Measure(
                    _name(flow),
                    self.mean_over,
                    watch,
                    every=every,
                    recovery=replace(settle, name=f"after the gap: {settle.name}"),
                ),
            ]
        stop = Set("stop", role, _FLOW, 0.0, closing=True)
        return [*steps, stop, Arrange("remove the meter", closing=True)]

    def premises(self) -> list[Premise]:
        role, meter, slack = self.controller, self.meter, 0.02 * max(self.flows)
        flows = {_name(flow): (_start(flow), flow) for flow in self.flows}
        premise = partial(Premise, after=tuple(flows))
        response = Response(role, _FLOW, self._standards, slack, slack, WRONG_OUTLET, meter)
        tight = no_witness("a small leak looks like an error of the controller")
        return [
            premise(f"gas flowed through {role}", partial(flowed, role, _FLOW, flows, NO_SUPPLY)),
            premise(f"{meter} was on {role}", response.followed),
            premise(f"all the flow of {role} reached {meter}", tight),
        ]

    def sensor_premises(self) -> list[Premise]:
        """A flow scatters less as it falls, so only the set-points can show that it is stuck."""
        targets = {_name(flow): flow for flow in self.flows}
        starts = {_name(flow): _start(flow) for flow in self.flows}
        return [
            Premise(
                f"the readings of {role} were alive",
                partial(
                    were_alive,
                    [Followed(role, flow, targets, 0.05 * max(self.flows), starts, False)],
                ),
                after=tuple(targets),
            )
            for role, flow in ((self.controller, _FLOW), (self.meter, self._meter_channels[0]))
        ]

    def shortfalls(self) -> list[str]:
        found = too_close("flows", [Standard(x, x * self.u_meter / 100, x, 0) for x in self.flows])
        for spec in self.bench.roles.values():
            is_part = self.controller in spec.parts and isinstance(spec.options, SupplyOptions)
            if is_part and max(self.flows) > (
                most := spec.options.controllers[self.controller].full_scale
            ):
                found.append(
                    f"{self.controller} delivers at most {most:g} l/min. Lower the `flows`"
                )
        return found

    def connection_test(self) -> GasConnections:
        flow = max(self.flows)
        return GasConnections(self.bench, controller=self.controller, meter=self.meter, flow=flow)

    def judge(self, record: Record) -> list[Check]:
        standards = list(self._standards(record).values())
        flows = [Diluted(s.x, {"meter": s.x * self.u_meter / 100}) for s in standards if s]
        spec, between = self.bench.roles[self.controller], covariances(flows)
        check = curve_check(record, spec, _FLOW, standards, between, self.model, self.valid_for)
        if check.verdict is Verdict.FAIL and (digit := self._rounding(record, between)):
            reason = (
                f"{self.meter} reads in steps of {digit:.2g} l/min, which explains the poor fit. "
                "Use a finer meter, or higher `flows`"
            )
            check = check.overruled(Verdict.INCOMPLETE, reason)
        return [check]

    def _rounding(self, record: Record, between: Covariances) -> float:
        """The meter's last digit, if the curve fits once that is allowed for (GUM F.2.2.1)."""
        read = (record.samples(_name(x), self.meter, self._meter_channels[0]) for x in self.flows)
        digit = last_digit(np.concatenate([samples.values for samples in read]))
        standards = filter(None, self._standards(record).values())
        widened = [replace(s, u_x=math.hypot(s.u_x, digit / math.sqrt(12))) for s in standards]
        with suppress(DataError):
            return digit if calibrate(widened, self.model, between).fits else 0.0
        return 0.0

    def _standards(self, record: Record) -> dict[str, Standard | None]:
        return {_start(flow): self._standard(record, _name(flow)) for flow in self.flows}

    def _standard(self, record: Record, name: str) -> Standard | None:
        shown = record.samples(name, self.controller, raw_channel(record, self.controller, _FLOW))
        metered = record.samples(name, self.meter, self._meter_channels[0])
        if len(self._meter_channels) > 1:
            celsius, hpa = (record.mean(name, self.meter, c) for c in ("temperature", "pressure"))
            if celsius is None or hpa is None:
                return None
            metered = metered.scaled(gas_law_factor(celsius, hpa, 0.0, STANDARD_HPA))
        if (x := metered.mean()) is None or (y := shown.mean()) is None:
            return None
        u_x = math.hypot(x * self.u_meter / 100, u_of_mean(metered))
        return Standard(x, u_x, y, u_of_mean(shown))


def _name(flow: float) -> str:
    return f"{flow:g} l/min"


def _start(flow: float) -> str:
    return f"{_name(flow)}: set"
