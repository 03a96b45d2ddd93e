"""Restores a backup: checks it, puts it in place, and checks the result."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import connection

from dppa.home import make_home
from dppa.language.messages import InputError, Message, msg, some
from dppa.operations.backups._archive import DUMP, FILES, Manifest, checked_manifest, unpack, workspace
from dppa.operations.backups._contents import ROOT_TABLES, count_documents, refuse_unusable
from dppa.operations.backups._engines import Engine, current_engine
from dppa.operations.backups._files import fault_of


@dataclass(frozen=True)
class Restored:
    database: str
    manifest: Manifest | None  # Early backups have none.
    document_count: int
    row_count: int
    file_count: int
    warnings: list[Message]


def restore_backup(source: Path) -> Restored:
    """The database goes in last, and whole or not at all, so a restore that fails can be tried again."""
    engine = current_engine()
    if not _is_vacant(engine):
        raise InputError(msg("The database is not empty. Point DATABASE_URL or DPPA_HOME at a new one."))
    manifest = checked_manifest(source)
    make_home(settings.DPPA_HOME)
    with workspace(settings.DPPA_HOME) as unpacked:
        unpack(source, unpacked)
        contents = engine.read(unpacked / DUMP, str(source))
        refuse_unusable(contents, str(source), msg("Use another backup."))
        if (unpacked / FILES).exists():
            shutil.copytree(unpacked / FILES, settings.MEDIA_ROOT, dirs_exist_ok=True)
        faults = _faults(contents.files)
        # A backup without a manifest never promised its files, and may be the only copy of the database.
        if faults and manifest:
            raise InputError(*faults)
        engine.load(unpacked / DUMP)
    rows = manifest.rows if manifest else contents.rows
    _refuse_other_rows(engine, rows, source)
    return Restored(
        database=engine.name(),
        manifest=manifest,
        document_count=count_documents(rows),
        row_count=sum(rows.values()),
        file_count=len(contents.files) - len(faults),
        warnings=faults,
    )


def _is_vacant(engine: Engine) -> bool:
    tables = engine.tables()
    if not tables:
        return True
    if connection.vendor != "sqlite":
        return False
    # Almost any command sets up a SQLite database, so one of ours with nothing in it may be replaced.
    return all(table in tables and _count(table) == 0 for table in ROOT_TABLES)


def _faults(files: dict[str, set[str]]) -> list[Message]:
    faults = [fault_of(name, tables) for name, tables in sorted(files.items())]
    return [fault for fault in faults if fault]


def _refuse_other_rows(engine: Engine, expected: dict[str, int], source: Path) -> None:
    found = {table: _count(table) for table in engine.tables()}
    differing = [table for table, count in expected.items() if found.get(table) != count]
    if differing:
        problem = msg(
            "{database} was restored, but the rows of {tables} do not match {path}. Do not use it. "
            "Stop the service, and restore into a new database.",
            database=engine.name(),
            tables=some(differing),
            path=source,
        )
        raise InputError(problem)


def _count(table: str) -> int:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT count(*) FROM {connection.ops.quote_name(table)}")
        return int(cursor.fetchone()[0])
