"""A consistent copy of an SQLite database that may be in use."""

import sqlite3
from contextlib import closing
from pathlib import Path

from instruments.errors import InputError
from rig.files.output import replacing
from rig.storage.database import Database


def back_up(database: Database, target: Path) -> None:
    """Copying the file itself would miss the commits that are still in its write-ahead log."""
    if database.path is None:
        raise InputError(f"{database.name} is on PostgreSQL. Back it up with pg_dump.")
    if target.exists():
        raise InputError(f"{target} exists. A backup overwrites nothing: choose another name.")
    with replacing(target) as partial, database.reading() as connection:
        source = connection.connection.driver_connection
        assert isinstance(source, sqlite3.Connection)
        try:
            with closing(sqlite3.connect(partial)) as copy:
                source.backup(copy)
                if (finding := copy.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
                    raise sqlite3.DatabaseError(finding)
        except sqlite3.Error as error:
            raise InputError(f"{target}: the backup failed: {error}.") from error
