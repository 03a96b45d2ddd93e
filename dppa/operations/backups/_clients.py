"""Finds and runs PostgreSQL's client programs of one major version."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from django.db import connection

from dppa.language.messages import InputError, msg

_LIBPQ = {"PGDATABASE": "NAME", "PGUSER": "USER", "PGPASSWORD": "PASSWORD", "PGHOST": "HOST", "PGPORT": "PORT"}
# Where packages keep each version's programs, often off PATH.
_VERSION_FOLDERS = (
    "/usr/lib/postgresql/{major}/bin",  # Debian, Ubuntu
    "/usr/pgsql-{major}/bin",  # Red Hat
    "/usr/lib/postgresql{major}/bin",  # SUSE
    "/usr/libexec/postgresql{major}",  # Alpine
    "/opt/homebrew/opt/postgresql@{major}/bin",
    "/usr/local/opt/postgresql@{major}/bin",
    "C:/Program Files/PostgreSQL/{major}/bin",
)


def find(program: str, major: int) -> str:
    folders = os.get_exec_path() + [folder.format(major=major) for folder in _VERSION_FOLDERS]
    for folder in folders:
        path = shutil.which(program, path=folder)
        if path and _major_of(path) == major:
            return path
    problem = msg(
        "{program} of PostgreSQL {major} is needed, and was not found. Another version will not do. "
        "Install it (postgresql-client-{major} on Debian and Ubuntu), or add its folder to PATH.",
        program=program,
        major=major,
    )
    raise InputError(problem)


def run(program: str, *arguments: str | Path) -> None:
    for _line in output(program, *arguments):
        pass


def output(program: str, *arguments: str | Path) -> Iterator[bytes]:
    """Line by line, since a database may be larger than memory."""
    with tempfile.TemporaryFile() as errors:
        command = [program, *arguments]
        with subprocess.Popen(command, env=_environment(), stdout=subprocess.PIPE, stderr=errors) as process:
            yield from process.stdout or ()
        if process.returncode:
            errors.seek(0)
            cause = errors.read().decode(errors="replace").strip()
            name = Path(program).stem
            raise InputError(msg("{program} failed, and nothing was changed: {cause}", program=name, cause=cause))


def _major_of(program: str) -> int | None:
    # With the connection's environment, by which Debian's wrapper chooses a version.
    done = subprocess.run([program, "--version"], env=_environment(), capture_output=True)
    found = re.search(rb"\(PostgreSQL\) (\d+)", done.stdout)
    return int(found[1]) if found else None


def _environment() -> dict[str, str]:
    """The password goes here, and not among the arguments, which every user of the machine can list."""
    database = connection.settings_dict
    known = {name: str(database[key]) for name, key in _LIBPQ.items() if database.get(key)}
    known |= {f"PG{key.upper()}": value for key, value in database["OPTIONS"].items() if key.startswith("ssl")}
    return os.environ | known
