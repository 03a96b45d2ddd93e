"""Shortcuts to a test's starting point."""

import hashlib
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection, transaction

from dppa.accounts.models import Organisation
from tests.cases import ROOT

BUILT = {}


@contextmanager
def sqlite_copy(blocker):
    """A copy of the migrated database, which is kept between runs because migrating takes many seconds."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "test.sqlite3"
        connection.settings_dict["NAME"] = str(path)
        kept = ROOT / "build" / "databases" / f"{schema_key()}.sqlite3"
        if kept.exists():
            shutil.copyfile(kept, path)
        else:
            with blocker.unblock():
                migrate_and_keep(kept)
        yield
        with blocker.unblock():
            connection.close()


def schema_key():
    """Of everything that shapes the schema: the migrations, and the triggers."""
    sources = [ROOT / "dppa" / "accounts" / "immutability.py", ROOT / "dppa" / "metering" / "exclusion.py"]
    sources.append(ROOT / "billing" / "ledger" / "guards.py")
    for app in apps.get_app_configs():
        sources += Path(app.path).glob("migrations/*.py")
    protected = [model.__name__ for model in apps.get_models() if getattr(model, "append_only", False)]
    digest = hashlib.sha256(repr(protected).encode())
    for source in sorted(sources):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def migrate_and_keep(kept):
    call_command("migrate", verbosity=0)
    kept.parent.mkdir(parents=True, exist_ok=True)
    partial = kept.with_suffix(f".{os.getpid()}")  # Another worker may be doing the same.
    with closing(sqlite3.connect(partial)) as copy:
        connection.connection.backup(copy)
    partial.replace(kept)


def built_once(name, build):
    """Calls `build` in the first test, and gives later ones the rows and files that it left."""
    is_begun = Organisation.objects.exists()  # by another of the test's fixtures
    if is_begun:
        build()
        return
    key = (name, connection.settings_dict["NAME"])
    if key not in BUILT:
        build()
        BUILT[key] = (all_rows(), all_files())
        return
    rows, files = BUILT[key]
    with transaction.atomic():  # Foreign keys are checked at its end.
        for table in sorted(rows, key=lambda table: table != "billing_journalline"):  # An entry seals its lines.
            put_rows(table, rows[table])
    for path, content in files.items():
        (settings.MEDIA_ROOT / path).parent.mkdir(parents=True, exist_ok=True)
        (settings.MEDIA_ROOT / path).write_bytes(content)


def all_rows():
    rows = {}
    for model in apps.get_models(include_auto_created=True):
        if model._meta.app_label in ("auth", "contenttypes"):  # Migrating fills these.
            continue
        table = model._meta.db_table
        values = rows_of(table)
        if values:
            rows[table] = values
    return rows


def rows_of(table):
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor, cursor.copy(f"COPY {table} TO STDOUT") as copy:
            return b"".join(copy)
    # The plus sign keeps Django from converting a value by its column's type.
    columns = [f'+"{name}"' for _, name, *_ in connection.connection.execute(f"PRAGMA table_info({table})")]
    return connection.connection.execute(f"SELECT {', '.join(columns)} FROM {table}").fetchall()


def put_rows(table, values):
    """PostgreSQL's sequences are never set back, so later rows get later keys."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor, cursor.copy(f"COPY {table} FROM STDIN") as copy:
            copy.write(values)
        return
    marks = ", ".join("?" * len(values[0]))
    connection.connection.executemany(f"INSERT INTO {table} VALUES ({marks})", values)


def all_files():
    paths = [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()]
    return {path.relative_to(settings.MEDIA_ROOT): path.read_bytes() for path in paths}
