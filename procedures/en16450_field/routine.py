"""Table 4: the checks of status, sensors, zero and mass that a station's monitors get."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import partial
from typing import ClassVar

import numpy as np

from analysis.en16450 import field, plausible, routine
from analysis.repeatability import REPEATABILITY, in_quadrature, of_mean, scaled
from analysis.samples import Floats, Samples
from analysis.verdicts import COVERAGE, Check, Limit, Verdict
from instruments.capabilities import ClimateSensor, Monitor
from instruments.config.units import amount, duration
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.en16450.connections import connections_for
from procedures.en16450.evidence.air import room_air, steady_monitors
from procedures.en16450.evidence.signals import Span
from procedures.en16450.evidence.zero_air import ZeroAir, free_reading
from procedures.en16450.laboratory import CHECK_MODES
from procedures.engine.progress import Fitted
from procedures.engine.readback import ANY_FLAG
from procedures.evidence.premise import (
    Finding,
    Premise,
    confirmed_in,
    measured,
    no_witness,
    unchecked,
)
from procedures.record import Record
from procedures.references import Demand, certified
from procedures.steps.asking import YES_NO, Ask
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, open_valves
from procedures.steps.settling import SteadyMeasure

_SENSORS = {
    "temperature": ("ambient_temperature", field.TEMPERATURE_SENSOR),
    "pressure": ("ambient_pressure", field.PRESSURE_SENSOR),
    "humidity": ("sample_humidity", field.HUMIDITY_SENSOR),
}
#: Where a certificate is judged before the run, when the readings are not yet known.
_USUAL_LEVELS = {"temperature": 20.0, "pressure": 1000.0, "humidity": 50.0}
#: In seconds: of the look at room air, and of the wait for a slow monitor.
_WINDOW, _LONGEST_WAIT = 1200.0, 4 * 3600.0


def day_of(record: Record) -> date | None:
    """On which the test's last step ended."""
    ends = [a.end.utc for a in map(record.attempt, record.steps) if a and a.end]
    return datetime.fromtimestamp(max(ends), UTC).date() if ends else None


class RoutineCheck(BenchProcedure):
    monitors: tuple[str, ...] = p.names("Monitors to check", "ams1, ams2")

    @abstractmethod
    def checks_of(self, record: Record, monitor: str) -> list[Check]: ...

    @property
    def also_covers(self) -> tuple[str, ...]:
        """Further rows of Table 4 that the same work satisfies."""
        return ()

    def needs(self) -> list[Need]:
        return [Need("monitors", name, Monitor, ("concentration",)) for name in self.monitors]

    def judge(self, record: Record) -> list[Check]:
        return [
            routine.dated(record.qualify(check), day_of(record), self.also_covers)
            for monitor in self.monitors
            for check in self.checks_of(record, monitor)
        ]

    def device_of(self, role: str) -> str | None:
        return role if role in self.monitors else None


class AirCheck(RoutineCheck):
    """Every monitor's mean, in the step named `reading`, with the `FITTINGS` on it."""

    FITTINGS: ClassVar[tuple[str, ...]]
    flush: float
    duration: float

    @property
    def window(self) -> float:
        return min(self.flush, _WINDOW)

    def steps(self) -> list[Step]:
        fitted: Fitted = {f"{m}.{name}": True for m in self.monitors for name in self.FITTINGS}
        watch = tuple((monitor, "concentration") for monitor in self.monitors)
        held = open_valves(self.bench, fitted)
        reading = Measure("reading", self.duration, watch, held, accepts=CHECK_MODES)
        if self.duration <= _LONGEST_WAIT:  # a longer mean outweighs what the flush has left
            unit = "%" if "span" in self.FITTINGS else "ug/m3"
            steady = steady_monitors(self.monitors, "concentration", unit)
            reading = SteadyMeasure(
                **vars(reading), steady=steady, after="flush", limit=_LONGEST_WAIT
            )
        return [
            *room_air(self.bench, self.monitors, self.window),
            Arrange("arrange", fitted),
            Measure("flush", self.flush, accepts=CHECK_MODES),
            replace(reading, back_to="flush"),
            Arrange("ambient air", closing=True),
        ]

    def on_zero_air(self, monitor: str) -> Premise:
        steps = ("flush", "reading")
        levels = ((), steps) if "span" in self.FITTINGS else (steps, ())
        # The valve goes back to room air after the reading, so nothing need settle again.
        probe = room_air(self.bench, self.monitors, self.window)
        return ZeroAir(monitor, self.window, *levels).premise(probe)

    def connection_test(self) -> BenchProcedure | None:
        return connections_for(self, *self.FITTINGS)


