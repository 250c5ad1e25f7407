"""An early warning: the test's own judgement, if the rest goes as it has gone so far.

It is never stored, and decides nothing.
"""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace

from analysis.evidence import State
from analysis.samples import Samples
from analysis.verdicts import Check, Verdict
from procedures.engine.progress import Attempt, Outcome
from procedures.engine.readback import valid_samples
from procedures.record import Record
from procedures.steps.base import Outlook
from procedures.steps.measuring import Measure
from rig.files.sequence import Test
from rig.running.stored import StoredRun
from rig.storage.database import Database
from rig.storage.runs import Run

log = logging.getLogger("airrig")

#: The running measurement stands for its whole once this share of it has passed.
ENOUGH_OF_A_STEP = 0.25
_KEEPS = 5.0


class _Projected(Record):
    """A measurement to come borrows, in turn, from those made under the same conditions."""

    def __init__(self, stored: StoredRun, test: Test) -> None:
        bench = stored.job.bench
        super().__init__(stored, stored.progress, test.number, bench, test.procedure.steps())
        self._now = stored.run.elapsed
        self._running: list[Attempt] = []
        self._lenders: dict[str, str] = {}
        outlook, alike = Outlook(bench), dict[str, list[str]]()
        for name, step in self.steps.items():
            step.foresee(outlook)
            if not isinstance(step, Measure):
                continue
            state = step.duration, step.watch, step.conditions, outlook.setpoints, outlook.fitted
            lenders, attempts = (
                alike.setdefault(repr(state), []),
                self.progress.live(test.number, name),
            )
            if super().attempt(name):
                lenders.append(name)
            elif (
                attempts
                and not attempts[-1].end
                and self._share(step, attempts) >= ENOUGH_OF_A_STEP
            ):
                self._running = attempts
                lenders.append(name)
            elif lenders and not step.when and not self.progress.finished(test.number, name):
                self._lenders[name] = lenders[len(self._lenders) % len(lenders)]

    def attempt(self, name: str) -> Attempt | None:
        name = self._lenders.get(name, name)
        if self._running and name == self._running[-1].name:
            return replace(self._running[-1], outcome=Outcome.DONE)
        return super().attempt(name)

    def samples(self, name: str, role: str, channel: str) -> Samples:
        name = self._lenders.get(name, name)
        step = self.steps[name]
        if not (self._running and name == self._running[-1].name and isinstance(step, Measure)):
            return super().samples(name, role, channel)
        due = int(step.expected_count(self.bench, role) * self._share(step, self._running))
        key = role, channel
        return valid_samples(self._log, self.progress, self._running, key, step.accepts, None, due)

    def _share(self, step: Measure, attempts: Sequence[Attempt]) -> float:
        return min(1.0, (self._now - attempts[-1].origin) / step.duration)


def forecast(database: Database, run: Run) -> list[Check]:
    """The checks of the present test that are heading for a fail, or are already invalid.

    While any of its evidence is contradicted, no device is said to be heading for a fail.
    """
    stored = StoredRun(database, run)
    attempts = stored.progress.attempts
    if not attempts or attempts[-1].test in stored.progress.tests_ended:
        return []
    test = stored.job.sequence.tests[attempts[-1].test - 1]
    record = stored.record(test)  # a witness is asked of what was really recorded
    checks = [record.with_evidence(c) for c in test.procedure.judge(_Projected(stored, test))]
    is_in_doubt = any(item.state is State.CONTRADICTED for c in checks for item in c.evidence)
    told = (Verdict.INVALID,) if is_in_doubt else (Verdict.FAIL, Verdict.INVALID)
    return [check for check in checks if check.verdict in told]


class Forecasts:
    """Keeps each for ten times as long as it took, so that watching cannot load the PC."""

    def __init__(self) -> None:
        self._kept: dict[int, tuple[float, list[Check] | None]] = {}

    def of(self, database: Database, run: Run) -> list[Check] | None:
        """None where the procedure cannot judge a test that is half done."""
        begun = time.monotonic()
        until, checks = self._kept.get(run.id, (0.0, []))
        if begun >= until:
            self._kept[run.id] = begun + _KEEPS, checks
            try:
                checks = forecast(database, run)
            except Exception:
                log.debug("no forecast for run %s", run.id, exc_info=True)
                checks = None
            self._kept[run.id] = begun + max(_KEEPS, 10 * (time.monotonic() - begun)), checks
        return checks
