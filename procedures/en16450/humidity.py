"""7.4.9: dependence of the reading on water vapour, in zero air, from 40 to 90 % and back."""

import math
from dataclasses import dataclass, replace
from statistics import fmean

from analysis.en16450 import limits
from analysis.en16450.influence import humidity_effect, with_setting
from analysis.repeatability import REPEATABILITY, of_mean
from analysis.samples import Samples
from analysis.stability import equilibration_time, hidden_change
from analysis.verdicts import Check
from instruments.capabilities import HumiditySource
from instruments.errors import LimitError
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.en16450.connections import connections_for
from procedures.en16450.evidence.chamber import NUDGE, own_temperatures
from procedures.en16450.evidence.zero_air import ZeroAir, free_reading
from procedures.en16450.laboratory import CHECK_MODES, LaboratoryTest
from procedures.engine.logbook import Unreadable
from procedures.engine.progress import Fitted
from procedures.engine.readback import valid_samples
from procedures.engine.station import Station
from procedures.evidence.premise import Premise
from procedures.evidence.sensors import agree
from procedures.record import Record
from procedures.steps.asking import Confirm
from procedures.steps.base import Band, Step
from procedures.steps.measuring import Measure, Ramp
from procedures.steps.setting import Arrange, Set
from procedures.steps.settling import SteadyMeasure
from procedures.steps.trends import Trends

DRY, HUMID = limits.HUMIDITIES
_RAMP_STEP = 60.0  # s between set-points, however seldom the source is otherwise polled
_PLATEAUS = ("40 % before", "90 %", "40 % after")
#: After the ramp and one reading, a time constant of five hours leaves twice the effect so far.
_MOST_TO_COME = 2.0
_NUDGED = "does it stand in the chamber"


@dataclass(frozen=True, kw_only=True)
class Plateau(SteadyMeasure):
    """It goes on while a trend that the noise still hides could carry the effect past its limit."""

    #: The step that holds the reading before the humidity changed.
    previous: str

    def is_too_early(self, station: Station, trends: Trends) -> bool:
        progress = station.progress
        earlier = progress.live(progress.attempts[-1].test, self.previous)
        for key in self.watch:
            try:
                before = valid_samples(station.recorder.log, progress, earlier, key, self.accepts)
            except Unreadable:
                return False
            values = before.values[before.seconds > 0]
            if len(values) and (trail := station.recorder.trails[key]):
                effect = abs(fmean(value for _, value in trail) - values.mean())
                hidden = min(hidden_change(*trends.series(key)), _MOST_TO_COME * effect)
                if hidden > max(limits.SETTLED, abs(limits.HUMIDITY.value - effect)):
                    return True
        return False


