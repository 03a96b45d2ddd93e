"""The `Engine` for PostgreSQL, whose dump is `pg_dump`'s custom archive.

What a client writes is only meant for servers of its own major version or later, and `pg_dump` refuses a server newer
than itself. So only the server's own version gives a dump that the same server is sure to take back.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.db import connection

from dppa.language.messages import InputError, msg
from dppa.operations.backups import _clients
from dppa.operations.backups._contents import COLUMNS_READ, Contents, is_ours

_IDENTIFIER = r'"(?:[^"]|"")+"|[^ ."]+'
_COPY = re.compile(rf"COPY (?P<schema>{_IDENTIFIER})\.(?P<table>{_IDENTIFIER}) (?:\((?P<columns>.*)\))? FROM stdin;")
_END_OF_ROWS = b"\\."
_NULL = "\\N"
_ESCAPES = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_PORTABLE = ("--no-owner", "--no-acl")  # The roles may differ on the new server.


@dataclass(frozen=True)
class _Origin:
    """The major versions that made a dump."""

    server: int
    client: int


def name() -> str:
    connection.ensure_connection()
    info = connection.connection.info
    return f"{info.host}:{info.port}/{info.dbname}"


def version() -> str:
    connection.ensure_connection()
    major, minor = divmod(connection.connection.info.server_version, 10_000)
    return f"{major}.{minor}"


def tables() -> list[str]:
    return connection.introspection.table_names()


def dump(path: Path) -> None:
    pg_dump = _clients.find("pg_dump", _server_major())
    _clients.run(pg_dump, "--format=custom", "--compress=0", f"--file={path}")


def read(dump: Path, place: str) -> Contents:
    origin = _origin(dump, place)
    if origin.server > _server_major():
        problem = msg(
            "{place} comes from PostgreSQL {major}, and this server is {version}. "
            "Restore it to a server of version {major} or later.",
            place=place,
            major=origin.server,
            version=version(),
        )
        raise InputError(problem)
    pg_restore = _clients.find("pg_restore", max(origin.client, _server_major()))
    script = _clients.output(pg_restore, "--data-only", "--file=-", dump)
    return _our_schema(_read_schemas(script))


def load(dump: Path) -> None:
    client = _origin(dump, str(dump)).client
    if client > _server_major():
        _load_through_script(dump, client)
        return
    pg_restore = _clients.find("pg_restore", _server_major())
    _clients.run(pg_restore, "--single-transaction", *_PORTABLE, f"--dbname={connection.settings_dict['NAME']}", dump)


def _load_through_script(dump: Path, client: int) -> None:
    """For a backup that an earlier release made with a client newer than its server.

    Only that client can read it, and from version 17 it begins with a setting that older servers refuse.
    """
    pg_restore = _clients.find("pg_restore", client)
    psql = _clients.find("psql", client)
    script = dump.with_name("script.sql")
    with script.open("wb") as file:
        for line in _clients.output(pg_restore, *_PORTABLE, "--file=-", dump):
            if line.rstrip() != b"SET transaction_timeout = 0;":
                file.write(line)
    _clients.run(psql, "--no-psqlrc", "--single-transaction", "--set=ON_ERROR_STOP=1", f"--file={script}")


def _server_major() -> int:
    return _major(version())


def _major(version: str) -> int:
    return int(re.split(r"\D", version)[0])


def _origin(dump: Path, place: str) -> _Origin:
    """From the archive's header, since `pg_restore` will not even list a newer client's archive."""
    with dump.open("rb") as file:
        try:
            return _read_header(file)
        except ValueError:
            raise InputError(msg("{path} is damaged, or is not a backup. Use another copy.", path=place)) from None


def _read_header(file: IO[bytes]) -> _Origin:
    if file.read(5) != b"PGDMP":
        raise ValueError("Not an archive")
    major, minor, _revision, integer_size, _offset_size, _format = file.read(6)

    def integer() -> int:
        return int.from_bytes(file.read(1 + integer_size)[1:], "little")  # The first byte is the sign.

    def text() -> str:
        return file.read(integer()).decode(errors="replace")

    if (major, minor) >= (1, 15):
        file.read(1)  # the method of compression
    else:
        integer()  # its level
    for _part_of_the_time in range(7):
        integer()
    text()  # the database's name
    server = _major(text())
    client = _major(text())
    return _Origin(server, client)


def _read_schemas(script: Iterator[bytes]) -> dict[str, Contents]:
    schemas: dict[str, Contents] = {}
    for line in script:
        copy = _COPY.match(line.decode(errors="replace"))
        if copy:
            contents = schemas.setdefault(_unquoted(copy["schema"]), Contents())
            columns = [_unquoted(column) for column in (copy["columns"] or "").split(", ")]
            _read_table(script, _unquoted(copy["table"]), columns, contents)
    return schemas


def _read_table(script: Iterator[bytes], table: str, columns: list[str], contents: Contents) -> None:
    """In COPY's text format a row is one line, with tabs between its values."""
    contents.rows[table] = 0
    for line in script:
        row = line.rstrip(b"\r\n")
        if row == _END_OF_ROWS:
            return
        contents.rows[table] += 1
        if table not in COLUMNS_READ:
            continue
        for column, value in zip(columns, row.decode(errors="replace").split("\t"), strict=False):
            if column in COLUMNS_READ[table] and value != _NULL:
                contents.values.setdefault((table, column), []).append(_unescaped(value))


def _our_schema(schemas: dict[str, Contents]) -> Contents:
    """The schema in use comes first. In a database that is yet to be restored, ours may not exist."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_schema()")
        [current] = cursor.fetchone()
    in_use = schemas.get(current, Contents())
    for contents in (in_use, *schemas.values()):
        if is_ours(contents.rows):
            return contents
    return in_use


def _unquoted(identifier: str) -> str:
    return identifier.removeprefix('"').removesuffix('"').replace('""', '"')


def _unescaped(value: str) -> str:
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), value)