class StatusCheck(RoutineCheck):
    KEY = "en16450.status_check"
    TITLE = "Check of status values (8.4.3)"

    duration: float = p.duration("Time of recording", "10 min")
    sample_flow: float | None = p.amount("Operational flow rate", "l/min", None, 0.001)

    def steps(self) -> list[Step]:
        wired = [m for m in self.monitors if not self.bench.roles[m].is_manual]
        question = "Is {} free of warnings and alarms, with plausible flow and temperatures?"
        return [
            Measure("status", self.duration, tuple((m, "concentration") for m in wired), repeats=0),
            *(
                Ask(f"status: {m}", m, "status_is_normal", question.format(m), YES_NO)
                for m in self.monitors
                if m not in wired
            ),
        ]

    def premises(self) -> list[Premise]:
        return [
            Premise(f"the status of {m} was read", partial(self._was_read, m), m)
            for m in self.monitors
        ]

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        if self.bench.roles[monitor].is_manual:
            normal = record.mean(f"status: {monitor}", monitor, "status_is_normal")
            return [routine.STATUS.check(monitor, None if normal is None else 1 - normal)]
        samples = record.samples("status", monitor, "concentration")
        lacking = max(0, samples.expected - len(samples)) if record.attempt("status") else None
        values = self._parameters_of(record, monitor)
        wrong = plausible.implausible(values, self.sample_flow)
        count = len(wrong) if values and record.attempt("status") else None
        return [
            routine.STATUS.check(monitor, lacking, readings=samples.expected),
            routine.PARAMETERS.check(monitor, count).noting("; ".join(wrong.values())),
        ]

    def _parameters_of(self, record: Record, monitor: str) -> dict[str, Floats]:
        own = (name for name in plausible.CHANNELS if name in self.bench.roles[monitor].channels)
        found = {name: record.readings("status", monitor, name, ANY_FLAG).values for name in own}
        return {name: values for name, values in found.items() if len(values)}

    def _was_read(self, monitor: str, record: Record) -> Finding:
        if self.bench.roles[monitor].is_manual:
            return confirmed_in(f"status: {monitor}")(record)
        if count := len(self._parameters_of(record, monitor)):
            return measured(f"it sent {count} of its parameters with their status")
        return unchecked("it sent nothing")


class SensorCheck(RoutineCheck):
    """The transfer standard stands beside the sensors. It comes before the flow check."""

    KEY = "en16450.sensor_check"
    TITLE = "Check of sensors (8.4.4)"

    climate_reference: str = p.name("Transfer standard", "climate_reference")
    sensors: tuple[str, ...] = p.names(
        "Of temperature, pressure, humidity", "temperature, pressure"
    )
    duration: float = p.duration("Time of recording", "10 min")
    calibration: bool = p.flag("It is the yearly calibration (8.4.5)", False)
    temperature_uncertainty: float | None = p.amount(
        "The standard's U in kelvin, if above its certificate's", "", None
    )
    pressure_uncertainty: float | None = p.amount("The same of pressure", "hPa", None)
    humidity_uncertainty: float | None = p.amount("The same of humidity", "%", None)

    @property
    def also_covers(self) -> tuple[str, ...]:
        return ("8.4.5",) if self.calibration else ()

    def needs(self) -> list[Need]:
        if strange := [name for name in self.sensors if name not in _SENSORS]:
            raise ParameterError("sensors", f"'{strange[0]}' is none of {', '.join(_SENSORS)}")
        own = {m: tuple(self._channel(m, name) for name in self.sensors) for m in self.monitors}
        standard = Need("climate_reference", self.climate_reference, ClimateSensor, self.sensors)
        return [*(Need("sensors", m, Monitor, own[m]) for m in self.monitors), standard]

    def demands(self) -> list[Demand]:
        """Only a calibration needs a certificate, and not if the sequence states the U."""
        role, demands = self.climate_reference, []
        for name in self.sensors:
            level, most = _USUAL_LEVELS[name], routine.SENSOR_STANDARDS[name]
            is_certified = certified(self.bench, role, name, level)[1] is not None
            if is_certified or (self.calibration and self._stated(name) is None):
                demands.append(Demand("Table 4", role, name, level, most))
        return demands

    def steps(self) -> list[Step]:
        watch = [(m, self._channel(m, name)) for m in self.monitors for name in self.sensors]
        watch += [(self.climate_reference, name) for name in self.sensors]
        return [Measure("reading", self.duration, tuple(watch))]

    def premises(self) -> list[Premise]:
        what = f"{self.climate_reference} stood beside the sensors, and showed true values"
        return [Premise(what, no_witness("only the sensors under test could be compared with it"))]

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        return [self._check(record, monitor, name) for name in self.sensors]

    def _check(self, record: Record, monitor: str, name: str) -> Check:
        channel, limit, remark = self._channel(monitor, name), _SENSORS[name][1], ""
        keys = (monitor, channel), (self.climate_reference, name)
        both = [record.samples("reading", *key) for key in keys]
        shown, true = (samples.mean() for samples in both)
        # A typed value, or an instrument's own average, does not tell when it held.
        is_timed = not any(
            self.bench.roles[role].is_manual or self.bench.roles[role].averaging(of)
            for role, of in keys
        )
        if is_timed and shown is not None and true is not None:
            both = routine.side_by_side(both, [self.duration / s.expected for s in both])
            shown, true = (samples.mean(enough=0) for samples in both)
            remark = _largest_difference(both, limit)
        error = None if shown is None or true is None else shown - true
        level = _USUAL_LEVELS[name] if true is None else true
        source, u = certified(self.bench, self.climate_reference, name, level)
        u = routine.standard_uncertainty(u, self._stated(name))
        check = limit.check(monitor, error, shown=shown, standard=true).noting(remark)
        if channel == "sample_humidity":
            check = check.noting("of its sample air, which may be dried: map ambient_humidity")
        check = check.with_term(REPEATABILITY, in_quadrature(of_mean(s.values) for s in both))
        U, most = scaled(u, COVERAGE), routine.SENSOR_STANDARDS[name]
        return routine.with_standard(check.with_term(source, u), U, most, self.calibration)

    def _channel(self, monitor: str, name: str) -> str:
        """The bench file chooses the humidity by mapping a channel for the air outside."""
        spec = self.bench.roles.get(monitor)
        is_outside = name == "humidity" and spec and "ambient_humidity" in spec.channels
        return "ambient_humidity" if is_outside else _SENSORS[name][0]

    def _stated(self, name: str) -> float | None:
        stated: float | None = getattr(self, f"{name}_uncertainty")
        return stated


