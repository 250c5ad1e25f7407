"""What all laboratory tests share: the monitors, and the conditions of 7.4.2 and Table 2."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import ClassVar

from analysis.en16450 import limits
from analysis.verdicts import Check
from instruments.capabilities import Chamber, ClimateSensor, Monitor, PowerSource
from procedures import parameters as p
from procedures.base import BenchProcedure, Need
from procedures.en16450.connections import connections_for
from procedures.en16450.evidence.air import CHECK_MODES as CHECK_MODES
from procedures.en16450.evidence.air import room_air, steady_monitors
from procedures.en16450.evidence.chamber import in_chamber
from procedures.engine.progress import Fitted
from procedures.engine.recorder import Channel
from procedures.evidence.premise import Premise, no_witness
from procedures.evidence.sensors import agree
from procedures.record import Record
from procedures.references import certified
from procedures.steps.base import Band, Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set, open_valves
from procedures.steps.settling import Settle, Steady, SteadyMeasure

_CHAMBER_APPROACH = 1200.0


class LaboratoryTest(BenchProcedure):
    monitors: tuple[str, ...] = p.names("Monitors under test", "ams1, ams2")
    chamber: str = p.name("Climate chamber", "chamber")
    mains: str = p.name("Power source of the monitors", "mains")
    climate_reference: str | None = p.name("Reference thermometer", None)
    temperature: float = p.amount(
        "Surrounding temperature", "degC", "20 degC", *limits.ROOM_TEMPERATURES
    )
    sample_flow: float = p.amount("Operational flow rate", "l/min", "16.67 l/min", 0.001)
    warm_up: float = p.duration("Warm-up and stabilisation time", "4 h")
    settle_window: float = p.duration("Window in which readings must be steady", "20 min")
    settle_limit: float = p.duration("Longest further wait for steady readings", "4 h")

    #: Tests at room temperature can do without a chamber, given a reference thermometer.
    NEEDS_CHAMBER = False
    #: Whether Table 2's condition on the sample flow applies.
    WATCHES_FLOW = True
    #: What the connection test tries for it.
    STIMULI: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def checks_of(self, record: Record, monitor: str) -> list[Check]: ...

    def unused_steps(self, record: Record, monitor: str) -> Collection[str]:
        """Steps that do not enter this monitor's result, so that their conditions do not matter."""
        return ()

    def judge(self, record: Record) -> list[Check]:
        checks = []
        for monitor in self.monitors:
            unused = self.unused_steps(record, monitor)
            blind = self.WATCHES_FLOW and not self._tells_flow(monitor)
            note = "its sample flow was not watched (Table 2)" if blind else ""
            checks += [
                record.qualify(c, unused).noting(note) for c in self.checks_of(record, monitor)
            ]
        return checks

    def premises(self) -> list[Premise]:
        """The thermometer that Table 2 is judged by is held against the chamber's own sensor."""
        timed = [step.name for step in self.steps() if isinstance(step, Measure | Settle)]
        alone = no_witness("no second sensor is read beside it")
        waits = any(isinstance(step, SteadyMeasure) for step in self.steps())
        typed = [m for m in self.monitors if waits and self.bench.roles[m].is_manual]
        no_trend = no_witness("it is read by hand, so no trend of its readings can be seen")
        sensors = [
            agree(*pair, limits.SENSORS_AGREE[pair[0][1]], timed) for pair in self.second_sensors()
        ] or [Premise(f"{self.thermometer} showed the true temperature", alone)]
        return [*sensors, *(Premise(f"{m} had settled", no_trend, m) for m in typed)]

    def second_sensors(self) -> list[tuple[Channel, Channel]]:
        roles = {self.thermometer, self.chamber} if self.has_chamber else set()
        if len(roles) < 2 or any(self.bench.roles[role].is_manual for role in roles):
            return []
        return [((self.thermometer, "temperature"), (self.chamber, "temperature"))]

    def device_of(self, role: str) -> str | None:
        return role if role in self.monitors else None

    def connection_test(self) -> BenchProcedure | None:
        has_span = getattr(self, "span_device", True)
        return connections_for(self, *(x for x in self.STIMULI if x != "span" or has_span))

    def in_chamber(self, monitor: str, steps: Sequence[str] | None = None) -> Premise:
        """By default it is judged as each of the test's waits and readings ends."""
        timed = [s.name for s in self.steps() if s.expected and not s.is_evidence]
        is_watched = getattr(self, "own_temperatures", True)
        return in_chamber(monitor, self.thermometer, steps or timed, is_watched)

    def room_air(self) -> list[Step]:
        """Before zero air or a signal, so that the step to it can be seen."""
        return [*room_air(self.bench, self.monitors, self.settle_window)]

    def air_probe(self) -> list[Step]:
        """When the zero air is in doubt: room air for a while, and back."""
        return [*self.room_air(), self.settle("settle again", (), "concentration")]

    @property
    def thermometer(self) -> str:
        """The role that says what the surrounding temperature is."""
        usual = "climate_reference" if "climate_reference" in self.bench.roles else self.chamber
        return self.climate_reference or usual

    @property
    def has_chamber(self) -> bool:
        if self.NEEDS_CHAMBER or self.thermometer == self.chamber or self.chamber != "chamber":
            return True
        return self.chamber in self.bench.roles

    @property
    def nominal_voltage(self) -> float:
        return float(self.bench.roles[self.mains].options.nominal_voltage)

    def needs(self) -> list[Need]:
        needs = [Need("monitors", name, Monitor, ("concentration",)) for name in self.monitors]
        needs.append(Need("mains", self.mains, PowerSource))
        if self.has_chamber:
            needs.append(Need("chamber", self.chamber, Chamber))
        if self.thermometer != self.chamber:
            needs.append(Need("climate_reference", self.thermometer, ClimateSensor))
        return needs

    def certified(self, role: str, channel: str, level: float) -> tuple[str, float | None]:
        return certified(self.bench, role, channel, level)

    def on_all(self, *fittings: str) -> Fitted:
        return {f"{monitor}.{fitting}": True for monitor in self.monitors for fitting in fittings}

    def surroundings(
        self, celsius: float | None = None, volts: float | None = None
    ) -> tuple[Band, Band]:
        """Table 2: temperature within 2 K and voltage within 1 % of their set-points."""
        celsius = self.temperature if celsius is None else celsius
        volts = self.nominal_voltage if volts is None else volts
        kelvin, swing = limits.TEMPERATURE_STABILITY, limits.VOLTAGE_STABILITY * volts
        return (
            Band(self.thermometer, "temperature", celsius - kelvin, celsius + kelvin, drift=0.3),
            Band(self.mains, "voltage", volts - swing, volts + swing),
        )

    def conditions(self, bands: Iterable[Band], fitted: Fitted) -> tuple[Band, ...]:
        """`bands`, with each monitor's flow within 1 % (Table 2) and its valves open."""
        swing = limits.FLOW_STABILITY * self.sample_flow
        flows = [
            Band(
                name, "sample_flow", self.sample_flow - swing, self.sample_flow + swing, device=name
            )
            for name in self.monitors
            if self.WATCHES_FLOW and self._tells_flow(name)
        ]
        return (*bands, *flows, *open_valves(self.bench, fitted))

    def establish(
        self, where: str, celsius: float | None = None, volts: float | None = None
    ) -> list[Step]:
        """Set temperature and voltage; to their usual values unless given."""
        celsius = self.temperature if celsius is None else celsius
        volts = self.nominal_voltage if volts is None else volts
        steps: list[Step] = [
            Set(f"{where}: set the voltage", self.mains, "voltage", volts),
            Set(f"{where}: mains on", self.mains, "output", True),
        ]
        if self.has_chamber:
            steps.append(Set(f"{where}: set the chamber", self.chamber, "temperature", celsius))
            if "humidity_control" in self.bench.roles[self.chamber].settings:
                steps.append(
                    Set(f"{where}: no humidifying", self.chamber, "humidity_control", False)
                )
        return steps

    def stabilise(self, name: str, bands: Iterable[Band], approach: bool = False) -> Settle:
        """7.4.2.1: hold the conditions for the warm-up time."""
        lead = min(_CHAMBER_APPROACH, self.warm_up) if approach else 0.0
        return Settle(
            name, tuple(bands), self.warm_up, self.settle_window, self.settle_limit, approach=lead
        )

    def steady(self, channel: str | None, unit: str = "") -> tuple[Steady, ...]:
        return steady_monitors(self.monitors, channel, unit) if channel else ()

    def settle(self, name: str, bands: Iterable[Band], channel: str | None = None) -> Settle:
        """Wait for steady conditions, and for the monitors' `channel` to stop moving."""
        window, steady = self.settle_window, self.steady(channel)
        return Settle(name, tuple(bands), window, window, self.settle_limit, steady, CHECK_MODES)

    def prepare(
        self, fitted: Fitted, channel: str | None = "concentration", has_step: bool = False
    ) -> list[Step]:
        """The opening of a test at the usual temperature and voltage. `has_step` from room air."""
        return [
            *(self.room_air() if has_step else ()),
            Arrange("arrange", fitted),
            *self.establish("start"),
            self.settle("settle", self.surroundings(), channel),
        ]

    def reading(
        self,
        name: str,
        seconds: float,
        bands: Iterable[Band],
        fitted: Fitted,
        channel: str = "concentration",
    ) -> Measure:
        """One individual result of every monitor: its mean over `seconds`."""
        watch = tuple((monitor, channel) for monitor in self.monitors)
        return Measure(name, seconds, watch, self.conditions(bands, fitted), accepts=CHECK_MODES)

    def once_steady(self, reading: Measure, settle: Settle, unit: str) -> Measure:
        """The reading begins anew while it shows that the wait before it was too short."""
        steady = self.steady(reading.watch[0][1], unit)
        limit = settle.minimum + settle.limit
        return SteadyMeasure(**vars(reading), steady=steady, after=settle.name, limit=limit)

    def held(self, bands: Iterable[Band], steps: Sequence[Step]) -> list[Step]:
        """These steps, each preceded after a gap by stabilising at `bands` again."""
        # The gap may come before the opening has made the set-points that the bands need.
        opening = takewhile(lambda step: not step.expected or step.is_evidence, steps)
        first = tuple(step for step in opening if isinstance(step, Set))
        recovery = replace(self.stabilise("stabilise", bands), first=first)

        def recovery_of(step: Step) -> Settle:
            """The safe state shuts the valves, so the monitors have had room air."""
            if isinstance(step, Measure) and any(
                b.key[1] in self.bench.valves for b in step.conditions
            ):
                own = [channel for role, channel in step.watch if role in self.monitors]
                return replace(
                    recovery, steady=self.steady(next(iter(own), None)), accepts=CHECK_MODES
                )
            return recovery

        return [replace(step, recovery=recovery_of(step)) for step in steps]

    def _tells_flow(self, monitor: str) -> bool:
        spec = self.bench.roles[monitor]
        return spec.is_manual or "sample_flow" in spec.channels
