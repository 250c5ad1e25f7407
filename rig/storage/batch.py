"""What one commit adds to a run, and how it enters the database exactly once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, bindparam, select

from rig.storage import schema
from rig.storage.database import Database

Rows = list[dict[str, Any]]

_STATE = schema.states.c
_ADVANCE = schema.states.update().where(
    _STATE.run_id == bindparam("run"),
    _STATE.holder == bindparam("writer"),
    _STATE.batches == bindparam("previous"),
)


class TakenOver(Exception):
    """Another process has taken the run up, so this one must no longer write to it."""


@dataclass
class Batch:
    """Plain data, so that it can wait in the journal. A run's batches are numbered from 1."""

    run: int
    holder: str
    number: int
    state: dict[str, Any] = field(default_factory=dict)
    channels: Rows = field(default_factory=list)
    events: Rows = field(default_factory=list)
    results: Rows = field(default_factory=list)
    #: In the order of the table's columns.
    readings: list[tuple[Any, ...]] = field(default_factory=list)


def store(database: Database, batches: Sequence[Batch]) -> None:
    """In one transaction. Those that are already in are skipped."""
    with database.writing() as connection:
        for batch in batches:
            if _advance(connection, batch):
                _insert(connection, batch)


def _advance(connection: Connection, batch: Batch) -> bool:
    """Count the batch as stored, unless it already is."""
    keys = {"run": batch.run, "writer": batch.holder, "previous": batch.number - 1}
    if connection.execute(_ADVANCE, {**batch.state, **keys, "batches": batch.number}).rowcount:
        return True
    query = select(_STATE.holder, _STATE.batches).where(_STATE.run_id == batch.run)
    found = connection.execute(query).first()
    if not found or found.holder != batch.holder or found.batches < batch.number:
        raise TakenOver(f"run {batch.run} has been taken up by another process")
    return False


def _insert(connection: Connection, batch: Batch) -> None:
    for table in (schema.channels, schema.events, schema.results):
        if rows := getattr(batch, table.name):
            connection.execute(table.insert(), [{"run_id": batch.run, **row} for row in rows])
    if batch.readings:
        # Plain tuples go in three times faster than the dictionaries of `insert()`.
        mark = "?" if connection.dialect.paramstyle == "qmark" else "%s"
        names = schema.readings.c.keys()
        sql = f"INSERT INTO readings ({', '.join(names)}) VALUES ({', '.join([mark] * len(names))})"
        connection.exec_driver_sql(sql, batch.readings)
