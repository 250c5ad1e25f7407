"""Evaluations of users' files, kept together with the files."""

import hashlib
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select

from instruments.errors import InputError
from rig import __version__
from rig.plain import plain
from rig.storage import chain, schema
from rig.storage.database import Database

_KEPT = schema.evaluations.c


@dataclass(frozen=True)
class Evaluation:
    """`serials` gives the serial number behind each device of its checks, where one was named."""

    id: int
    created: float
    operator: str
    version: str
    command: str
    simulated: bool
    files: Sequence[Mapping[str, str]]
    serials: Mapping[str, str]
    checks: Sequence[Mapping[str, Any]]
    tables: Sequence[Mapping[str, Any]]
    document: Mapping[str, Any]
    digest: str


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def keep(database: Database, files: Sequence[tuple[str, bytes]], **columns: object) -> Evaluation:
    """`files` are names and contents. `columns` are the other fields of an `Evaluation`."""
    listed = [{"name": name, "sha256": sha256(content)} for name, content in files]
    row = plain({"created": time.time(), "version": __version__, "files": listed, **columns})
    with database.writing() as connection:
        if not database.path:
            connection.exec_driver_sql("LOCK TABLE evaluations IN EXCLUSIVE MODE")
        known = set(connection.scalars(select(schema.files.c.sha256)))
        for key, content in {sha256(content): content for _, content in files}.items():
            if key not in known:
                connection.execute(schema.files.insert().values(sha256=key, content=content))
        latest = select(_KEPT.id, _KEPT.digest).order_by(_KEPT.id.desc()).limit(1)
        number, previous = connection.execute(latest).first() or (0, "")
        row["id"] = number + 1
        row["digest"] = chain.of_evaluation(previous, row)
        connection.execute(schema.evaluations.insert().values(row))
    return Evaluation(**row)


def listing(database: Database) -> list[Evaluation]:
    """Oldest first."""
    with database.reading() as connection:
        found = connection.execute(schema.evaluations.select().order_by(_KEPT.id))
        return [Evaluation(**row) for row in found.mappings()]


def content(database: Database, key: str) -> bytes:
    """Of the file with this SHA-256."""
    with database.reading() as connection:
        found = connection.scalar(
            select(schema.files.c.content).where(schema.files.c.sha256 == key)
        )
    if found is None:
        raise InputError(f"{database.name} has no file {key}. `airrig imports` lists them.")
    return bytes(found)
