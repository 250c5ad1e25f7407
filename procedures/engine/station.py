"""All that a step can do: let time pass, set something, ask someone.

Time passes only in `cycles`, so the interlocks and people's orders are heeded during every
step, waits and prompts included.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace

from instruments.bench import Bench, SafeResult
from instruments.clock import Clock
from instruments.config.units import duration
from instruments.errors import InstrumentError
from instruments.options import describe_setting
from instruments.polling import Poller, SideBySide
from instruments.readings import Reading
from procedures.engine.acquisition import EPSILON, Acquisition, Stamped
from procedures.engine.health import Polled
from procedures.engine.interlocks import InterlockWatch
from procedures.engine.logbook import Kind, Logbook, MemoryLogbook
from procedures.engine.progress import Progress
from procedures.engine.prompts import Command, Order, Prompt, Technician
from procedures.engine.recorder import Channel, Recorder
from procedures.engine.signals import Aborted, Gap, Interrupted, Skip, SkipTest

_LONGEST_CYCLE = 60.0  # so that a wait with nothing to poll still comes round


class Station:
    """A bench, a clock, a logbook and a technician. `progress` and `elapsed` resume a run."""

    def __init__(
        self,
        bench: Bench,
        clock: Clock,
        technician: Technician,
        log: Logbook | None = None,
        poller: Poller[Stamped] | None = None,
        progress: Progress | None = None,
        elapsed: float = 0.0,
    ) -> None:
        self.bench = bench
        self.technician = technician
        self.recorder = Recorder(log or MemoryLogbook(), clock, progress, elapsed)
        self.progress = self.recorder.progress
        self.note = self.recorder.note
        self.now = self.recorder.now
        self.acquisition = Acquisition(bench, self.recorder, poller or SideBySide(len(bench.roles)))
        self.acquisition.on_poll.append(self._watch_interlocks)
        #: Each is asked once a cycle, and returns an order if one is waiting.
        self.supervisors: list[Callable[[], Order | None]] = []
        self.on_cycle: list[Callable[[], None]] = []
        #: True while the bench is held, when a reason to hold it cuts nothing short.
        self.holding = False
        #: Whether someone else may have changed what is fitted, so that a person must look.
        self.check_fittings = False
        self._interlocks = [
            InterlockWatch(lock, self.now(), index in self.progress.tripped)
            for index, lock in enumerate(bench.file.interlocks)
        ]
        self._abort = ""
        self._writable = True

    @property
    def danger(self) -> str:
        """Why the bench must be in its safe state, if it must."""
        tripped = [f"interlock {watch.interlock}" for watch in self._interlocks if watch.tripped]
        return "; ".join(tripped if self._writable else [*tripped, "nothing can be written"])

    @property
    def reason_to_hold(self) -> str:
        return self.danger or ("paused" if self.progress.paused else "")

    def cycles(self, until: float = math.inf) -> Iterator[bool]:
        """Poll on schedule up to an elapsed time. Yields whether readings came in."""
        acquisition = self.acquisition
        while True:
            self.recorder.wait(min(acquisition.next_due, until, self.now() + _LONGEST_CYCLE))
            is_over = self.now() >= until - EPSILON
            fresh = acquisition.poll_due(until)
            self._writable = self.recorder.log.commit()
            for listener in self.on_cycle:
                listener()
            self.heed()
            yield fresh
            if is_over:
                return

    def wait(self, seconds: float) -> None:
        for _ in self.cycles(self.now() + seconds):
            pass

    def look(self) -> None:
        """Read the interlocks' sensors now, as is due before anything is switched on."""
        self.acquisition.poll_now({watch.interlock.role for watch in self._interlocks})

    def pair_sensors(self, pairs: Sequence[tuple[Channel, Channel]]) -> None:
        """Say which channels measure the same thing from now on, for the interlocks."""
        for watch in self._interlocks:
            watch.pair(pairs)

    def heed(self) -> None:
        """Raise whatever must cut the present step short."""
        for supervisor in self.supervisors:
            while order := supervisor():
                self._obey(order)
        if self._abort:
            raise Aborted(self._abort)
        if not self.holding and (reason := self.reason_to_hold or self.acquisition.disturbance):
            raise Gap(reason)

    def set(self, role: str, setting: str, value: float) -> None:
        """Make a set-point, by a prompt if the role is manual, and remember it for resuming."""
        spec = self.bench.file.roles[role]
        text = describe_setting(setting, value)
        if spec.is_manual:
            spec.check_setpoint(setting, value)
            task = {"do": "set", "role": role, "setting": setting, "value": value}
            self.ask(Prompt(f"Set {role} to {text}.", task))
        else:
            self.insist(role, lambda: self.bench.set(role, setting, value))
        self.note(Kind.SET, f"{role}: {text}", role=role, setting=setting, value=value)

    def insist(self, role: str, action: Callable[[], object]) -> None:
        """Repeat an idempotent action until it works. The run is interrupted if it never does."""
        patience = self.bench.file.keys.patience
        give_up = self.now() + patience
        while True:
            try:
                action()
            except InstrumentError as error:
                self.acquisition.lose(role, str(error))
                if self.now() >= give_up:
                    raise Interrupted(f"gave up after {duration(patience)}: {error}") from error
                self.wait(min(self.bench.file.roles[role].poll, _LONGEST_CYCLE))
            else:
                self.acquisition.regain(role)
                return

    def ask(self, prompt: Prompt) -> float:
        """Wait for a valid answer. Meanwhile the bench holds its set-points and is logged."""
        answer = self.ask_within(replace(prompt, waits=None))
        assert answer
        return answer[0]

    def ask_within(self, prompt: Prompt) -> tuple[float, str] | None:
        """The answer and who gave it, or None once the prompt has waited its time."""
        number = self.progress.prompts + 1
        self.note(Kind.PROMPT, prompt.text, number=number, prompt=asdict(prompt))
        asked = reminded = self.now()
        cycles = self.cycles(math.inf if prompt.waits is None else asked + prompt.waits)
        while True:
            if answer := self.technician.answer(prompt, number):
                try:
                    value = prompt.parse(answer.text)
                except ValueError as error:
                    self.note(Kind.REFUSED, str(error), number=number, who=answer.who)
                else:
                    self.note(Kind.ANSWER, answer.text, number=number, who=answer.who, value=value)
                    return value, answer.who
            if self.now() - reminded >= self.bench.file.keys.remind_every and not prompt.waits:
                reminded = self.now()
                waited = duration(reminded - asked)
                self.note(Kind.REMINDER, f"unanswered for {waited}: {prompt.text}", number=number)
            if next(cycles, None) is None:
                return None

    def log(self, role: str, readings: list[Reading]) -> None:
        """Record values that did not come from the polling schedule."""
        self.recorder.add(self.recorder.step, self.recorder.stamp(), role, readings)
        self.recorder.log.commit()

    def make_safe(self) -> list[SafeResult]:
        results = self._try_safe()
        reached = not any(result.problem for result in results)
        self.note(Kind.SAFE, "; ".join(map(str, results)) or "nothing to set", reached=reached)
        return results

    def leave_safe(self) -> None:
        """Keep at an instrument that is out of reach, until patience ends or an order comes."""
        give_up = self.now() + self.bench.file.keys.patience
        if not any(result.problem for result in self.make_safe()):
            return
        while (retry := self.now() + _LONGEST_CYCLE) <= give_up:
            while self.now() < retry - EPSILON:
                if any(supervisor() for supervisor in self.supervisors):
                    return
                self.recorder.wait(retry)
            if not any(result.problem for result in self._try_safe()):
                self.make_safe()
                return

    def _try_safe(self) -> list[SafeResult]:
        """Every role is tried, but one that the run never used may well be switched off."""
        used = self.progress.serials or self.bench.roles
        return [r for r in self.bench.make_safe() if r.role in used or not r.problem]

    def _obey(self, order: Order) -> None:
        command, who = order
        if command in (Command.INTERRUPT, Command.STOP):
            raise Interrupted(f"stopped by {who}", needs_person=command is Command.STOP)
        if self.holding and command in (Command.SKIP, Command.SKIP_TEST):
            self.note(Kind.REFUSED, f"{command} by {who}: the run is held. Continue it first")
            return
        self.note(Kind.ORDER, f"{command} by {who}", command=command, who=who)
        if command is Command.ABORT:
            raise Aborted(f"aborted by {who}")
        if command in (Command.SKIP, Command.SKIP_TEST):
            raise (Skip if command is Command.SKIP else SkipTest)(f"skipped by {who}")

    def _watch_interlocks(self, polled: Polled, now: float) -> None:
        for index, watch in enumerate(self._interlocks):
            was_stuck, lock = watch.is_stuck, watch.interlock
            change = watch.observe(polled.readings, now, polled.role)
            if watch.is_stuck and not was_stuck:
                text = f"the sensor of the interlock {lock} is stuck. Check {lock.role}"
                self.note(Kind.CONDITION, text, role=lock.role)
            if change:
                self.note(Kind.INTERLOCK, change.text, tripped=change.tripped, index=index)
                if change.abort:
                    self._abort = f"interlock {change.text}"
