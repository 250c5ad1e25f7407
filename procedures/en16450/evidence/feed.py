"""Whether a monitor is fed by the power source: it must fall silent when that is switched off."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from instruments.config.bench_file import BenchFile
from instruments.config.units import duration
from instruments.errors import InstrumentError
from instruments.options import describe_setting
from procedures.en16450.evidence.air import CHECK_MODES
from procedures.engine.health import Polled
from procedures.engine.logbook import Kind
from procedures.engine.prompts import Prompt
from procedures.engine.readback import ANY_FLAG
from procedures.engine.signals import Skip
from procedures.engine.station import Station
from procedures.evidence.premise import Finding, Premise, contradicted, measured, unchecked
from procedures.record import Record
from procedures.steps.base import Ended, Outlook
from procedures.steps.measuring import Measure

DROP_OUT = "drop-out"
#: How long a monitor gets to come back from a drop-out, before a person is called and after.
_RESTART = 1800.0


def _answers_for_itself(bench: BenchFile, monitor: str) -> bool:
    """A log file is there to be read whether or not its monitor has power."""
    spec = bench.roles[monitor]
    return not spec.is_manual and spec.options.driver != "log-file"


@dataclass(frozen=True)
class Outage(Measure):
    """Notes who answers while the power is off, whatever the answer is."""

    def perform(self, station: Station, origin: float) -> Ended:
        answered: set[str] = set()

        def listen(polled: Polled, _: float) -> None:
            is_own = polled.readings or _answers_for_itself(station.bench.file, polled.role)
            if polled.role in self.silent and not polled.error and is_own:
                answered.add(polled.role)

        station.acquisition.finish()
        station.acquisition.on_poll.append(listen)
        try:
            ended = super().perform(station, origin)
        finally:
            station.acquisition.on_poll.remove(listen)
        return replace(ended, detail={**ended.detail, "answered": sorted(answered)})


@dataclass(frozen=True, kw_only=True)
class DropOut(Outage):
    """Switch the source off for a moment, and wait until the monitors answer again."""

    mains: str

    def setpoints(self) -> list[tuple[str, str, float]]:
        return [(self.mains, "output", False), (self.mains, "output", True)]

    def foresee(self, outlook: Outlook) -> str:
        if not outlook.bench.roles[self.mains].is_manual:
            return ""
        return f"Set {self.mains} to {describe_setting('output', False)}, and on again."

    def perform(self, station: Station, origin: float) -> Ended:
        acquisition = station.acquisition
        acquisition.poll_now(self.silent)
        heard = [name for name in self.silent if acquisition.health[name].lost_since is None]
        before = {name: _settings(station, name) for name in heard}
        acquisition.silent = frozenset(self.silent)
        try:
            station.set(self.mains, "output", False)
            acquisition.schedule(self.intervals(station.bench.file), start := station.now())
            ended = super().perform(station, start)
        except Skip:  # after a gap the source is put back anyway
            station.set(self.mains, "output", True)
            raise
        station.set(self.mains, "output", True)
        for name in self._await(station, heard):
            text = f"{name} has not restarted after {duration(self.duration)} without power."
            waits = station.bench.file.keys.wait_for_repair
            task = {"do": "start", "role": name}
            if station.ask_within(Prompt(f"{text} Start it by hand.", task, waits=waits)):
                self._await(station, [name])
        lost = {name: _changed(held, _settings(station, name)) for name, held in before.items()}
        for name in filter(lost.get, lost):
            text = f"{name} lost settings without power: {', '.join(lost[name])}. Enter them again"
            station.note(Kind.CONDITION, text, role=name)
        return Ended(detail={**ended.detail, "heard": heard, "settings_lost": lost})

    def _await(self, station: Station, monitors: Sequence[str]) -> list[str]:
        """Returns those that do not answer in time."""
        waiting = set(monitors)

        def listen(polled: Polled, _: float) -> None:
            if not polled.error:
                waiting.discard(polled.role)

        station.acquisition.on_poll.append(listen)
        try:
            cycles = station.cycles(station.now() + _RESTART)
            while waiting and next(cycles, None) is not None:
                pass
        finally:
            station.acquisition.on_poll.remove(listen)
        return sorted(waiting)


def _settings(station: Station, monitor: str) -> dict[str, float]:
    role = station.bench.roles[monitor]
    if not getattr(role.driver, "TELLS_PARAMETERS", False):
        return {}
    try:
        return dict(role.call(lambda driver: driver.stored_parameters(), idempotent=True))
    except InstrumentError:
        return {}


def _changed(before: dict[str, float], after: dict[str, float]) -> list[str]:
    return [name for name, value in before.items() if after and after.get(name) != value]


def drop_out(
    bench: BenchFile, mains: str, monitors: Sequence[str], seconds: float
) -> list[DropOut]:
    """None where it would show nothing."""
    silent = tuple(monitor for monitor in monitors if not bench.roles[monitor].is_manual)
    if not seconds or not any(_answers_for_itself(bench, monitor) for monitor in silent):
        return []
    step = DropOut(
        DROP_OUT,
        seconds,
        mains=mains,
        accepts=CHECK_MODES,
        every=dict.fromkeys(silent, seconds / 4),
        silent=silent,
        repeats=0,
        is_evidence=True,
    )
    return [step]


def lost_in_drop_outs(record: Record, monitor: str) -> list[str]:
    """The settings that an earlier drop-out of the run cost it. They cannot be lost again."""
    earlier = (attempt for attempt in record.progress.attempts if attempt.test < record.test)
    return [name for a in earlier for name in a.detail.get("settings_lost", {}).get(monitor, ())]


def fed_by(monitor: str, mains: str, outage: str, after: str = "", since: str = "") -> Premise:
    """`outage` names an `Outage`, which the test need not have. It is judged `after` a step."""
    witness = partial(_fell_silent, monitor, mains, outage, since or None)
    what = f"{monitor} was fed by {mains}"
    return Premise(what, witness, monitor, after=(after or outage,), lasting=True)


def _fell_silent(
    monitor: str, mains: str, outage: str, since: str | None, record: Record
) -> Finding:
    if not (attempt := record.attempt(outage)):
        return unchecked(f"{mains} was not switched off")
    if record.bench.roles[monitor].is_manual:
        return unchecked("it has no data connection that could fall silent")
    answered = attempt.detail.get("answered")
    if answered is None:  # recorded by a release that kept only the readings
        answered = [monitor] * len(record.readings(outage, monitor, "concentration", ANY_FLAG))
    if monitor in answered:
        return contradicted(
            f"{monitor} kept answering while {mains} was off, so it is not fed by {mains} alone. "
            "Check its plug, and look for a second lead or a battery",
            since,
        )
    if not _answers_for_itself(record.bench, monitor):
        return unchecked("its log file does not show when it has no power")
    was_heard = len(record.readings("before", monitor, "concentration", ANY_FLAG))
    if not was_heard and monitor not in attempt.detail.get("heard", ()):
        return unchecked("it did not answer before the power was switched off")
    return measured(f"it fell silent when {mains} was switched off")
