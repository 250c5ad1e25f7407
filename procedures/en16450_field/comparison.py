"""7.5.2 to 7.5.7: one comparison in the field, with a zero check at its start and its end."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial

import numpy as np
import pandas as pd

from analysis.en16450 import days, field
from analysis.en16450.availability import of_one_comparison
from analysis.en16450.days import DAY, Flag, Series
from analysis.levels import is_constant
from analysis.repeatability import REPEATABILITY, of_mean
from analysis.stuck import standstills
from analysis.verdicts import Check
from instruments.capabilities import Monitor
from instruments.config.bench_file import BenchFile
from instruments.config.units import duration, when
from instruments.readings import Quantity
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.en16450.connections import connections_for
from procedures.en16450.evidence.air import room_air
from procedures.en16450.evidence.zero_air import ZeroAir, free_reading
from procedures.en16450.laboratory import CHECK_MODES
from procedures.engine.logbook import Readable, Row
from procedures.engine.progress import Attempt, Outcome, Progress
from procedures.evidence.premise import (
    Finding,
    Premise,
    confirmed_in,
    contradicted,
    measured,
    unchecked,
)
from procedures.evidence.sensors import alive
from procedures.record import Record
from procedures.steps.asking import YES_NO, Ask
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, open_valves

_DAYS = Quantity("time", "d", 0, 1000)
_WINDOW = 1200.0
#: A reading that stands still for an hour is left out. So much of it makes the operation invalid.
_LEAST_STUCK, _MOST_STUCK_SHARE = 3600.0, 0.05
_OPERATION = (field.DAILY_AVERAGES.quantity, field.AVAILABILITY.quantity)


@dataclass(frozen=True)
class Log(Measure):
    """Its roles are read as often as `every` says, even if that is less often than usual."""

    def interval(self, bench: BenchFile, role: str) -> float:
        if role not in self.every:
            return super().interval(bench, role)
        return self.duration / max(1, round(self.duration / self.every[role]))


class FieldRecord(Record):
    """Availability counts flagged readings and unfinished days too."""

    def attempts(self, prefix: str) -> list[Attempt]:
        ours = (a for a in self.progress.attempts if a.test == self.test and not a.superseded)
        return [attempt for attempt in ours if attempt.name.startswith(prefix)]

    def rows(self, attempts: list[Attempt], monitor: str) -> list[Row]:
        return list(self._log.rows([a.number for a in attempts], monitor, "concentration"))


class FieldComparison(BenchProcedure):
    """The reference samplers run beside it; `airrig evaluate equivalence --run` joins them."""

    KEY = "en16450.field_comparison"
    TITLE = "Field comparison (7.5)"

    monitors: tuple[str, ...] = p.names("Monitors under test", "ams1, ams2")
    site: str | None = p.name("Name of the site", None)
    comparison: str | None = p.name("Name of the comparison, such as winter", None)
    days: int = p.count("Days side by side; 40 must be valid", 45)
    interval: float | None = p.amount("Time between readings", "s", None, 1, 3600)
    zero_duration: float = p.duration("Time of each zero check", "24 h")
    flush: float = p.duration("Time allowed after a change of air", "1 h")
    maintenance_interval: float = p.amount("The maker's maintenance interval", "d", "14 d", 1, 1000)

    def needs(self) -> list[Need]:
        return [Need("monitors", name, Monitor, ("concentration",)) for name in self.monitors]

    def check_consistency(self) -> None:
        if typed := [name for name in self.monitors if self.bench.roles[name].is_manual]:
            cause = f"{typed[0]} is manual. Give its own files to `airrig evaluate equivalence`"
            raise ParameterError("monitors", cause)

    def steps(self) -> list[Step]:
        steps = [*self._room_air(), *self._zero_check("start"), Arrange("ambient air")]
        steps.append(self._log("flush", self.flush))
        # No question interrupts the days: while it waited, the reference would run on alone.
        steps += [
            replace(self._log(f"day {n + 1}", DAY), carries_on=True) for n in range(self.days)
        ]
        return [*steps, *self._zero_check("end"), Arrange("end", closing=True), *self._questions()]

    def premises(self) -> list[Premise]:
        """Nothing holds the days, during which the reference samplers run on."""
        premises, days = [], tuple(f"day {n + 1}" for n in range(self.days))
        for monitor in self.monitors:
            for where, room_step in (("at the start", ""), ("at the end", days[-1])):
                steps = [f"zero {where}: flush", f"zero {where}"]
                air = ZeroAir(monitor, self._window, steps, room_step=room_step)
                own = [
                    air.premise(self._room_air()),
                    free_reading(monitor, self._window, steps),
                    alive(monitor, {"concentration": steps[1:]}, monitor),
                ]
                only = (field.ZERO_CHECK.at(where).quantity,)
                premises += [replace(p, what=f"{p.what} {where}", quantities=only) for p in own]
            what, witness = f"the readings of {monitor} were alive", partial(self._moved, monitor)
            premises.append(
                Premise(what, witness, monitor, quantities=_OPERATION, after=days, holds=False)
            )
            logbook = (field.MAINTENANCE_INTERVAL.quantity, field.DIAGNOSTIC_CHECK.quantity)
            what, asked = f"the logbook of {monitor} was read", confirmed_in(f"service: {monitor}")
            premises.append(Premise(what, asked, monitor, quantities=logbook))
        return premises

    def sensor_premises(self) -> list[Premise]:
        return []

    def shortfalls(self) -> list[str]:
        found, least = [], min(self.maintenance_interval, field.MAINTENANCE_INTERVAL.value)
        if self.zero_duration < field.ZERO_PERIOD:
            given = duration(self.zero_duration)
            found.append(f"7.5.3 needs 24 h of zero air, and `zero_duration` is {given}")
        if self.days < least:
            found.append(
                f"the maintenance interval needs {least:g} days, and `days` is {self.days}"
            )
        return found

    def connection_test(self) -> BenchProcedure | None:
        return connections_for(self, "zero_air")

    def judge(self, record: Record) -> list[Check]:
        return [check for monitor in self.monitors for check in self._checks_of(record, monitor)]

    def new_record(self, log: Readable, progress: Progress, test: int) -> Record:
        return FieldRecord(log, progress, test, self.bench, self.steps())

    def series(self, record: Record, monitor: str) -> Series:
        """Its readings of ambient air, in UTC. Each stands for the interval that it ends."""
        assert isinstance(record, FieldRecord)
        rows = record.rows(record.attempts("day "), monitor)
        elapsed, utc, values = np.array([row[:3] for row in rows], dtype=float).reshape(-1, 3).T
        flags = np.array([_flag(row[3]) for row in rows], dtype=np.uint8)
        for since, until in self._standstills(record, monitor):
            flags[(utc >= since) & (utc <= until)] = Flag.SUSPECT
        for exclusion in record.progress.exclusions:
            if exclusion.concerns(monitor, "concentration"):
                flags[(elapsed > exclusion.since) & (elapsed <= exclusion.until)] = Flag.SUSPECT
        interval, order = self._log("", DAY).interval(self.bench, monitor), np.argsort(utc)
        return Series(utc[order] - interval / 2, interval, values[order], flags[order])

    def tally(self, record: Record, monitor: str) -> pd.DataFrame:
        """By days from the start of side-by-side logging."""
        assert isinstance(record, FieldRecord)
        start = next((attempt.start.utc for attempt in record.attempts("day ")), 0.0)
        return days.tally(self.series(record, monitor), int(start))

    def dates(self, record: Record) -> frozenset[str]:
        """Those on which a day of side-by-side logging began, in UTC."""
        assert isinstance(record, FieldRecord)
        starts = (attempt.start.utc for attempt in record.attempts("day "))
        return frozenset(f"{datetime.fromtimestamp(utc, UTC):%Y-%m-%d}" for utc in starts)

    def _checks_of(self, record: Record, monitor: str) -> list[Check]:
        checks = []
        for where in ("start", "end"):
            zero = record.samples(f"zero at the {where}", monitor, "concentration")
            check = field.zero_check(monitor, f"at the {where}", zero.mean(), self.zero_duration)
            check = check.with_term(REPEATABILITY, of_mean(zero.values))
            others = [name for name in record.steps if not name.startswith(f"zero at the {where}")]
            checks.append(record.qualify(check, ignoring=others))
        unattended = record.mean(f"service: {monitor}", monitor, "days_unattended")
        diagnoses = record.mean(f"diagnostics: {monitor}", monitor, "has_diagnostics")
        return [
            *checks,
            *self._operation(record, monitor),
            field.maintenance_interval(monitor, self.maintenance_interval, self.days, unattended),
            field.DIAGNOSTIC_CHECK.check(monitor, diagnoses),
        ]

    def _operation(self, record: Record, monitor: str) -> list[Check]:
        assert isinstance(record, FieldRecord)
        logged = record.attempts("day ")
        if not (last := record.attempt(f"day {self.days}")) or not last.end:
            limits = field.DAILY_AVERAGES, field.AVAILABILITY
            return [limit.missing(monitor, "the comparison was not completed") for limit in limits]
        seconds = max(self.days * DAY, last.end.utc - logged[0].start.utc)
        capture = days.capture(self.tally(record, monitor), seconds)
        averages, availability = field.operation(monitor, capture)
        was_broken = len(logged) > self.days or any(a.outcome is Outcome.SKIPPED for a in logged)
        return [averages, of_one_comparison(availability, was_broken)]

    @staticmethod
    def _standstills(record: Record, monitor: str) -> list[tuple[float, float]]:
        """When its reading was stuck during the days, in UTC."""
        whole, steps = record.whole(monitor, "concentration")
        found = []
        for still in standstills(whole.seconds, whole.values):
            inside = [n for n in range(still.first, still.last + 1) if steps[n].startswith("day ")]
            if inside and whole.seconds[inside[-1]] - whole.seconds[inside[0]] >= _LEAST_STUCK:
                found.append((float(whole.utc[inside[0]]), float(whole.utc[inside[-1]])))
        return found

    def _moved(self, monitor: str, record: Record) -> Finding:
        values, found = (
            record.whole(monitor, "concentration")[0].values,
            self._standstills(record, monitor),
        )
        seconds = sum(until - since for since, until in found)
        if seconds > _MOST_STUCK_SHARE * self.days * DAY:
            return contradicted(
                f"the concentration of {monitor} stood still for {duration(seconds)}, first on "
                f"{when(found[0][0])}. Check its data line. If the monitor itself was stuck, "
                "exclude those readings, and they count against its availability"
            )
        if not record.attempt("day 1"):
            return unchecked("no day has ended")
        if is_constant(values):
            return contradicted(f"the concentration of {monitor} never changed. It is stuck")
        left_out = f", but for {duration(seconds)} that are left out" * bool(found)
        return measured(f"its concentration kept changing{left_out}")

    @property
    def _window(self) -> float:
        return min(self.flush, _WINDOW)

    def _room_air(self) -> list[Step]:
        return [*room_air(self.bench, self.monitors, self._window)]

    def _log(self, name: str, seconds: float) -> Log:
        watch = tuple((monitor, "concentration") for monitor in self.monitors)
        every = dict.fromkeys(self.monitors, self.interval) if self.interval else {}
        return Log(name, seconds, watch, every=every, repeats=0)

    def _zero_check(self, where: str) -> list[Step]:
        name = f"zero at the {where}"
        fitted = {f"{monitor}.zero_air": True for monitor in self.monitors}
        flush = replace(self._log(f"{name}: flush", self.flush), accepts=CHECK_MODES)
        zero, held = self._log(name, self.zero_duration), open_valves(self.bench, fitted)
        return [
            Arrange(f"{name}: zero air", fitted),
            flush,
            replace(zero, conditions=held, accepts=CHECK_MODES, repeats=1, back_to=flush.name),
        ]

    def _questions(self) -> list[Step]:
        unattended = (
            "By the logbook: after how few days from a service did {} need maintenance or "
            f"adjustment? Enter {self.maintenance_interval:g} if it never did before it was due."
        )
        diagnoses, steps = "Can {} carry out an automatic diagnostic check?", list[Step]()
        for m in self.monitors:
            steps.append(Ask(f"service: {m}", m, "days_unattended", unattended.format(m), _DAYS))
            steps.append(
                Ask(f"diagnostics: {m}", m, "has_diagnostics", diagnoses.format(m), YES_NO)
            )
        return steps


def _flag(flags: str) -> Flag:
    """Whether a service was unscheduled shows in the maintenance interval, not here."""
    if not flags:
        return Flag.VALID
    is_scheduled = set(flags.split(",")) & {*CHECK_MODES, "maintenance"}
    return Flag.SCHEDULED if is_scheduled else Flag.SUSPECT
