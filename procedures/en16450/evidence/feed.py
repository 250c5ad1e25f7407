"""Whether a monitor is fed by the power source: it must fall silent when that is switched off."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from instruments.config.bench_file import BenchFile
from instruments.config.units import duration
from instruments.options import describe_setting
from procedures.en16450.settings import read_settings, settings_in, tells_settings
from procedures.engine.health import Polled
from procedures.engine.prompts import Prompt
from procedures.engine.readback import ANY_FLAG
from procedures.engine.signals import Skip
from procedures.engine.station import Station
from procedures.evidence.premise import Finding, Premise, contradicted, measured, unchecked
from procedures.record import Record
from procedures.steps.base import Ended, Outlook, Step
from procedures.steps.measuring import Measure

DROP_OUT, RESTARTED = "drop-out", "after the drop-out"
_MOST_TRIES = 5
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
        with _listening(station, listen):
            ended = super().perform(station, origin)
        return replace(ended, detail={**ended.detail, "answered": sorted(answered)})


@dataclass(frozen=True, kw_only=True)
class DropOut(Outage):
    """Switch the source off for a moment, unless that could hide a loss of settings."""

    mains: str

    def setpoints(self) -> list[tuple[str, str, float]]:
        return [(self.mains, "output", False), (self.mains, "output", True)]

    def foresee(self, outlook: Outlook) -> str:
        if not outlook.bench.roles[self.mains].is_manual:
            return ""
        return f"Set {self.mains} to {describe_setting('output', False)}, and on again."

    def perform(self, station: Station, origin: float) -> Ended:
        acquisition, progress, bench = station.acquisition, station.progress, station.bench.file
        test = progress.attempts[-1].test
        if sum((a.test, a.name) == (test, self.name) for a in progress.attempts) > _MOST_TRIES:
            return Ended(text="it has been tried too often")
        for name in (monitor for monitor in self.silent if tells_settings(bench, monitor)):
            if not settings_in(progress, test, name, "before"):
                return Ended(text=f"the settings of {name} could not be read first")
        acquisition.poll_now(self.silent)
        heard = [name for name in self.silent if acquisition.health[name].lost_since is None]
        acquisition.silent = frozenset(self.silent)
        try:
            station.set(self.mains, "output", False)
            acquisition.schedule(self.intervals(bench), start := station.now())
            ended = super().perform(station, start)
        except Skip:  # after a gap the source is put back anyway
            station.set(self.mains, "output", True)
            raise
        station.set(self.mains, "output", True)
        return Ended(detail={**ended.detail, "heard": heard})


@dataclass(frozen=True)
class AwaitMonitors(Step):
    """After a drop-out: until they have warmed up. One that stays silent is started by hand."""

    monitors: tuple[str, ...]

    def intervals(self, bench: BenchFile) -> Mapping[str, float]:
        return {name: min(bench.roles[name].poll, 60.0) for name in self.monitors}

    def perform(self, station: Station, origin: float) -> Ended:
        station.acquisition.silent = frozenset(self.monitors)
        waits = station.bench.file.keys.wait_for_repair
        for name in self._silent_among(station, self.monitors):
            text = (
                f"{name} has not answered in the {duration(_RESTART)} since its power came back. "
                "Start it by hand."
            )
            if station.ask_within(Prompt(text, {"do": "start", "role": name}, waits=waits)):
                self._silent_among(station, [name])
        return Ended()

    @staticmethod
    def _silent_among(station: Station, monitors: Sequence[str]) -> list[str]:
        silent, flagged = set(monitors), set(monitors)

        def listen(polled: Polled, _: float) -> None:
            if not polled.error:
                silent.discard(polled.role)
                if not any(r.flags for r in polled.readings if r.channel == "concentration"):
                    flagged.discard(polled.role)

        with _listening(station, listen):
            cycles = station.cycles(station.now() + _RESTART)
            while flagged and next(cycles, None) is not None:
                pass
        return sorted(silent)


@contextmanager
def _listening(station: Station, listener: Callable[[Polled, float], None]) -> Iterator[None]:
    station.acquisition.on_poll.append(listener)
    try:
        yield
    finally:
        station.acquisition.on_poll.remove(listener)


def drop_out(bench: BenchFile, mains: str, monitors: Sequence[str], seconds: float) -> list[Step]:
    """No steps where it would show nothing, or would trip an interlock."""
    silent = tuple(monitor for monitor in monitors if not bench.roles[monitor].is_manual)
    is_guarded = any(lock.role in (mains, *silent) for lock in bench.interlocks)
    if not seconds or is_guarded or not any(_answers_for_itself(bench, m) for m in silent):
        return []
    telling = [monitor for monitor in silent if tells_settings(bench, monitor)]
    every = dict.fromkeys(silent, seconds / 4)
    steps = [
        *(read_settings(monitor, "before") for monitor in telling),
        DropOut(DROP_OUT, seconds, mains=mains, every=every, silent=silent, repeats=0),
        AwaitMonitors(RESTARTED, silent, closing=True),
        *(replace(read_settings(monitor, "after"), closing=True) for monitor in telling),
    ]
    return [replace(step, is_evidence=True) for step in steps]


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
    # A data link that failed a little earlier is as silent as a monitor without power.
    spec, before = record.bench.roles[monitor], record.attempt("before")
    seconds = record.readings("before", monitor, "concentration", ANY_FLAG).seconds
    is_late = (
        before and before.end and len(seconds) and before.end.elapsed - seconds[-1] < spec.poll / 2
    )
    was_heard = is_late or (spec.driver.GIVES_RECORDS and len(seconds))
    if not was_heard and monitor not in attempt.detail.get("heard", ()):
        return unchecked("it did not answer just before the power was switched off")
    return measured(f"it fell silent when {mains} was switched off")
