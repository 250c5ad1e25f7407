"""Notes, exclusions, re-evaluations and sign-offs. Each adds a revision and overwrites nothing."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analysis.verdicts import overall
from instruments.errors import InputError, unknown
from procedures.engine.logbook import Event, Kind, Stamp
from rig import __version__
from rig.files.sequence import Test
from rig.running.stored import StoredRun
from rig.storage import orders, readings, records, runs
from rig.storage.amending import amend, check_amendable
from rig.storage.database import Database
from rig.storage.runs import ENDED, LIVE, Run
from rig.storage.verifying import verify

#: How long a note waits for a run in progress to take it, in seconds.
_HANDOVER = 5.0
_REVISING = (Kind.NOTE, Kind.EXCLUDED, Kind.SIGNED)


@dataclass(frozen=True)
class Revision:
    """What the run itself recorded is revision 0."""

    number: int
    utc: float
    who: str
    action: str
    text: str
    is_signature: bool


def revisions(events: Iterable[Event]) -> list[Revision]:
    return [
        Revision(
            e.data["revision"],
            e.stamp.utc,
            e.data["who"],
            e.data["action"],
            e.text,
            e.kind is Kind.SIGNED,
        )
        for e in events
        if e.kind in _REVISING and "revision" in e.data
    ]


def add_note(database: Database, number: int, text: str, who: str) -> Run:
    """A run in progress writes the note into its record itself."""
    run, text = runs.get(database, number), _required(text, "a note needs some text")
    if run.status in LIVE:
        order, give_up = orders.note(database, run, text, who), time.monotonic() + _HANDOVER
        holder = run.holder
        while True:
            run = runs.get(database, number)
            notes = records.events(database, number, [Kind.NOTE])
            if any(event.data.get("order") == order for event in notes):
                return run
            if run.status not in LIVE:
                break
            if run.holder != holder:
                return add_note(database, number, text, who)
            if time.monotonic() > give_up:
                return run  # it is busy, and will come to it
            time.sleep(0.1)
    return _revise(database, run, _event(database, run, Kind.NOTE, "note", text, who))


def exclude(
    database: Database,
    number: int,
    role: str | None,
    channel: str | None,
    since_utc: float,
    until_utc: float,
    reason: str,
    who: str,
) -> Run:
    """Leave out the readings of a period, both ends included, and evaluate its tests again.

    Without a role or a channel, those of every one.
    """
    reason = _required(reason, "an exclusion needs a reason")
    stored, role, channel = _opened(database, number), role or None, channel or None
    roles = {key.role for key in stored.channels.values()}
    if role and role not in roles:
        raise InputError(f"run {number}: {unknown('role', role, roles)}")
    of_role = {n: key.name for n, key in stored.channels.items() if role in (None, key.role)}
    if channel and channel not in of_role.values():
        raise InputError(f"run {number}: {unknown('channel', channel, set(of_role.values()))}")
    if not since_utc <= until_utc:
        raise InputError("the period to exclude ends before it begins.")
    chosen = [n for n, name in of_role.items() if channel in (None, name)]
    found = readings.period(database, number, chosen, since_utc, until_utc)
    if not found:
        raise InputError(f"run {number} has no such readings in that period. Times are UTC.")
    what = ".".join(filter(None, (role or "all roles", channel)))
    event = _event(
        database,
        stored.run,
        Kind.EXCLUDED,
        f"excluded {sum(step.readings for step in found)} readings of {what}",
        reason,
        who,
        role=role,
        channel=channel,
        since=math.nextafter(min(step.first for step in found), -math.inf),
        until=max(step.last for step in found),
        since_utc=since_utc,
        until_utc=until_utc,
    )
    stored.progress.apply(event)
    steps = {step.step for step in found}
    touched = {attempt.test for attempt in stored.progress.attempts if attempt.number in steps}
    sequence = stored.job.sequence
    touched |= {t.number for n in touched for t in sequence.linked_to(sequence.tests[n - 1])}
    tests = [test for test in sequence.tests if test.number in touched]
    return _revise(database, stored.run, event, _evaluated(stored, tests, event))


def reevaluate(database: Database, number: int, reason: str, who: str) -> Run:
    """Judge every test again from its readings, as after an upgrade."""
    reason = _required(reason, "a re-evaluation needs a reason")
    stored = _opened(database, number)
    action = f"evaluated again by airrig {__version__}"
    event = _event(database, stored.run, Kind.NOTE, action, reason, who)
    return _revise(
        database, stored.run, event, _evaluated(stored, stored.job.sequence.tests, event)
    )


def sign(database: Database, number: int, statement: str, who: str) -> Run:
    """Sign off the record as it stands. One that does not verify is refused."""
    run = runs.get(database, number)
    if run.status not in ENDED:
        raise InputError(f"run {number} is {run.status}. Sign it off once it has ended.")
    if findings := verify(database, number)[0].findings:
        raise InputError(f"run {number} cannot be signed off: {findings[0]}. See `airrig verify`.")
    event = _event(database, run, Kind.SIGNED, "signed off", statement, who, digest=run.digest)
    return _revise(database, run, event)


def _required(text: str, complaint: str) -> str:
    if not text.strip():
        raise InputError(f"{complaint}.")
    return text.strip()


def _opened(database: Database, number: int) -> StoredRun:
    run = runs.get(database, number)
    check_amendable(run)
    return StoredRun(database, run)


def _event(
    database: Database, run: Run, kind: Kind, action: str, text: str, who: str, /, **data: object
) -> Event:
    """It bears the time of day of the revision, and the run's own last elapsed time."""
    number = len(revisions(records.events(database, run.id, _REVISING))) + 1
    data |= {"revision": number, "action": action, "who": _required(who, "say who does this")}
    return Event(kind, Stamp(run.elapsed, time.time()), 0, text, data)


def _evaluated(stored: StoredRun, tests: Sequence[Test], cause: Event) -> list[Event]:
    events = []
    for test in tests:
        checks = test.procedure.evaluate(stored, stored.progress, test.number)
        verdict = overall(check.verdict for check in checks)
        data = {
            "test": test.number,
            "final": test.number in stored.progress.tests_ended,
            "verdict": verdict,
            "checks": checks,
            "revision": cause.data["revision"],
        }
        events.append(Event(Kind.EVALUATED, cause.stamp, 0, f"{test.title}: {verdict}", data))
    return events


def _revise(database: Database, run: Run, event: Event, results: Sequence[Event] = ()) -> Run:
    amend(database, run, [event, *results])
    return runs.get(database, run.id)
