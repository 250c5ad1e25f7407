"""Reading back what a run recorded."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Integer, Select, bindparam, cast, func, select, tuple_

from analysis.verdicts import Check, Sense, Verdict
from procedures.engine.logbook import Event, Kind, Row, Stamp
from rig.storage import schema
from rig.storage.database import Database

_READING, _RESULT = schema.readings.c, schema.results.c
_PAGE = 20_000
# Built once, because a sampler's evaluation asks thousands of times.
_ROWS = (
    select(_READING.elapsed, _READING.utc, _READING.value, _READING.flags)
    .where(_READING.run_id == bindparam("run"))
    .where(_READING.step.in_(bindparam("steps", expanding=True)))
    .where(_READING.channel.in_(bindparam("numbers", expanding=True)))
    .order_by(_READING.step, _READING.seq)
)


class Channel(NamedTuple):
    role: str
    name: str
    unit: str


@dataclass(frozen=True)
class Result:
    """A check, and the number of its test in the sequence."""

    test: int
    check: Check


class Stretch(NamedTuple):
    """Some readings of one step: how many, and the elapsed times of the first and the last."""

    step: int
    readings: int
    first: float
    last: float


class Extremes(NamedTuple):
    """One channel's lowest and highest reading in a slice of time."""

    utc: float
    lowest: float
    highest: float


def channels(database: Database, run: int) -> dict[int, Channel]:
    table = schema.channels
    with database.reading() as connection:
        found = connection.execute(table.select().where(table.c.run_id == run))
        return {row.number: Channel(row.role, row.name, row.unit) for row in found}


def events(database: Database, run: int, kinds: Collection[Kind] = ()) -> list[Event]:
    """Those of the given kinds, or else all, oldest first."""
    table = schema.events
    query = table.select().where(table.c.run_id == run).order_by(table.c.seq)
    if kinds:
        query = query.where(table.c.kind.in_([kind.value for kind in kinds]))
    with database.reading() as connection:
        return [_event(row) for row in connection.execute(query)]


def is_latest_result(*only: ColumnElement[bool]) -> ColumnElement[bool]:
    """Selects the results of each test's latest evaluation."""
    latest = select(_RESULT.run_id, func.max(_RESULT.event)).group_by(_RESULT.run_id, _RESULT.test)
    return tuple_(_RESULT.run_id, _RESULT.event).in_(latest.where(*only).correlate(None))


def results(database: Database, run: int) -> list[Result]:
    query = schema.results.select().where(is_latest_result(_RESULT.run_id == run))
    with database.reading() as connection:
        found = connection.execute(query.order_by(_RESULT.test, _RESULT.position)).mappings()
        return [Result(row["test"], as_check(row)) for row in found]


def evaluations(database: Database, run: int) -> list[tuple[Event, list[Check]]]:
    """Every evaluation of the run's tests, also those that a later one has replaced."""
    table, checks = schema.events, dict[int, list[Check]]()
    query = schema.results.select().where(_RESULT.run_id == run).order_by(_RESULT.position)
    made = table.select().where(table.c.run_id == run, table.c.kind == Kind.EVALUATED.value)
    with database.reading() as connection:
        found = connection.execute(made.order_by(table.c.seq)).all()
        for row in connection.execute(query).mappings():
            checks.setdefault(row["event"], []).append(as_check(row))
    return [(_event(row), checks.get(row.seq, [])) for row in found]


def _event(row: Any) -> Event:
    return Event(Kind(row.kind), Stamp(row.elapsed, row.utc), row.step, row.text, row.data)


def as_check(row: Any) -> Check:
    values = {field.name: row[field.name] for field in fields(Check)}
    return Check(**values | {"verdict": Verdict(row["verdict"]), "sense": Sense(row["sense"])})


def _in_steps(query: Select[Any], run: int, steps: Sequence[int]) -> Select[Any]:
    return query.where(_READING.run_id == run, _READING.step.in_(steps))


def rows(database: Database, run: int, steps: Sequence[int], numbers: Sequence[int]) -> list[Row]:
    keys = {"run": run, "steps": list(steps), "numbers": list(numbers)}
    with database.reading() as connection:
        found = connection.execute(_ROWS, keys).all()
    return [(elapsed, utc, value, flags) for elapsed, utc, value, flags in found]


def period(
    database: Database, run: int, numbers: Sequence[int], since: float, until: float
) -> list[Stretch]:
    """The readings of these channels between two times of day, step by step."""
    elapsed = _READING.elapsed
    query = select(_READING.step, func.count(), func.min(elapsed), func.max(elapsed))
    query = query.where(_READING.run_id == run, _READING.channel.in_(numbers))
    query = query.where(_READING.utc.between(since, until)).group_by(_READING.step)
    with database.reading() as connection:
        return [Stretch(*row) for row in connection.execute(query)]


def all_readings(database: Database, run: Any) -> Iterator[Any]:
    """Every reading of a `Run` as it stood, step by step, a page at a time."""
    key, last = tuple_(_READING.step, _READING.seq), (-1, -1)
    query = schema.readings.select().where(_READING.run_id == run.id, _READING.seq <= run.readings)
    query = query.order_by(_READING.step, _READING.seq).limit(_PAGE)
    while True:
        with database.reading() as connection:
            page = connection.execute(query.where(key > last)).all()
        if not page:
            return
        yield from page
        last = page[-1].step, page[-1].seq


def thinned(
    database: Database,
    run: int,
    steps: Sequence[int],
    width: float,
    numbers: Sequence[int] | None = None,
) -> dict[int, list[Extremes]]:
    """Per channel, the extremes in every `width` seconds, so that thinning hides no outlier."""
    bucket = cast(_READING.elapsed / width, Integer).label("bucket")
    value = _READING.value
    columns: Any = (
        _READING.channel,
        bucket,
        func.avg(_READING.utc),
        func.min(value),
        func.max(value),
    )
    query = _in_steps(select(*columns), run, steps).where(value.is_not(None))
    if numbers is not None:
        query = query.where(_READING.channel.in_(numbers))
    series: dict[int, list[Extremes]] = {}
    with database.reading() as connection:
        found: Any = connection.execute(
            query.group_by(_READING.channel, "bucket").order_by("bucket")
        )
        for channel, _, *extremes in found:
            series.setdefault(channel, []).append(Extremes(*extremes))
    return series
