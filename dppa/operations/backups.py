"""A backup is one zip file: `format`, the database's own dump, and `files/`. It holds no secret key."""

import os
import shutil
import sqlite3
import subprocess
import tempfile
import zlib
from contextlib import closing
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.conf import settings
from django.db import connection

from dppa.accounts.models import Organisation
from dppa.home import make_home
from dppa.language.messages import InputError, msg

FORMAT = "1"
_LIBPQ = {"PGDATABASE": "NAME", "PGUSER": "USER", "PGPASSWORD": "PASSWORD", "PGHOST": "HOST", "PGPORT": "PORT"}


def back_up(target: Path) -> int:
    """Safe while the service runs: a file is stored before the row that names it. Returns the count of files."""
    if target.exists():
        raise InputError(msg("{path} exists. Choose another name.", path=target))
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        dump, draft, root = Path(folder) / "database", Path(folder) / "backup", Path(settings.MEDIA_ROOT)
        _dump(dump)
        files = [path for path in root.rglob("*.gz") if path.parent.name == path.name[:2]]
        draft.touch(mode=0o600)
        with ZipFile(draft, "w") as archive:
            archive.writestr("format", f"{FORMAT} {connection.vendor}")
            archive.write(dump, "database", ZIP_DEFLATED, 1)
            for path in filter(Path.exists, files):  # An upload may have been discarded meanwhile.
                archive.write(path, f"files/{path.relative_to(root).as_posix()}")
        draft.replace(target)
    return len(files)


def restore(source: Path) -> None:
    """The database goes in last, and whole or not at all, so a restore that fails can be tried again."""
    make_home(settings.DPPA_HOME)
    tables = connection.introspection.table_names()
    if tables and (connection.vendor != "sqlite" or Organisation.objects.exists()):
        raise InputError(msg("The database is not empty. Point DATABASE_URL or DPPA_HOME at a new one."))
    with tempfile.TemporaryDirectory(dir=settings.DPPA_HOME) as folder:
        unpacked = Path(folder)
        _unpack(source, unpacked)
        if (unpacked / "files").exists():
            shutil.copytree(unpacked / "files", settings.MEDIA_ROOT, dirs_exist_ok=True)
        if connection.vendor == "sqlite":
            connection.ensure_connection()
            with closing(sqlite3.connect(unpacked / "database")) as stored:
                stored.backup(connection.connection)
        else:
            name = connection.settings_dict["NAME"]
            _postgres(
                "pg_restore",
                "--single-transaction",
                "--no-owner",
                "--no-acl",
                f"--dbname={name}",
                unpacked / "database",
            )


def _dump(path: Path) -> None:
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with closing(sqlite3.connect(path)) as copy:
            connection.connection.backup(copy)
    else:
        _postgres("pg_dump", "--format=custom", "--compress=0", f"--file={path}")


def _unpack(source: Path, folder: Path) -> None:
    """Every member's checksum is verified as it is read."""
    try:
        with ZipFile(source) as archive:
            version, _, vendor = archive.read("format").decode().partition(" ")
            archive.getinfo("database")
            if version != FORMAT or vendor != connection.vendor:
                raise InputError(
                    msg(
                        "{path} is a backup of {vendor}, in format {version}. "
                        "Restore it to the same kind of database, with that release or a later one.",
                        path=source,
                        vendor=vendor,
                        version=version,
                    )
                )
            archive.extractall(folder)
    except (BadZipFile, KeyError, UnicodeError, EOFError, zlib.error):
        raise InputError(msg("{path} is damaged, or is not a backup. Use another copy.", path=source)) from None


def _postgres(program: str, *arguments: str | Path) -> None:
    if not shutil.which(program):
        raise InputError(msg("{program} is not installed. Install PostgreSQL's client programs.", program=program))
    database = connection.settings_dict
    known = {name: str(database[key]) for name, key in _LIBPQ.items() if database.get(key)}
    known |= {f"PG{key.upper()}": value for key, value in database["OPTIONS"].items() if key.startswith("ssl")}
    done = subprocess.run([program, *arguments], env=os.environ | known, capture_output=True, text=True)
    if done.returncode:
        raise InputError(
            msg("{program} failed, and nothing was changed: {cause}", program=program, cause=done.stderr.strip())
        )
