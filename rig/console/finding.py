"""Finding runs: by what a person remembers of them, and by what happened overnight."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select

from instruments.config.hours import WorkingHours
from procedures.catalogue import PROCEDURES
from procedures.engine.logbook import Event, Kind
from rig.console.forms import standard_of
from rig.plain import storable
from rig.running.steering import wish_for
from rig.storage import records, runs, schema
from rig.storage.database import Database
from rig.storage.runs import Run, Status

PAGE = 50

_RUN, _STATE, _EVENT = schema.runs.c, schema.states.c, schema.events.c
_COUNTED = {
    Kind.RETRY: "Requests retried",
    Kind.SUPERSEDED: "Steps repeated",
    Kind.FAULT: "Instruments lost",
    Kind.GAP: "Gaps",
    Kind.CONDITION: "Conditions not held",
}


@dataclass(frozen=True)
class Night:
    """One run's part in it. `needs` says what a person must do, if anything."""

    run: Run
    needs: str
    finished: list[Event]
    counts: dict[str, int]
    incidents: list[Event]


def search(
    database: Database,
    hours: WorkingHours,
    text: str = "",
    standard: str = "",
    days: tuple[date | None, date | None] = (None, None),
    page: int = 1,
) -> tuple[list[Run], int]:
    """One page, the newest first, and the number of all that match."""
    only: list[ColumnElement[bool]] = [_mentions(word) for word in storable(text).split()[:10]]
    if standard:
        keys = [key for key in PROCEDURES if standard_of(key) == standard]
        named = [_RUN.sequence_text.contains(key, autoescape=True) for key in keys]
        only.append(or_(_RUN.id.is_(None), *named))
    first, last = (datetime.combine(d, time(), hours.zone).timestamp() if d else None for d in days)
    if first is not None:
        only.append(_STATE.utc >= first)
    if last is not None:
        only.append(func.coalesce(_STATE.started, _RUN.created) < last + 86_400)
    query = select(_RUN.id).join(schema.states).where(*only).order_by(_RUN.id.desc())
    with database.reading() as connection:
        numbers = connection.scalars(query).all()
        shown = runs.find(connection, _RUN.id.in_(numbers[(page - 1) * PAGE : page * PAGE]))
    return shown[::-1], len(numbers)


def _mentions(word: str) -> ColumnElement[bool]:
    """In a name, or in an instrument's role, model or serial number."""
    names: Any = (_RUN.sequence_name, _RUN.bench_name, _RUN.operator)
    identified = select(_EVENT.run_id).where(
        _EVENT.kind == Kind.IDENTITY.value, _EVENT.text.icontains(word, autoescape=True)
    )
    return or_(_RUN.id.in_(identified), *(name.icontains(word, autoescape=True) for name in names))


def devices(database: Database, numbers: list[int]) -> dict[int, list[str]]:
    """Per run, who the devices were that it judged."""
    result = schema.results.c
    judged = select(result.run_id, result.device).where(result.run_id.in_(numbers)).distinct()
    told = schema.events.select().where(_EVENT.run_id.in_(numbers), _EVENT.kind == "identity")
    found: dict[int, dict[str, str]] = {number: {} for number in numbers}
    with database.reading() as connection:
        wanted = set(map(tuple, connection.execute(judged)))
        for row in connection.execute(told.order_by(_EVENT.seq)):
            if (row.run_id, row.data["role"]) in wanted:
                found[row.run_id][row.data["role"]] = row.text
    return {number: list(texts.values()) for number, texts in found.items()}


def last_evening(hours: WorkingHours, now: float) -> float:
    """When the last working day before today ended, so that Monday shows the weekend."""
    today = hours.local(now).date()
    for back in range(1, 8):
        day = today - timedelta(days=back)
        if hours.covers(datetime.combine(day, hours.start, hours.zone).timestamp()):
            return datetime.combine(day, hours.end, hours.zone).timestamp()
    return now - 86_400


def night(database: Database, since: float) -> list[Night]:
    """Every bench's runs that were at work since then or are not over; the urgent ones first."""
    begun = _STATE.status != Status.QUEUED.value
    unended = _STATE.status.not_in([status.value for status in runs.ENDED])
    # A rehearsal's own calendar runs weeks ahead.
    recent = (_STATE.heartbeat >= since) | (~_RUN.rehearsal & (_STATE.utc >= since))
    found = [
        _night(database, run, since) for run in runs.listing(database, begun, recent | unended)
    ]
    return sorted(found, key=lambda each: (not each.needs, -each.run.id))


def _night(database: Database, run: Run, since: float) -> Night:
    kinds = (Kind.EVALUATED, Kind.INTERLOCK, Kind.SAFE, Kind.STORAGE, Kind.DOUBT, *_COUNTED)
    recent = (
        event for event in records.events(database, run.id, kinds) if event.stamp.utc >= since
    )
    events = [event for event in recent if "revision" not in event.data]
    needs = run.live.get("waits_for", "")
    if run.status is Status.INTERRUPTED:
        wish = wish_for(database, run)
        is_held = not wish.resume if wish else run.held
        mend = "Resume it or abort it." if is_held else "A worker will try to resume it."
        needs = f"Interrupted: {run.reason.rstrip('.')}. {mend}"
    safe = [event for event in events if event.kind is Kind.SAFE]
    if safe and not safe[-1].data["reached"]:
        needs = f"{safe[-1].text} {needs}"
    return Night(
        run,
        needs,
        [event for event in events if event.kind is Kind.EVALUATED and event.data["final"]],
        dict(Counter(_COUNTED[event.kind] for event in events if event.kind in _COUNTED)),
        [event for event in events if event.kind not in (Kind.EVALUATED, Kind.SAFE, Kind.RETRY)],
    )
