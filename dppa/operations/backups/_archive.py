"""The zip file and its manifest."""

import hashlib
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from io import BufferedReader
from pathlib import Path
from typing import IO, cast
from zipfile import BadZipFile, ZipFile

import msgspec
from django.db import connection

from dppa.language.messages import InputError, msg
from dppa.operations.backups._contents import count_documents

# The manifest is an optional member of format 1, so that whoever goes back to a release without it can still restore.
FORMAT = "1"
MANIFEST = "manifest.json"
DUMP = "database"
FILES = "files"


@dataclass(frozen=True)
class Manifest:
    """A new field needs a default, since older backups lack it."""

    release: str
    made_at: datetime
    database: str
    vendor: str
    server_version: str
    migrations: list[str]
    rows: dict[str, int]  # by table
    checksums: dict[str, str]  # the SHA-256 of the dump and of each file, by name in the zip

    @property
    def document_count(self) -> int:
        return count_documents(self.rows)

    @property
    def row_count(self) -> int:
        return sum(self.rows.values())

    @property
    def file_count(self) -> int:
        return len(self.checksums.keys() - {DUMP})


@contextmanager
def workspace(parent: Path) -> Iterator[Path]:
    """A private folder, which is removed afterwards."""
    try:
        with tempfile.TemporaryDirectory(dir=parent) as folder:
            yield Path(folder)
    except OSError as error:
        error.filename = error.filename or str(parent)  # A full disk comes with no path.
        raise


def checksum(content: IO[bytes]) -> str:
    return hashlib.file_digest(cast(BufferedReader, content), "sha256").hexdigest()


def label(archive: ZipFile, manifest: Manifest) -> None:
    archive.writestr("format", f"{FORMAT} {manifest.vendor}")
    archive.writestr(MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))


def checked_manifest(source: Path) -> Manifest | None:
    """The manifest, once every member that it lists has been read and found right. Early backups have none."""
    with _opened(source) as archive:
        _refuse_other_format(archive, source)
        archive.getinfo(DUMP)
        if MANIFEST not in archive.namelist():
            return None
        manifest = msgspec.json.decode(archive.read(MANIFEST), type=Manifest)
        for name, expected in manifest.checksums.items():
            with archive.open(name) as member:
                if checksum(member) != expected:
                    raise damaged(source)
    return manifest


def unpack(source: Path, folder: Path) -> None:
    with _opened(source) as archive:
        archive.extractall(folder)


def damaged(source: Path) -> InputError:
    return InputError(msg("{path} is damaged, or is not a backup. Use another copy.", path=source))


@contextmanager
def _opened(source: Path) -> Iterator[ZipFile]:
    try:
        with ZipFile(source) as archive:
            yield archive
    except (BadZipFile, KeyError, UnicodeError, EOFError, zlib.error, msgspec.DecodeError):
        raise damaged(source) from None


def _refuse_other_format(archive: ZipFile, source: Path) -> None:
    version, _, vendor = archive.read("format").decode().partition(" ")
    if version != FORMAT or vendor != connection.vendor:
        problem = msg(
            "{path} is a backup of {vendor}, in format {version}. "
            "Restore it to the same kind of database, with that release or a later one.",
            path=source,
            vendor=vendor,
            version=version,
        )
        raise InputError(problem)
