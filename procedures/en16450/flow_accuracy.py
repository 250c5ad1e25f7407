"""7.4.4: flow rate accuracy at the lowest and the highest surrounding temperature."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from analysis.en16450 import limits
from analysis.en16450.flow import flow_accuracy
from analysis.verdicts import Check, Verdict
from instruments.config.units import duration
from procedures import parameters as p
from procedures.en16450.flow import ACTUAL, FlowTest, Group
from procedures.engine.station import Station
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.references import Demand
from procedures.steps.base import Band, Ended, Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange

#: 7.4.4 gives "equal intervals" no tolerance. This ratio of the longest to the shortest leaves
#: time to type a value, and none to miss a measurement.
_UNEVENNESS = 1.5


@dataclass(frozen=True)
class Punctual(Measure):
    """It asks for a repeat if a person or an instrument has held up the next measurement."""

    def perform(self, station: Station, origin: float) -> Ended:
        ended = super().perform(station, origin)
        if station.now() - origin > _UNEVENNESS * self.duration:
            return replace(ended, again="a delay between measurements at equal intervals")
        return ended


class FlowAccuracy(FlowTest):
    KEY = "en16450.flow_accuracy"
    TITLE = "Flow rate accuracy (7.4.4)"
    NEEDS_CHAMBER = True
    STIMULI = ("flow_meter", "temperature")

    min_temperature: float = p.amount("Lowest surrounding temperature", "degC", "5 degC", -80, 19)
    max_temperature: float = p.amount("Highest surrounding temperature", "degC", "40 degC", 24, 100)
    measurements: int = p.count("Measurements at each temperature", limits.FLOW_MEASUREMENTS + 1, 2)
    period: float = p.duration("Time from the first measurement to the last", "1 h")
    own_temperatures: bool = p.flag("A monitor's own temperatures follow the chamber", True)

    @property
    def interval(self) -> float:
        return self.period / (self.measurements - 1)

    def demands(self) -> list[Demand]:
        most = limits.FLOW_METER_UNCERTAINTY
        return [
            Demand("7.4.4", meter, "volumetric_flow", self.sample_flow, most, is_relative=True)
            for meter in self.flow_meters[: len(self.monitors)]
        ]

    def steps(self) -> list[Step]:
        steps: list[Step] = [Arrange("arrange")]
        for celsius in (self.min_temperature, self.max_temperature):
            where, bands = f"{celsius:g} °C", self.surroundings(celsius)
            steps += self.establish(where, celsius)
            steps.append(self.stabilise(f"{where}: stabilise", bands, approach=True))
            for group in self.groups():
                fitted, who = self.metered(group), f"{where}, {', '.join(group)}"
                turn = [
                    self.connect(f"{who}: connect the meter", fitted),
                    self.settle(f"{who}: settle", bands),
                    *self._series(celsius, group, self.conditions(bands, fitted)),
                ]
                steps += self.held(bands, turn)
        return [
            *steps,
            Arrange("remove the meter", closing=True),
            *self.establish("end"),
            self.stabilise("end: stabilise", self.surroundings(), approach=True),
        ]

    def premises(self) -> list[Premise]:
        """Nothing is judged within a series, whose equal intervals a hold would break."""
        premises, extremes = super().premises(), (self.min_temperature, self.max_temperature)
        inner = {n for c in extremes for g in self.groups() for n in self._names(c, g)[:-1]}
        for monitor in self.monitors:
            series = [self._names(celsius, self.group_of(monitor)) for celsius in extremes]
            steps, ends = [name for names in series for name in names], [s[-1] for s in series]
            premises += [self.in_chamber(monitor), *self.on_the_inlet(monitor, steps, ends)]
        return [replace(p, after=tuple(n for n in p.after if n not in inner)) for p in premises]

    def shortfalls(self) -> list[str]:
        least, period = limits.FLOW_MEASUREMENTS, limits.FLOW_PERIOD
        few = f"7.4.4 needs {least} measurements, and `measurements` is {self.measurements}"
        short = f"7.4.4 needs {duration(period)}, and `period` is {duration(self.period)}"
        return [few] * (self.measurements < least) + [short] * (self.period < period)

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        checks = []
        for celsius in (self.min_temperature, self.max_temperature):
            names = self._names(celsius, self.group_of(monitor))
            means = {n: self.flow(record, name, monitor).mean() for n, name in enumerate(names)}
            valid = {n: mean for n, mean in means.items() if mean is not None}
            period = (max(valid) - min(valid)) * self.interval if valid else 0.0
            flows = list(valid.values())
            check = flow_accuracy(monitor, f"at {celsius:g} °C", flows, period, self.sample_flow)
            starts = [t for n in valid if (t := record.began(names[n])) is not None]
            checks.append(self.with_references(_if_even(check, starts), celsius))
        return checks

    def _series(self, celsius: float, group: Group, conditions: tuple[Band, ...]) -> list[Step]:
        """Repeating one measurement would break the equal intervals, so all start over."""
        first, *middle, last = self._names(celsius, group)
        alike = self.interval, self.watch(group), conditions
        return [
            Punctual(first, *alike, hint=ACTUAL),
            *(Punctual(name, *alike, back_to=first, hint=ACTUAL) for name in middle),
            Measure(last, *alike, back_to=first, hint=ACTUAL),
        ]

    def _names(self, celsius: float, group: Group) -> list[str]:
        who = ", ".join(group)
        return [f"{celsius:g} °C, {who}: measurement {n + 1}" for n in range(self.measurements)]


def _if_even(check: Check, starts: Sequence[float]) -> Check:
    intervals = [later - first for first, later in pairwise(starts)]
    if check.value is None or not intervals or max(intervals) <= _UNEVENNESS * min(intervals):
        return check
    spread = f"{duration(min(intervals))} to {duration(max(intervals))}"
    return check.overruled(Verdict.INVALID, f"the intervals were not equal, but {spread}")
