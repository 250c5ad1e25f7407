"""The connection test: each stimulus is nudged, and each monitor must respond to its own."""

from collections.abc import Sequence
from functools import partial

from analysis.en16450 import limits
from analysis.verdicts import Check, Verdict
from instruments.capabilities import (
    Capability,
    Chamber,
    ClimateSensor,
    FlowMeter,
    HumiditySource,
    Monitor,
    PowerSource,
)
from instruments.errors import LimitError, unknown
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.en16450.evidence import nudges
from procedures.en16450.evidence.air import glance, room_air
from procedures.en16450.evidence.chamber import NUDGE, in_chamber
from procedures.en16450.evidence.feed import DROP_OUT, RESTARTED, drop_out, fed_by
from procedures.en16450.evidence.sampling import METER_REMOVED, meter_connected, not_swapped
from procedures.en16450.settings import tells_settings
from procedures.engine.recorder import Channel
from procedures.evidence.premise import Premise
from procedures.evidence.sensors import agree
from procedures.record import Record
from procedures.steps.asking import YES_NO, Ask, Confirm
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set

#: In the order in which they are tried.
_AIRS = ("humid_air", "zero_air", "span")
STIMULI = (*_AIRS, "temperature", "humidity", "flow_meter", "mains")
_HUMIDITY = 65.0
_BEFORE, _AFTER = "climate before", "climate after"


