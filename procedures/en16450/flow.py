"""What 7.4.4 and 7.4.5 share: reference flow meters, and the conditions that a flow refers to."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from analysis.gas_law import gas_law_factor
from analysis.repeatability import scaled
from analysis.samples import Samples
from analysis.verdicts import Check
from instruments.capabilities import FlowMeter, Monitor
from instruments.readings import STANDARD_HPA, STANDARD_KELVIN
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.en16450.evidence import sampling
from procedures.en16450.laboratory import LaboratoryTest
from procedures.engine.progress import Fitted
from procedures.engine.recorder import Channel
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.setting import Arrange

#: Which meter is on which monitor.
Group = dict[str, str]
#: For a meter that is read by hand. Standard litres are 7 % off at 40 °C.
ACTUAL = "Give the actual flow, at the inlet's temperature and pressure, and not standard litres."


class FlowTest(LaboratoryTest):
    """With fewer meters than monitors, the monitors take turns.

    Table 2's condition on the sample flow is not applied: here the flow is what is judged.
    """

    flow_meters: tuple[str, ...] = p.names("Reference flow meters", "flow_reference")
    flow_basis: str = p.choice("Conditions of the operational flow rate", ["ambient", "standard"])
    standard_temperature: float = p.amount("Standard temperature", "degC", "25 degC", 0, 40)
    standard_pressure: float = p.amount("Standard pressure", "hPa", "1013.25 hPa", 900, 1100)

    WATCHES_FLOW = False
    STIMULI: ClassVar[tuple[str, ...]] = ("flow_meter",)

    def needs(self) -> list[Need]:
        meters = [
            Need("flow_meters", name, FlowMeter, FlowMeter.CHANNELS) for name in self.flow_meters
        ]
        return super().needs() + meters

    def check_consistency(self) -> None:
        if self.flow_basis == "standard" and any(map(self.is_typed, self.flow_meters)):
            cause = "a manual flow meter is read at the inlet's conditions. Use flow_basis: ambient"
            raise ParameterError("flow_basis", cause)

    def is_typed(self, meter: str) -> bool:
        return self.bench.roles[meter].is_manual

    def groups(self) -> Iterator[Group]:
        size = len(self.flow_meters)
        for first in range(0, len(self.monitors), size):
            yield dict(zip(self.monitors[first : first + size], self.flow_meters, strict=False))

    def group_of(self, monitor: str) -> Group:
        return next(group for group in self.groups() if monitor in group)

    @staticmethod
    def metered(group: Group) -> Fitted:
        return {f"{monitor}.flow_meter": meter for monitor, meter in group.items()}

    def connect(self, name: str, fitted: Fitted) -> Arrange:
        typed = [
            meter for meter in self.flow_meters if self.is_typed(meter) and meter in fitted.values()
        ]
        check = f"Check that {' and '.join(typed)} is set to actual flow, not to standard litres."
        return Arrange(name, fitted, check if typed else "")

    def on_the_inlet(
        self, monitor: str, steps: Sequence[str], after: Sequence[str]
    ) -> list[Premise]:
        """What a flow that the meter read in these steps rests on."""
        meter = self.group_of(monitor)[monitor]
        has_others = sum(spec.provides(Monitor) for spec in self.bench.roles.values()) > 1
        return [
            sampling.meter_connected(monitor, meter, self.sample_flow, steps, after),
            *[sampling.not_swapped(monitor), sampling.whose_inlet(monitor, meter)] * has_others,
            *sampling.typed_flow(monitor, meter) * self.is_typed(meter),
        ]

    def watch(self, group: Group) -> tuple[Channel, ...]:
        channels = [
            (meter, channel)
            for meter in group.values()
            for channel in (("volumetric_flow",) if self.is_typed(meter) else FlowMeter.CHANNELS)
        ]
        return (*channels, *([(self.thermometer, "pressure")] if self._has_barometer else []))

    def flow(self, record: Record, step: str, monitor: str) -> Samples:
        """The meter's readings, brought to the conditions at the inlet or to standard ones."""
        meter = self.group_of(monitor)[monitor]
        flow = record.samples(step, meter, "volumetric_flow")
        if self.is_typed(meter) or not len(flow):
            return flow
        barometer = self.thermometer if self._has_barometer else meter
        sources = [(meter, "temperature"), (meter, "pressure")]
        if self.flow_basis == "ambient":
            sources += [(self.thermometer, "temperature"), (barometer, "pressure")]
        series = [record.samples(step, *source) for source in sources]
        if any(samples.mean() is None for samples in series):
            return Samples.of([], expected=flow.expected)
        values = [samples.at(flow.seconds) for samples in series]
        standard = [self.standard_temperature, self.standard_pressure]
        return flow.scaled(gas_law_factor(*values, *(standard if len(values) == 2 else ())))

    def with_references(self, check: Check, celsius: float) -> Check:
        """Add the uncertainties of the meter and of the conditions that its flow is brought to."""
        meter, flow = self.group_of(check.device)[check.device], self.sample_flow
        ratio = 1 + (check.value or 0.0) / 100
        terms = [(self.certified(meter, "volumetric_flow", ratio * flow), 100 / flow)]
        if self.flow_basis == "ambient" and not self.is_typed(meter):
            thermometer = self.certified(self.thermometer, "temperature", celsius)
            terms.append((thermometer, 100 * ratio / (celsius + STANDARD_KELVIN)))
            if self._has_barometer:
                barometer = self.certified(self.thermometer, "pressure", STANDARD_HPA)
                terms.append((barometer, 100 * ratio / STANDARD_HPA))
        for (source, u), sensitivity in terms:
            check = check.with_term(source, scaled(u, sensitivity))
        return check

    @property
    def _has_barometer(self) -> bool:
        """Without one the meter's own pressure stands in, as for a low pressure-drop meter."""
        return "pressure" in self.bench.roles[self.thermometer].channels
