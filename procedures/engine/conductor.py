"""Walks through one test's steps, and deals with whatever cuts one short."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from procedures.engine.logbook import Kind
from procedures.engine.progress import Outcome
from procedures.engine.signals import Gap, Interrupted, Skip, SkipTest
from procedures.engine.station import Station
from procedures.evidence.review import Review
from procedures.steps.base import Ended, Step
from procedures.steps.recovering import Hold, Restore, StandDown
from procedures.steps.setting import Arrange

#: How often instrument faults may break one step before the run stops for a person.
MOST_GAPS = 10


class Conductor:
    def __init__(
        self, station: Station, test: int, steps: Sequence[Step], review: Review | None = None
    ) -> None:
        self._review = review
        #: The number of the attempt after which the evidence was last judged.
        self._reviewed = 0
        self._station = station
        self._progress = station.progress
        self._test = test
        self._steps = steps
        self._names = [step.name for step in steps]
        self._gaps: Counter[str] = Counter()
        self._repeats: Counter[str] = Counter()

    def position(self) -> int:
        """The index of the step after the last finished one."""
        finished = [self._progress.finished(self._test, name) is not None for name in self._names]
        return len(finished) - finished[::-1].index(True) if any(finished) else 0

    def run(self) -> None:
        """Carry on from wherever the test stands. Raises `Stop` if the run must end."""
        index, skipped = self.position(), self._progress.tests_skipped
        while self._test not in skipped:
            try:
                if (target := self._weigh_evidence(index)) is not None:
                    index = target
                elif index == len(self._steps) or self._test in skipped:
                    break
                else:
                    index = self._advance(index)
            except Skip:
                index = self.position()
            except Gap as gap:
                self._note_gap(self._names[min(index, len(self._names) - 1)], str(gap))
                index = self.position()
        if self._test in skipped:
            self._close()

    def _weigh_evidence(self, index: int) -> int | None:
        """Of the last finished step, once. Returns where to go on if a person mended the bench."""
        earlier = (self._progress.finished(self._test, n) for n in reversed(self._names[:index]))
        attempt, is_last = next(filter(None, earlier), None), index == len(self._steps)
        if not self._review or not attempt or (attempt.number == self._reviewed and not is_last):
            return None
        name = attempt.name
        self._hold_if_due(name)
        if self._progress.disturbed_since is not None:
            self._station.acquisition.disturbance = ""  # it is on record, and is restored next
        spoilt = self._review.after(name, is_last, self._unless_skipped)
        self._reviewed = attempt.number
        if not spoilt:
            return None
        return self._repeat(min(self._names.index(x) if x in self._names else 0 for x in spoilt))

    def _unless_skipped(self, step: Step) -> Ended | None:
        try:
            return self._attempt(step)
        except SkipTest:
            raise
        except Skip:
            return None

    def _repeat(self, index: int) -> int:
        """Go back to a spoilt step, or to where what it needs was fitted, and settle there."""
        progress, steps = self._progress, self._steps
        index = self._names.index(steps[index].back_to or steps[index].name)
        then = progress.finished(self._test, steps[index].name)
        if then and then.fitted != progress.fitted:
            index = max((n for n in range(index + 1) if isinstance(steps[n], Arrange)), default=0)
        first = min(a for n in self._names[index:] for a in self._numbers(n))
        later = [a.number for a in progress.attempts[first - 1 :] if not a.superseded]
        is_cold = progress.attempts[first - 1].setpoints != progress.setpoints
        self._station.note(
            Kind.GAP, "the bench was mended", since=self._station.now(), cold=is_cold
        )
        text = f"starting over from '{self._names[index]}' after a repair"
        self._station.note(Kind.SUPERSEDED, text, steps=later)
        return index

    def _numbers(self, name: str) -> list[int]:
        return [attempt.number for attempt in self._progress.live(self._test, name)]

    def _close(self) -> None:
        """End a skipped test. Recovering from a gap is left to the next one."""
        stand_down = StandDown("after the skip: back to the safe set-points")
        while True:
            try:
                self._hold_if_due(stand_down.name)
                finished = partial(self._progress.finished, self._test)
                closing = [step for step in self._steps if step.closing and not finished(step.name)]
                for step in (stand_down, *closing):
                    with suppress(Skip):
                        self._attempt(step)
            except Gap as gap:
                self._note_gap(stand_down.name, str(gap))
            else:
                return

    def _hold_if_due(self, name: str) -> None:
        if reason := self._station.reason_to_hold:
            self._note_gap(name, reason)
            self._attempt(Hold(f"held: {reason}"))

    def _advance(self, index: int) -> int:
        step = self._steps[index]
        self._hold_if_due(step.name)
        if step.when and not step.when(partial(self._progress.finished, self._test)):
            return index + 1
        if (since := self._progress.disturbed_since) is not None:
            return self._recover(index, since)
        ended = self._attempt(step)
        series = step.back_to or step.name  # steps that start over together share their repeats
        if ended.again and self._repeats[series] < step.repeats:
            self._repeats[series] += 1
            if step.back_to:  # what lies between has changed the bench
                self._note_gap(step.name, ended.again)
            return self._start_over(index, ended.again)
        return index + 1

    def _note_gap(self, name: str, reason: str) -> None:
        if not self._station.reason_to_hold:
            self._gaps[name] += 1
        if self._progress.disturbed_since is None:
            self._station.note(Kind.GAP, reason, since=self._station.now())
        if self._gaps[name] > MOST_GAPS:
            text = f"'{name}' was broken {MOST_GAPS} times, last because {reason}"
            raise Interrupted(text, needs_person=True)

    def _recover(self, index: int, since: float) -> int:
        target = index
        if not self._steps[index].carries_on:
            target = self._start_over(index, "a gap")
        self._attempt(Restore("after the gap: restore the set-points", went_back=target < index))
        if recovery := self._steps[target].recovery:
            lasted = math.inf if self._progress.starts_cold else self._station.now() - since
            self._unless_skipped(recovery.after_gap(lasted))  # a skip makes the test invalid
        self._station.note(Kind.SETTLED, "the bench is back as it was set")
        return target

    def _start_over(self, index: int, reason: str) -> int:
        """Supersede the attempts that no longer count, and return where to go on."""
        target = self._names.index(self._steps[index].back_to or self._names[index])
        numbers = [n for name in self._names[target : index + 1] for n in self._numbers(name)]
        if numbers:
            text = f"starting over from '{self._names[target]}' after {reason}"
            self._station.note(Kind.SUPERSEDED, text, steps=numbers)
        return target

    def _attempt(self, step: Step) -> Ended:
        station = self._station
        earlier = self._progress.live(self._test, step.name) if step.carries_on else []
        origin = earlier[0].origin if earlier else station.now()
        station.note(Kind.STEP_STARTED, step.name, test=self._test, origin=origin)
        station.recorder.follow(())
        station.acquisition.silent = frozenset()
        station.acquisition.schedule(step.intervals(station.bench.file), origin)
        try:
            ended = step.perform(station, origin)
        except BaseException as error:
            self._end(
                Ended(Outcome.SKIPPED if isinstance(error, Skip) else Outcome.GAP, str(error))
            )
            raise
        self._end(ended)
        return ended

    def _end(self, ended: Ended) -> None:
        self._station.note(Kind.STEP_ENDED, ended.text, **ended.detail, outcome=ended.outcome)
