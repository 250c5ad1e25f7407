"""Takes a run from wherever it stands to its end, and leaves the bench safe whatever happens."""

import time
import traceback
from collections.abc import Sequence
from contextlib import suppress

from analysis.verdicts import Verdict, overall
from procedures.engine.logbook import Event, Kind, Stamp, Unreadable
from procedures.engine.progress import Outcome
from procedures.engine.signals import Aborted, Gap, Interrupted, Skip
from procedures.engine.station import Station
from rig.files.job import Job
from rig.files.sequence import Test
from rig.plain import plain
from rig.storage.logbook import DatabaseLogbook
from rig.storage.outbox import RETRY_AFTER
from rig.storage.runs import ENDED, Status


class Conduct:
    """`events` are those that the run already has."""

    def __init__(
        self, job: Job, station: Station, log: DatabaseLogbook, events: Sequence[Event]
    ) -> None:
        self._job = job
        self._station = station
        self._log = log
        self._verdicts = {
            event.data["test"]: Verdict(event.data["verdict"])
            for event in events
            if event.kind is Kind.EVALUATED and event.data["final"]
        }
        #: The final checks that this process has stored, so that none is stored twice unchanged.
        self._noted: dict[int, object] = {}
        self._storage_trouble = ""
        station.on_cycle.append(self._note_storage)

    def bridge_gap(self, last: Stamp, reason: str) -> None:
        """Close what a dead process left open. The next step then restores and settles."""
        station, attempts = self._station, self._station.progress.attempts
        if attempts and attempts[-1].end is None:
            ended = Event(Kind.STEP_ENDED, last, len(attempts), reason, {"outcome": Outcome.GAP})
            station.recorder.write(ended)
        if attempts:
            station.note(Kind.GAP, reason, since=last.elapsed)

    def run(self) -> None:
        held, details = False, {}
        try:
            self._station.look()
            for test in self._job.sequence.tests:
                self._carry_out(test)
            status, reason = Status.COMPLETED, "all tests were carried out"
        except Aborted as stop:
            status, reason = Status.ABORTED, str(stop)
        except Interrupted as stop:
            status, reason, held = Status.INTERRUPTED, str(stop), stop.needs_person
        except BaseException as error:
            status, reason, held = Status.INTERRUPTED, f"unexpected error: {error!r}", True
            details = {"traceback": traceback.format_exc()}
        self._station.leave_safe()
        self._station.acquisition.finish()
        if status is Status.COMPLETED:
            self._await_database()
        self.close(status, reason, held=held, **details)

    def close(self, status: Status, reason: str, **data: object) -> None:
        """Evaluate whatever has no final verdict yet, however little it recorded."""
        tests, begun = self._job.sequence.tests, self._station.progress.tests_started
        for test in [t for t in tests if t.number in begun and t.number not in self._verdicts]:
            self._evaluate_linked(test)
        pending = [test for test in tests if test.number not in self._verdicts]
        problems = [problem for test in pending if (problem := self._evaluate(test))]
        if problems and status is Status.COMPLETED:
            status, reason = Status.INTERRUPTED, f"not evaluated yet: {problems[0]}"
            data["held"] = not self._log.outbox.trouble
        if status in ENDED and (left := self._left_fitted()):
            reason += f"; still fitted: {', '.join(left)}"
        self._station.note(Kind.STATUS, reason, status=status, **data)
        self._log.flush()
        self._log.outbox.drain()

    def _left_fitted(self) -> list[str]:
        """What a person must take off. Laboratory tests leave the zero filter on by design."""
        fitted, valves = self._station.progress.fitted, self._job.bench.valves
        return [name for name in fitted if name not in valves and not name.endswith(".zero_air")]

    def _carry_out(self, test: Test) -> None:
        station, number = self._station, test.number
        if number not in station.progress.tests_ended:
            if number not in station.progress.tests_started:
                station.note(Kind.TEST_STARTED, test.title, test=number)
            test.procedure.carry_out(station, number)
            station.acquisition.finish()
            station.note(Kind.TEST_ENDED, test.title, test=number)
        if number not in self._verdicts:
            self._evaluate_linked(test)
            self._evaluate(test)
        if test.stops_on_fail and number < len(self._job.sequence.tests):
            self._stop_if_failed(test)

    def _evaluate_linked(self, test: Test) -> None:
        """What a test found of the set-up can void an earlier one, or give it its evidence."""
        for earlier in self._job.sequence.linked_to(test):
            if earlier.number < test.number and earlier.number in self._verdicts:
                del self._verdicts[earlier.number]
                self._evaluate(earlier)

    def _stop_if_failed(self, test: Test) -> None:
        """Without the database there is no verdict, and so no going on."""
        if test.number not in self._verdicts:
            self._poll_until_database()
            if problem := self._evaluate(test):
                raise Interrupted(f"'{test.title}' cannot be evaluated: {problem}")
        if self._verdicts[test.number] is Verdict.FAIL:
            raise Aborted(f"'{test.title}' failed, and the sequence stops on a fail")

    def _evaluate(self, test: Test) -> str:
        """Returns what kept it from being evaluated. That never costs the later tests."""
        station = self._station
        try:
            checks = test.procedure.evaluate(self._log, station.progress, test.number)
        except Exception as error:
            problem = str(error) if isinstance(error, Unreadable) else repr(error)
            station.note(Kind.STORAGE, f"'{test.title}' is not evaluated yet: {problem}")
            return problem
        final = test.number in station.progress.tests_ended
        verdict = overall(check.verdict for check in checks)
        if final:
            self._verdicts[test.number] = verdict
            if self._noted.get(test.number) == (found := plain(checks)):
                return ""
            self._noted[test.number] = found
        data = {"test": test.number, "final": final, "verdict": verdict, "checks": checks}
        station.note(Kind.EVALUATED, f"{test.title}: {verdict}", **data)
        return ""

    def _poll_until_database(self) -> None:
        """The bench is still as it was set, so a reason to hold it ends the wait."""
        station = self._station
        give_up = station.now() + self._job.bench.keys.patience
        with suppress(Gap, Skip):
            while not self._log.outbox.drain() and station.now() < give_up:
                station.wait(6 * RETRY_AFTER)

    def _await_database(self) -> None:
        """With the bench safe: for its patience, or until a person says otherwise."""
        give_up = time.monotonic() + self._job.bench.keys.patience
        self._log.flush()
        while not self._log.outbox.drain() and time.monotonic() < give_up:
            self._note_storage()
            for _ in range(10):
                time.sleep(RETRY_AFTER / 10)
                try:
                    with suppress(Gap, Skip):
                        self._station.heed()
                except (Interrupted, Aborted):
                    return

    def _note_storage(self) -> None:
        trouble = self._log.outbox.trouble
        if bool(trouble) != bool(self._storage_trouble):
            self._storage_trouble = trouble
            back = "the database is back, and holds all that was in the journal"
            text = f"{trouble}. Readings go to the local journal" if trouble else back
            self._station.note(Kind.STORAGE, text)