def _largest_difference(both: Sequence[Samples], limit: Limit) -> str:
    """A mean can hide a sensor that is too high for half of the time and too low for the rest."""
    if not all(map(len, both)):
        return ""
    seconds = min(both, key=len).seconds
    largest = max(np.abs(both[0].at(seconds) - both[1].at(seconds)))
    apart = amount(float(f"{largest:.3g}"), limit.unit)
    return "" if limit.is_met_by(largest) else f"single readings differed by up to {apart}"


class ZeroCheck(AirCheck):
    KEY = "en16450.zero_check"
    TITLE = "Zero check (8.4.9)"
    FITTINGS = ("zero_air",)

    flush: float = p.duration("Time allowed after a change of air", "1 h")
    duration: float = p.duration("Time of recording", "24 h")

    def premises(self) -> list[Premise]:
        free = (free_reading(m, self.window, ("flush", "reading")) for m in self.monitors)
        return [*map(self.on_zero_air, self.monitors), *free]

    def shortfalls(self) -> list[str]:
        least = duration(routine.LEAST_ZERO_TIME)
        short = (
            f"a constant signal takes {least} to show, and `duration` is {duration(self.duration)}"
        )
        return [short] * (self.duration < routine.LEAST_ZERO_TIME)

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        zero = record.samples("reading", monitor, "concentration")
        check = routine.ZERO.check(monitor, zero.mean())
        for shortfall in self.shortfalls():
            check = check.overruled(Verdict.INCOMPLETE, shortfall)
        return [check.with_term(REPEATABILITY, of_mean(zero.values))]


class MassCheck(AirCheck):
    """The maker's span device is read in zero air."""

    KEY = "en16450.mass_check"
    TITLE = "Check of the mass measuring system (8.4.10)"
    FITTINGS = ("zero_air", "span")

    span_value: float | None = p.amount("What the span device should read", "ug/m3", None, 1)
    span_uncertainty: float | None = p.amount("Its expanded uncertainty", "%", None, 0, 100)
    tolerance: float = p.amount("The maker's tolerance", "%", "3 %", 0.01, 100)
    flush: float = p.duration("Time allowed after a change of air", "30 min")
    duration: float = p.duration("Time of recording", "30 min")

    def check_consistency(self) -> None:
        if self.span_value is None:
            raise ParameterError(None, f"{self.KEY} needs the 'span_value', such as 300 ug/m3")

    def premises(self) -> list[Premise]:
        spans = (Span(m, self.window, ["reading"], value=self.span_value) for m in self.monitors)
        return [*(span.premise() for span in spans), *map(self.on_zero_air, self.monitors)]

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        assert self.span_value
        span = record.samples("reading", monitor, "concentration")
        limit = replace(routine.MASS, value=self.tolerance)
        if (mean := span.mean()) is None:
            return [limit.check(monitor, None, reading=None)]
        ratio = mean / self.span_value
        check = limit.check(monitor, 100 * (ratio - 1), reading=mean)
        check = check.with_term(REPEATABILITY, scaled(of_mean(span.values), 100 / self.span_value))
        return [check.with_term("span device", scaled(self.span_uncertainty, ratio / COVERAGE))]