class HumidityDependence(LaboratoryTest):
    """A gap anywhere in the cycle starts it over: a monitor remembers the humidity it has seen."""

    KEY = "en16450.humidity"
    TITLE = "Reading against humidity (7.4.9)"

    method: str = p.choice("Method", ["chamber", "humidified_air"])
    humidifier: str = p.name("Source of humidified zero air", "humidifier")
    rate: float = p.amount("Rate of change", "%/h", "25 %/h", 0.1, limits.HUMIDITY_RATE)
    result_time: float = p.duration("Averaging time of one reading", "1 h")
    # A filter or an inlet takes up water for hours.
    settle_limit: float = p.duration("Longest further wait for steady readings", "8 h")
    humidity_tolerance: float = p.amount("Allowed deviation of the humidity", "%", "5 %", 0.5, 10)
    own_temperatures: bool = p.flag("A monitor's own temperatures follow the chamber", True)

    @property
    def source(self) -> str:
        return self.chamber if self.method == "chamber" else self.humidifier

    @property
    def probe(self) -> str:
        return self.thermometer if self.method == "chamber" else self.source

    @property
    def least_supply(self) -> float:
        return (1 + limits.HUMID_AIR_EXCESS) * self.sample_flow * len(self.monitors)

    @property
    def fitted(self) -> Fitted:
        return self.on_all("zero_air" if self.method == "chamber" else "humid_air")

    def needs(self) -> list[Need]:
        parameter = "chamber" if self.method == "chamber" else "humidifier"
        return [*super().needs(), Need(parameter, self.source, HumiditySource, ("humidity",))]

    def check_consistency(self) -> None:
        supply = getattr(self.bench.roles[self.source].options, "total_flow", math.inf)
        if supply < self.least_supply:
            cause = f"{self.source} supplies {supply:g} l/min; 7.4.9 needs {self.least_supply:.1f}"
            raise ParameterError("method", f"{cause}. Raise its total_flow")

    def steps(self) -> list[Step]:
        opening: list[Step] = [
            *self.room_air(),
            Arrange("arrange", self.fitted),
            *self.establish("start"),
        ]
        if self.method != "chamber" and self.bench.roles[self.source].is_manual:
            text = f"Check that {self.source} supplies at least {self.least_supply:.1f} l/min."
            opening.append(Confirm("check the supply", text))
        first = Set("set 40 %", self.source, "humidity", DRY)
        cycle = [
            Set("humidity control on", self.source, "humidity_control", True),
            *self._plateau(_PLATEAUS[0], DRY),
            self._ramp("ramp up", DRY, HUMID),
            *self._plateau(_PLATEAUS[1], HUMID),
            self._ramp("ramp down", HUMID, DRY),
            *self._plateau(_PLATEAUS[2], DRY),
        ]
        return [
            *self.held(self.surroundings(), [*opening, first]),
            *(replace(step, back_to=first.name) for step in cycle),
            Arrange("back to dry zero air", self.on_all("zero_air"), closing=True),
            Set("humidity control off", self.source, "humidity_control", False),
            *self._nudge_the_chamber(),
        ]

    def premises(self) -> list[Premise]:
        premises, window = super().premises(), self.settle_window
        steps = [f"{_PLATEAUS[0]}: equilibrate", *_PLATEAUS]
        fitting = "zero_air" if self.method == "chamber" else "humid_air"
        for monitor in self.monitors:
            air = ZeroAir(monitor, window, steps, fitting=fitting, extremes=_PLATEAUS[1:2])
            premises += [air.premise(self.air_probe()), free_reading(monitor, window, steps)]
            if self.method == "chamber":
                premises.append(self.in_chamber(monitor, [_PLATEAUS[2], _NUDGED]))
        if self.method == "chamber" and self.second_sensors():
            pair = (self.probe, "humidity"), (self.chamber, "humidity")
            premises.append(agree(*pair, limits.SENSORS_AGREE["humidity"], _PLATEAUS))
        return premises

    def connection_test(self) -> BenchProcedure | None:
        if self.method == "chamber":
            return connections_for(self, "zero_air", "temperature", "humidity")
        return connections_for(self, "humid_air")

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        plateaus = [record.samples(name, monitor, "concentration") for name in _PLATEAUS]
        before, humid, after = (samples.mean() for samples in plateaus)
        minutes = [self._equilibration(record, name, monitor) for name in _PLATEAUS[1:]]
        check = humidity_effect(monitor, before, humid, after, equilibration_min=minutes)
        u_before, u_humid, u_after = (of_mean(samples.values) for samples in plateaus)
        u = None
        if u_before is not None and u_humid is not None and u_after is not None:
            u = math.hypot(u_humid, max(u_before, u_after))
        hygrometer = self.certified(self.probe, "humidity", HUMID)
        return [with_setting(check.with_term(REPEATABILITY, u), *hygrometer, HUMID - DRY)]

    def _bands(self, percent: float, shift: float = 0.0) -> list[Band]:
        low, high = percent - self.humidity_tolerance, percent + self.humidity_tolerance
        bands = [
            *self.surroundings(),
            Band(self.probe, "humidity", low, high, drift=1.0, shift=shift),
        ]
        if "standard_flow" in self.bench.roles[self.source].channels:
            bands.append(Band(self.source, "standard_flow", self.least_supply, math.inf))
        return bands

    def _plateau(self, name: str, percent: float) -> list[Step]:
        bands = self._bands(percent)
        settle = self.settle(f"{name}: equilibrate", bands, "concentration")
        reading = self.reading(name, self.result_time, bands, self.fitted)
        reading = self.once_steady(reading, settle, "ug/m3")
        if position := _PLATEAUS.index(name):
            reading = Plateau(**vars(reading), previous=_PLATEAUS[position - 1])
        return [settle, reading]

    def _equilibration(self, record: Record, name: str, monitor: str) -> float | None:
        """In minutes from the end of the ramp, by the course of the readings at that humidity."""
        steps = (f"{name}: equilibrate", name)
        start = record.began(steps[0])
        if start is None or not record.attempt(name) or self.bench.roles[monitor].is_manual:
            return None
        course = Samples.joined([record.readings(s, monitor, "concentration") for s in steps])
        return equilibration_time(course.seconds - start, course.values, limits.SETTLED) / 60

    def _nudge_the_chamber(self) -> list[Step]:
        """A monitor dries its sample, so only its temperatures show that the air was around it."""
        spec, warmer = self.bench.roles[self.source], self.temperature + NUDGE
        tells = any(own_temperatures(self.bench, monitor) for monitor in self.monitors)
        is_typed = spec.is_manual or self.bench.roles[self.probe].is_manual
        if self.method != "chamber" or is_typed or not (tells and self.own_temperatures):
            return []
        try:
            spec.check_setpoint("temperature", warmer)
        except LimitError:
            return []
        steps = [
            Set("warm the chamber a little", self.chamber, "temperature", warmer),
            Measure(_NUDGED, 1.5 * self.settle_window, accepts=CHECK_MODES),
            Set("chamber back", self.chamber, "temperature", self.temperature),
        ]
        return [replace(step, is_evidence=True) for step in steps]

    def _ramp(self, name: str, start: float, end: float) -> Ramp:
        return Ramp(
            name,
            3600 * abs(end - start) / self.rate,
            conditions=self.conditions(self._bands(start, end - start), self.fitted),
            accepts=CHECK_MODES,
            every={self.source: _RAMP_STEP},
            role=self.source,
            setting="humidity",
            start=start,
            end=end,
        )
