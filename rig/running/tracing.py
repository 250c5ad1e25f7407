"""From a result back to the readings that its value is computed from.

No procedure declares them. They are found by trial: the test is judged again with some readings
moved a little, and those whose moving moves the value are the ones. So the answer cannot drift
away from what the evaluation really does.
"""

import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.samples import Samples
from analysis.verdicts import Check
from instruments.errors import InputError
from procedures.engine.logbook import Row
from procedures.engine.progress import Attempt
from procedures.record import Record
from rig.reports.documents import as_document
from rig.running.stored import StoredRun

#: A step's name, a role and a channel.
Series = tuple[str, str, str]

_NUDGE = 1e-7
#: In seconds of computing. A sampler's result rests on thousands of series, and takes long.
_PATIENCE = 8.0


@dataclass(frozen=True)
class Traced:
    """One reading. `left_out` says why it does not enter the result, if it does not."""

    utc: float
    elapsed: float
    step: str
    role: str
    channel: str
    value: float | None
    unit: str
    flags: str
    left_out: str


@dataclass(frozen=True)
class Trace:
    """`recomputed` is the check as the stored readings give it now.

    If no reading moves the value, as with a count or with no value at all, it is not `exact`:
    the readings are then all of the device's own that the evaluation looked at. Nor is it
    where the search was cut short, which leaves in readings that may not enter the value.
    """

    check: Check
    recomputed: Check
    exact: bool
    readings: Sequence[Traced]


class _Trial:
    """One test's evaluation, which can be repeated with some series nudged."""

    def __init__(self, stored: StoredRun, test: int, position: int) -> None:
        self._test, self._position = stored.job.sequence.tests[test - 1], position
        self._stored = stored
        self.looked_at: dict[Series, None] = {}
        self.series: dict[Series, Samples] = {}
        self._read = self._record().samples
        self.check = self.judged(())

    def judged(self, nudged: Sequence[Series]) -> Check:
        record = self._record()
        record.premises = ()  # what a witness reads does not enter the value
        record.samples = partial(self._samples, set(nudged))  # type: ignore[method-assign]
        checks = self._test.procedure.judge(record)
        return checks[min(self._position, len(checks) - 1)]

    def evaluated(self) -> Check:
        """With its evidence, which the trials leave out."""
        stored = self._stored
        checks = self._test.procedure.evaluate(stored, stored.progress, self._test.number)
        return checks[min(self._position, len(checks) - 1)]

    def movers(self, figure: str) -> tuple[list[Series], bool]:
        """By halving, since most series do not enter any one `figure` of a check.

        Also whether it got to the end. If not, some of them may not be movers.
        """
        give_up, found = time.process_time() + _PATIENCE, list[Series]()
        unmoved = as_document(self.check)[figure]  # whose details are without the evidence
        groups = deque([sorted(self.series, key=lambda key: key[1])])
        while groups and time.process_time() < give_up:
            group = groups.popleft()
            if as_document(self.judged(group))[figure] == unmoved:
                continue
            if half := len(group) // 2:
                groups += group[:half], group[half:]
            else:
                found += group
        return found + [key for group in groups for key in group], not groups

    def rows(self, steps: Sequence[int], role: str, channel: str) -> Sequence[Row]:
        attempts = (self._stored.progress.attempts[number - 1] for number in steps)
        own = (attempt for attempt in attempts if attempt.test == self._test.number)
        self.looked_at |= dict.fromkeys((attempt.name, role, channel) for attempt in own)
        return self._stored.rows(steps, role, channel)

    def _record(self) -> Record:
        return self._test.procedure.recorded(self, self._stored.progress, self._test.number)

    def _samples(self, nudged: set[Series], name: str, role: str, channel: str) -> Samples:
        if (key := (name, role, channel)) not in self.series:
            self.series[key] = self._read(*key)
        found = self.series[key]
        if key not in nudged:
            return found
        # Unevenly, so that the nudges cancel in no difference and no ratio.
        nudges = _NUDGE * np.random.default_rng(list(repr(key).encode())).uniform(1, 2, len(found))
        values = found.values + nudges * (1 + np.abs(found.values))
        return replace(found, values=values, seconds=found.seconds - nudges)


def trace(stored: StoredRun, number: int) -> Trace:
    """Of the run's result with this number, counted from 1."""
    results = stored.results
    if not 1 <= number <= len(results):
        run = stored.run.id
        raise InputError(f"run {run} has no result {number}. `airrig show {run}` numbers them.")
    test, check = results[number - 1].test, results[number - 1].check
    trial = _Trial(stored, test, sum(other.test == test for other in results[: number - 1]))
    movers, is_settled = trial.movers("value")
    if not movers:  # a count of scores does not move, but the scores do
        movers, is_settled = trial.movers("details")
    looked_at = list(trial.looked_at | dict.fromkeys(trial.series))
    chosen = movers or [key for key in looked_at if key[1] == check.device] or looked_at
    readings = sorted(_readings(stored, test, chosen, trial.series), key=lambda r: r.elapsed)
    return Trace(check, trial.evaluated(), bool(movers) and is_settled, readings)


def _readings(
    stored: StoredRun, test: int, chosen: Sequence[Series], used: Mapping[Series, Samples]
) -> Iterator[Traced]:
    units, progress = {c[:2]: c.unit for c in stored.channels.values()}, stored.progress
    attempts: dict[str, list[Attempt]] = {}
    for attempt in progress.attempts:
        if attempt.test == test:
            attempts.setdefault(attempt.name, []).append(attempt)
    for key in chosen:
        name, role, channel = key
        entered = set(used[key].utc.tolist()) if key in used else None
        for attempt in attempts.get(name, ()):
            for elapsed, utc, value, flags in stored.rows([attempt.number], role, channel):
                if found := [x for x in progress.exclusions if x.covers(role, channel, elapsed)]:
                    left_out = f"excluded: {found[0].reason}"
                elif attempt.superseded:
                    left_out = "its step was repeated"
                elif entered is None or utc in entered:
                    left_out = ""
                elif not progress.finished(test, name):
                    left_out = "its step was not finished"
                else:
                    left_out = "flagged" if flags else "outside the step's window"
                unit = units[role, channel]
                yield Traced(utc, elapsed, name, role, channel, value, unit, flags, left_out)
