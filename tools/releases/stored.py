"""An installation's data as one archive of plain SQL and files, which needs none of the product's code to open."""

import shutil
import sqlite3
import subprocess
import tarfile
from contextlib import closing
from pathlib import Path
from typing import Any

import psycopg

from tools.installation import Installation

# Sessions are signed with the key, and reading everything takes more calls than one minute allows.
SETTINGS = {
    "DJANGO_SETTINGS_MODULE": "dppa.settings",
    "DPPA_SECRET_KEY": "made up for tests",
    "DPPA_CALLS_PER_MINUTE": "1000000",
}


def connect(site: Installation) -> Any:
    if "DATABASE_URL" in site.env:
        return psycopg.connect(site.env["DATABASE_URL"], autocommit=True)
    return sqlite3.connect(_home(site) / "dppa.sqlite3")


def pack(site: Installation, archive: Path) -> None:
    """With the readout.json in the installation's folder."""
    (site.folder / "database.sql").write_text(_dump(site), encoding="utf-8")
    with tarfile.open(archive, "w:xz") as packed:
        for name in ("database.sql", "readout.json", "home/files"):
            packed.add(site.folder / name, name, filter=_without_owner)


def unpack(archive: Path, site: Installation) -> None:
    shutil.unpack_archive(archive, site.folder, filter="data")
    script = (site.folder / "database.sql").read_text("utf-8")
    with closing(connect(site)) as database:
        if isinstance(database, sqlite3.Connection):
            database.executescript(script)
        else:
            database.execute(script)


def _home(site: Installation) -> Path:
    return Path(site.env["DPPA_HOME"])


def _dump(site: Installation) -> str:
    if "DATABASE_URL" not in site.env:
        with closing(connect(site)) as database:
            return "\n".join(database.iterdump())
    command = ["pg_dump", "--rows-per-insert=500", "--no-owner", "--no-acl", site.env["DATABASE_URL"]]
    lines = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout.splitlines()
    return "\n".join(line for line in lines if not line.startswith(("\\restrict", "\\unrestrict")))  # psql's own


def _without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)