class Connections(BenchProcedure):
    """It judges the bench, so no monitor can fail it."""

    KEY = "en16450.connections"
    TITLE = "Connection test of the monitors"

    monitors: tuple[str, ...] = p.names("Monitors under test", "ams1, ams2")
    stimuli: tuple[str, ...] = p.names(f"Of {', '.join(STIMULI)}", ", ".join(STIMULI[1:]))
    chamber: str = p.name("Climate chamber", "chamber")
    mains: str = p.name("Power source of the monitors", "mains")
    humidifier: str = p.name("Source of humidified zero air", "humidifier")
    climate_reference: str | None = p.name("Reference thermometer", None)
    flow_meters: tuple[str, ...] = p.names("Reference flow meters", "flow_reference")
    sample_flow: float = p.amount("Operational flow rate", "l/min", "16.67 l/min", 0.001)
    temperature: float = p.amount("Surrounding temperature", "degC", "20 degC", 20, 23)
    response_time: float = p.duration("Time for a monitor to respond", "7 min")
    drop_out: float = p.duration("Time for which the power is switched off", "1 min")
    own_temperatures: bool = p.flag("A monitor's own temperatures follow the chamber", True)

    @property
    def thermometer(self) -> str:
        usual = "climate_reference" if "climate_reference" in self.bench.roles else self.chamber
        return self.climate_reference or usual

    def needs(self) -> list[Need]:
        if strange := [name for name in self.stimuli if name not in STIMULI]:
            raise ParameterError("stimuli", unknown("stimulus", strange[0], STIMULI))
        wanted: list[tuple[bool, str, Sequence[str], type[Capability]]] = [
            (True, "monitors", self.monitors, Monitor),
            (self._moves_chamber, "chamber", [self.chamber], Chamber),
            (self._has_probe, "climate_reference", [self.thermometer], ClimateSensor),
            ("humid_air" in self.stimuli, "humidifier", [self.humidifier], HumiditySource),
            ("flow_meter" in self.stimuli, "flow_meters", self.flow_meters, FlowMeter),
            ("mains" in self.stimuli, "mains", [self.mains], PowerSource),
        ]
        return [
            Need(key, r, kind) for is_used, key, roles, kind in wanted if is_used for r in roles
        ]

    def steps(self) -> list[Step]:
        """The chamber moves while the span is tried: its effect cannot hide so large a step."""
        return [
            Arrange("take everything off"),
            *self._humid_air(),
            *room_air(self.bench, self.monitors, self.response_time),
            *self._one_at_a_time("zero_air"),
            *self._in_another_climate(self._one_at_a_time("span")),
            *self._flow_meters(),
            *self._power(),
            Arrange("end", closing=True),
        ]

    def premises(self) -> list[Premise]:
        has, wait = self.stimuli.__contains__, self.response_time
        longer = glance(nudges.LONGER, self.bench, self.monitors, 4 * wait)
        every_turn = [nudges.Turn.step(air, m) for air in filter(has, _AIRS) for m in self.monitors]
        premises = []
        for n, monitor in enumerate(self.monitors):
            turns = [nudges.Turn(air, monitor, self.monitors, wait) for air in filter(has, _AIRS)]
            premises += [turn.premise(longer) for turn in turns]
            premises.append(not_swapped(monitor, partial(nudges.own_turns, turns), every_turn))
            if has("temperature"):
                steps = (_BEFORE, _AFTER)
                premises.append(in_chamber(monitor, self.thermometer, steps, self.own_temperatures))
            if has("flow_meter"):
                names = [f"{monitor}: flow"]
                premises.append(
                    meter_connected(monitor, self._meter(n), self.sample_flow, names, names)
                )
            if has("mains"):
                premises.append(fed_by(monitor, self.mains, DROP_OUT, RESTARTED, since=DROP_OUT))
        for channel in filter(has, ("temperature", "humidity")):
            premises.append(
                nudges.followed(self.chamber, self.thermometer, channel, _BEFORE, _AFTER)
            )
        if has("humid_air"):
            premises.append(
                nudges.humid(self.humidifier, nudges.Turn.step("humid_air", self.monitors[-1]))
            )
        kelvin = limits.SENSORS_AGREE["temperature"]
        return premises + [agree(*pair, kelvin, [_BEFORE]) for pair in self.second_sensors()]

    def sensor_premises(self) -> list[Premise]:
        return []

    def second_sensors(self) -> list[tuple[Channel, Channel]]:
        pair = (self.thermometer, "temperature"), (self.chamber, "temperature")
        is_wired = self._has_probe and not any(self.bench.roles[r].is_manual for r, _ in pair)
        return [pair] * is_wired

    def connection_test(self) -> BenchProcedure:
        return self

    def judge(self, record: Record) -> list[Check]:
        is_done = all(record.attempt(name) for name, step in record.steps.items() if not step.when)
        verdict, reason = (Verdict.PASS, "") if is_done else (Verdict.INCOMPLETE, "it did not end")
        checks = []
        for monitor in self.monitors:
            check = Check("Connections", monitor, "connections", None, "", None, verdict)
            if record.progress.finished(record.test, asked := f"{monitor}: settings"):
                is_lost = record.mean(asked, monitor, "settings_kept") == 0
                check = check.noting("it lost settings without power" * is_lost)
            checks.append(record.qualify(check.noting(reason)))
        return checks

    @property
    def _moves_chamber(self) -> bool:
        return "temperature" in self.stimuli or "humidity" in self.stimuli

    @property
    def _has_probe(self) -> bool:
        return self._moves_chamber and self.thermometer != self.chamber

    def _meter(self, position: int) -> str:
        return self.flow_meters[position % len(self.flow_meters)]

    def _one_at_a_time(self, fitting: str) -> list[Step]:
        """Each monitor gets it in turn, and keeps it."""
        kept = ("zero_air",) if fitting == "span" and "zero_air" in self.stimuli else ()
        fitted = {f"{monitor}.{name}": True for monitor in self.monitors for name in kept}
        steps: list[Step] = []
        for monitor in self.monitors if fitting in self.stimuli else ():
            name = nudges.Turn.step(fitting, monitor)
            fitted = fitted | {f"{monitor}.{fitting}": True}
            steps += [
                Arrange(f"{name}: fit", fitted),
                glance(name, self.bench, self.monitors, self.response_time),
            ]
        return steps

    def _humid_air(self) -> list[Step]:
        if "humid_air" not in self.stimuli:
            return []
        source = self.humidifier
        return [
            Set("set the humidifier", source, "humidity", _HUMIDITY),
            Set("humidifier on", source, "humidity_control", True),
            glance("before the humidified air", self.bench, self.monitors, self.response_time),
            *self._one_at_a_time("humid_air"),
            Arrange("humidified air off"),
            Set("humidifier off", source, "humidity_control", False),
        ]

    def _in_another_climate(self, meanwhile: list[Step]) -> list[Step]:
        if not self._moves_chamber:
            return meanwhile
        chamber = self.chamber
        watch = tuple(
            (self.thermometer, c) for c in ("temperature", "humidity") if c in self.stimuli
        )
        every = dict.fromkeys((*self.monitors, self.thermometer, chamber), 30.0)
        every = {role: s for role, s in every.items() if not self.bench.roles[role].is_manual}
        there: list[Step] = [Set("warm the chamber", chamber, "temperature", self._warmer)]
        back: list[Step] = [Set("chamber back", chamber, "temperature", self.temperature)]
        if "humidity" in self.stimuli:
            there.append(Set("humidify", chamber, "humidity", _HUMIDITY))
            there.append(Set("humidity control on", chamber, "humidity_control", True))
            back.append(Set("humidity control off", chamber, "humidity_control", False))
        left = max(60.0, 3 * self.response_time - sum(step.expected for step in meanwhile))
        return [
            Measure(_BEFORE, 60.0, watch, every=every, is_evidence=True),
            *there,
            *meanwhile,
            Measure(_AFTER, left, watch, every=every, is_evidence=True),
            *back,
        ]

    @property
    def _warmer(self) -> float:
        """From the room's 23 °C at most, it is still a change that can be seen."""
        celsius = 23 + NUDGE
        try:
            self.bench.roles[self.chamber].check_setpoint("temperature", celsius)
        except LimitError:
            return 20 - NUDGE
        return celsius

    def _flow_meters(self) -> list[Step]:
        steps: list[Step] = []
        for n, monitor in enumerate(self.monitors if "flow_meter" in self.stimuli else ()):
            meter = self._meter(n)
            watch, every = ((meter, "volumetric_flow"),), {meter: 10.0}
            steps += [
                Arrange(f"{monitor}: connect the meter", {f"{monitor}.flow_meter": meter}),
                Measure(f"{monitor}: flush", 30.0, is_evidence=True),
                Measure(f"{monitor}: flow", 60.0, watch, every=every, is_evidence=True),
            ]
        return [*steps, Arrange(METER_REMOVED, closing=True)]

    def _power(self) -> list[Step]:
        """A drop-out may cost a monitor its settings, which the later tests must not inherit."""
        if "mains" not in self.stimuli:
            return []
        if not (steps := drop_out(self.bench, self.mains, self.monitors, self.drop_out)):
            return []
        mute = [monitor for monitor in self.monitors if not tells_settings(self.bench, monitor)]
        note = f"Write down the settings of {' and '.join(mute)}. The power goes off for a moment."
        question = "Are the settings of {} still as you wrote them down? If not, enter them again."
        return [
            *[Confirm("write down the settings", note)] * bool(mute),
            *steps,
            *(Ask(f"{m}: settings", m, "settings_kept", question.format(m), YES_NO) for m in mute),
        ]


def connections_for(procedure: BenchProcedure, *stimuli: str) -> Connections | None:
    """Of these stimuli, with the roles that the procedure uses."""
    if not stimuli:
        return None
    roles = ("monitors", "chamber", "mains", "humidifier", "climate_reference", "flow_meters")
    keys = (*roles, "sample_flow", "temperature")
    values = {key: value for key in keys if (value := getattr(procedure, key, None))}
    is_watched = getattr(procedure, "own_temperatures", True)
    return Connections(procedure.bench, stimuli=stimuli, own_temperatures=is_watched, **values)
