"""From a result back to the readings that its value is computed from.

No procedure declares them. They are found by trial: the test is judged again with some readings
moved a little, and those whose moving moves the value are the ones. So the answer cannot drift
away from what the evaluation really does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.samples import Samples
from analysis.verdicts import Check
from instruments.errors import InputError
from rig.running.stored import StoredRun

#: A step's name, a role and a channel.
Series = tuple[str, str, str]

_NUDGE = 1e-7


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
    the readings are then all of the device's own that the evaluation looked at.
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
        self._read = stored.record(self._test).samples
        self.series: dict[Series, Samples] = {}
        self.check = self.judged(())

    def judged(self, nudged: Sequence[Series]) -> Check:
        record = self._stored.record(self._test)
        record.samples = partial(self._samples, set(nudged))  # type: ignore[method-assign]
        checks = self._test.procedure.judge(record)
        return checks[min(self._position, len(checks) - 1)]

    def movers(self, among: Sequence[Series]) -> list[Series]:
        """By halving, since most series do not enter any one value."""
        if not among or self.judged(among).value == self.check.value:
            return []
        half = len(among) // 2
        return self.movers(among[:half]) + self.movers(among[half:]) if half else list(among)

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
    movers = trial.movers(list(trial.series))
    looked_at = [key for key in trial.series if key[1] == check.device] or list(trial.series)
    readings = [
        reading
        for key in movers or looked_at
        for reading in _readings(stored, test, key, trial.series[key])
    ]
    return Trace(check, trial.check, bool(movers), sorted(readings, key=lambda r: r.elapsed))


def _readings(stored: StoredRun, test: int, key: Series, used: Samples) -> Iterator[Traced]:
    name, role, channel = key
    unit = next((c.unit for c in stored.channels.values() if c[:2] == (role, channel)), "")
    entered, progress = (
        set(zip(used.utc.tolist(), used.values.tolist(), strict=True)),
        stored.progress,
    )
    for attempt in (a for a in progress.attempts if (a.test, a.name) == (test, name)):
        for elapsed, utc, value, flags in stored.rows([attempt.number], role, channel):
            if (utc, value) in entered and not attempt.superseded:
                left_out = ""
            elif found := [x for x in progress.exclusions if x.covers(role, channel, elapsed)]:
                left_out = f"excluded: {found[0].reason}"
            elif attempt.superseded or not progress.finished(test, name):
                left_out = "its step was repeated or not finished"
            else:
                left_out = "flagged" if flags else "outside the step's window"
            yield Traced(utc, elapsed, name, role, channel, value, unit, flags, left_out)
