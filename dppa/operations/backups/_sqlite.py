"""The `Engine` for SQLite, whose dump is a copy of the database."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.db import connection

from dppa.language.messages import InputError, msg
from dppa.operations.backups._contents import COLUMNS_READ, Contents

_WAIT_SECONDS = 60


def name() -> str:
    return str(_path())


def version() -> str:
    return sqlite3.sqlite_version


def tables() -> list[str]:
    if not _path().exists():
        return []
    with _opened(_path(), name()) as database:
        return _tables(database)


def dump(path: Path) -> None:
    with _opened(_path(), name()) as database, closing(sqlite3.connect(path)) as copy:
        database.backup(copy)


def read(dump: Path, place: str) -> Contents:
    contents = Contents()
    with _opened(dump, place) as database:
        [verdict] = database.execute("PRAGMA integrity_check(1)").fetchone()
        if verdict != "ok":
            raise sqlite3.DatabaseError(verdict)
        for table in _tables(database):
            quoted = connection.ops.quote_name(table)
            [contents.rows[table]] = database.execute(f"SELECT count(*) FROM {quoted}").fetchone()
            present = database.execute("SELECT name FROM pragma_table_info(?)", [table]).fetchall()
            for [column] in present:
                if column in COLUMNS_READ.get(table, ()):
                    found = database.execute(f"SELECT {column} FROM {quoted} ORDER BY rowid")
                    contents.values[table, column] = [value for [value] in found if value is not None]
    return contents


def load(dump: Path) -> None:
    connection.ensure_connection()
    with connection.wrap_database_errors, closing(sqlite3.connect(dump)) as stored:
        stored.backup(connection.connection)


def _path() -> Path:
    return Path(connection.settings_dict["NAME"]).absolute()


def _tables(database: sqlite3.Connection) -> list[str]:
    found = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name")
    return [table for [table] in found if not table.startswith("sqlite_")]


@contextmanager
def _opened(path: Path, place: str) -> Iterator[sqlite3.Connection]:
    """Not Django's connection, which would create a missing file, and change the journal of another program's."""
    address = f"{path.absolute().as_uri()}?mode=rw"
    try:
        with closing(sqlite3.connect(address, uri=True, timeout=_WAIT_SECONDS)) as database:
            yield database
    except sqlite3.DatabaseError as error:
        problem = msg(
            "SQLite cannot read or copy {place}: {cause}. Check the path and the free space. "
            "If it is damaged, use an earlier backup.",
            place=place,
            cause=str(error),
        )
        raise InputError(problem) from None
