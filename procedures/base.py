"""The base of all procedures: a list of steps known in advance, and a verdict afterwards."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from pymeasure.experiment import Procedure

from analysis.evidence import Evidence, State
from analysis.verdicts import Check
from instruments.capabilities import Capability
from instruments.config.bench_file import BenchFile
from instruments.errors import LimitError, unknown
from instruments.options import unit_of
from instruments.readings import Reading
from procedures.engine.conductor import Conductor
from procedures.engine.logbook import Event, Kind, Readable, Stamp
from procedures.engine.progress import Progress
from procedures.engine.prompts import Command, Order
from procedures.engine.recorder import Channel
from procedures.engine.signals import Interrupted
from procedures.engine.station import Station
from procedures.evidence.lasting import from_other_tests
from procedures.evidence.premise import Premise
from procedures.evidence.review import Review
from procedures.evidence.sensors import alive, measured_channels
from procedures.record import Record
from procedures.steps.base import Step

_UNDECLARED = Evidence(
    "the test took place as described", State.UNCHECKED, "the procedure declares no evidence"
)


class ParameterError(ValueError):
    """A procedure cannot run as asked. `parameter` is the one to change, if there is one."""

    def __init__(self, parameter: str | None, cause: str) -> None:
        super().__init__(cause)
        self.parameter = parameter


@dataclass(frozen=True)
class Need:
    """A role that a procedure uses, and the parameter that names it."""

    parameter: str
    role: str
    capability: type[Capability]
    channels: tuple[str, ...] = ()


class BenchProcedure(Procedure, ABC):
    """Give it a `Station` to run it, under pymeasure's `Worker` or otherwise.

    A `BenchFile` is enough to plan it or to evaluate what it recorded.
    """

    #: Its name in sequence files.
    KEY: ClassVar[str]
    TITLE: ClassVar[str]
    #: One row per reading. Units differ from row to row, so they are not in the heading.
    DATA_COLUMNS = ["Elapsed (s)", "UTC (s)", "Step", "Role", "Channel", "Value", "Unit", "Flags"]  # noqa: RUF012

    def __init__(self, where: Station | BenchFile | None = None, **parameters: Any) -> None:
        super().__init__()
        self._station = where if isinstance(where, Station) else None
        self._bench = where.bench.file if isinstance(where, Station) else where
        #: The procedures of its sequence, in the order of their tests. Empty if it runs alone.
        self.programme: Sequence[BenchProcedure] = ()
        self._test = 0
        self._saved: list[tuple[list[Any], Any]] = []
        for key, value in parameters.items():
            # pymeasure would drop a misspelt name without a word.
            if key not in self._parameters:
                raise ParameterError(
                    key, unknown(f"parameter of {self.KEY}", key, self._parameters)
                )
            setattr(self, key, value)
        self._convert_parameters()

    @property
    def bench(self) -> BenchFile:
        if self._bench is None:
            raise ParameterError(None, f"{self.KEY} was given neither a station nor a bench file")
        return self._bench

    @property
    def station(self) -> Station:
        if self._station is None:
            raise ParameterError(None, f"{self.KEY} needs a station to run")
        return self._station

    @abstractmethod
    def needs(self) -> list[Need]: ...

    @abstractmethod
    def steps(self) -> list[Step]: ...

    @abstractmethod
    def judge(self, record: Record) -> list[Check]:
        """Every check of the test, also those for which there is no data."""

    def premises(self) -> list[Premise]:
        """What must have been true for its checks to mean anything, and what can show it."""
        return []

    def sensor_premises(self) -> list[Premise]:
        """Every procedure has these: no channel that it measures was stuck."""
        by_role: dict[str, dict[str, list[str]]] = {}
        for (role, channel), names in measured_channels(self.steps()).items():
            if not self.bench.roles[role].is_manual and not self.may_stand_still(role, channel):
                by_role.setdefault(role, {})[channel] = names
        return [alive(role, used, self.device_of(role)) for role, used in by_role.items()]

    def may_stand_still(self, role: str, channel: str) -> bool:
        """Whether a standstill is what the test looks for, or one of its `premises` judges it."""
        return False

    def device_of(self, role: str) -> str | None:
        """The device whose checks alone rest on this role. None is every one."""
        return None

    def second_sensors(self) -> list[tuple[Channel, Channel]]:
        """Pairs of channels that measure the same thing. An interlock on either heeds both."""
        return []

    def shortfalls(self) -> list[str]:
        """Why the test cannot end in a pass as it is set up, each with the mend."""
        return []

    def connection_test(self) -> "BenchProcedure | None":
        """A short test that tries each stimulus which this one uses."""
        return None

    def check_consistency(self) -> None:
        """Raise ParameterError if the parameters contradict each other or the bench."""

    def check_parameters(self) -> None:
        """Refuse, before anything is switched on, what could not be carried out.

        pymeasure's own version ignores ranges, and would not allow optional parameters.
        """
        self._convert_parameters()
        for need in self.needs():
            self._check_need(need)
        self.check_consistency()
        steps = self.steps()
        if len({step.name for step in steps}) < len(steps):
            raise ParameterError(None, "two steps would have the same name. Use distinct values")
        for role, setting, value in (point for step in steps for point in step.setpoints()):
            try:
                self.bench.roles[role].check_setpoint(setting, value)
            except LimitError as error:
                raise ParameterError(self._source_of(setting, value), str(error)) from error

    def get_estimates(self) -> float:
        return sum(step.expected for step in self.steps() if not step.when)

    def carry_out(self, station: Station, test: int) -> None:
        """Run, or go on with, this procedure as test number `test` of a run."""
        station.acquisition.use([*(n.role for n in self.needs()), *self.bench.valves.values()])
        station.pair_sensors(self.second_sensors())
        whole = station.recorder.log, station.progress, test
        review = Review(station, self.recorded(*whole), partial(self.evaluate, *whole))
        Conductor(station, test, self.steps(), review).run()

    def recorded(self, log: Readable, progress: Progress, test: int) -> Record:
        record = self.new_record(log, progress, test)
        record.premises = [*self.premises(), *self.sensor_premises()]
        others = [partial(p.recorded, log, progress, n) for n, p in enumerate(self.programme, 1)]
        record.elsewhere = partial(from_other_tests, others, progress, test)
        return record

    def new_record(self, log: Readable, progress: Progress, test: int) -> Record:
        return Record(log, progress, test, self.bench, self.steps())

    def shares_premises_with(self, other: "BenchProcedure") -> bool:
        """Whether what either test finds can change the other's results."""
        ours, theirs = ({p.what for p in one.premises() if p.lasting} for one in (self, other))
        return bool(ours & theirs)

    def evaluate(self, log: Readable, progress: Progress, test: int) -> list[Check]:
        record = self.recorded(log, progress, test)
        undeclared = [] if self.premises() else [_UNDECLARED]
        return [record.with_evidence(c).with_evidence(undeclared) for c in self.judge(record)]

    def startup(self) -> None:
        self.check_parameters()
        station = self.station
        self._test = max(station.progress.tests_started, default=0) + 1
        station.note(Kind.TEST_STARTED, self.TITLE, test=self._test)
        station.look()
        self._saved = [
            (station.supervisors, self._stop_order),
            (station.recorder.on_readings, self._emit_readings),
            (station.recorder.on_event, self._emit_progress),
        ]
        for listeners, listener in self._saved:
            listeners.append(listener)

    def execute(self) -> None:
        """Afterwards, `checks` holds the verdicts."""
        station = self.station
        try:
            self.carry_out(station, self._test)
        except Interrupted:
            if not self.should_stop():
                raise
        finally:
            self.checks = self.evaluate(station.recorder.log, station.progress, self._test)

    def shutdown(self) -> None:
        if self._saved:
            for listeners, listener in self._saved:
                listeners.remove(listener)
            self._saved = []
            self.station.make_safe()

    def _stop_order(self) -> Order | None:
        return Order(Command.INTERRUPT, "the worker") if self.should_stop() else None

    def _emit_readings(self, stamp: Stamp, role: str, readings: Sequence[Reading]) -> None:
        step = self.station.recorder.step
        for channel, value, unit, flags, _ in readings:
            row = (
                *stamp,
                step,
                role,
                channel,
                "" if value is None else value,
                unit,
                ";".join(flags),
            )
            self.emit("results", dict(zip(self.DATA_COLUMNS, row, strict=True)))

    def _emit_progress(self, event: Event) -> None:
        if event.kind is Kind.STEP_ENDED:
            done = self.station.progress.finished
            left = sum(
                s.expected for s in self.steps() if not s.when and not done(self._test, s.name)
            )
            self.emit("progress", 100 * (1 - left / (self.get_estimates() or 1)))

    def _convert_parameters(self) -> None:
        for key, parameter in self._parameters.items():
            if getattr(self, key) is None and parameter.default is None:
                continue
            try:
                setattr(self, key, parameter.convert(getattr(self, key)))
            except (ValueError, TypeError) as error:
                raise ParameterError(key, f"{key}: {error}") from error
            if getattr(self, key) is None and parameter.default is not None:
                raise ParameterError(key, f"{key} has no value. Give one, or remove the line")

    def _check_need(self, need: Need) -> None:
        roles, kind = self.bench.roles, need.capability.KIND
        if need.role not in roles:
            able = [name for name, spec in roles.items() if spec.provides(need.capability)]
            cause = f"{self.KEY} needs a {kind} named {need.role}, which the bench lacks"
            mend = unknown("role", need.role, able).partition(". ")[2] if able else ""
            raise ParameterError(
                need.parameter,
                f"{cause}. {mend} Set '{need.parameter}', or add the role to the bench file, "
                "as `manual` if need be".replace("  ", " "),
            )
        spec = roles[need.role]
        if not spec.provides(need.capability):
            raise ParameterError(
                need.parameter, f"{need.role} ({spec.options.driver}) is no {kind}"
            )
        for channel in need.channels:
            if channel not in spec.channels and not spec.is_manual:
                cause = unknown(f"channel of {need.role}", channel, spec.channels)
                raise ParameterError(need.parameter, f"{self.KEY}: {cause}")

    def _source_of(self, setting: str, value: float) -> str | None:
        """The parameter that a set-point came from."""
        for key, parameter in self._parameters.items():
            if (
                getattr(parameter, "units", None) == unit_of(setting)
                and getattr(self, key) == value
            ):
                return str(key)
        return None
