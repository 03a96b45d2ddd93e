"""Makes a backup, which takes its name only once it has been read back."""

import os
from importlib.metadata import version
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from django.db import connection
from django.utils import timezone

from dppa.language.messages import InputError, Message, msg
from dppa.operations.backups._archive import DUMP, FILES, Manifest, checked_manifest, checksum, label, workspace
from dppa.operations.backups._contents import refuse_foreign, refuse_unusable
from dppa.operations.backups._engines import Engine, current_engine
from dppa.operations.backups._files import UPLOADS_TABLE, fault_of, missing_file, stored_path

_MOST_SNAPSHOTS = 3
_REMEDY = msg("Check DATABASE_URL and DPPA_HOME.")


class _UploadGone(InputError):
    """Only files of waiting uploads are amiss, as when a user discards one after the snapshot."""


def make_backup(target: Path) -> Manifest:
    """Safe while the service runs: a file is stored before the row that names it. It never migrates."""
    if target.exists():
        raise InputError(msg("{path} exists. Choose another name.", path=target))
    engine = current_engine()
    refuse_foreign(engine.tables(), engine.name(), _REMEDY)  # before a long dump of the wrong database
    for _attempt in range(_MOST_SNAPSHOTS - 1):
        try:
            return _save(engine, target)
        except _UploadGone:
            continue  # A discarded upload is not in the next snapshot.
    return _save(engine, target)


def _save(engine: Engine, target: Path) -> Manifest:
    with workspace(target.parent) as folder:
        draft = folder / "backup"
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            with ZipFile(file, "w", strict_timestamps=False) as archive:
                manifest = _fill(archive, engine, folder / DUMP)
            file.flush()
            os.fsync(file.fileno())
        if not _reads_back(draft, manifest):
            raise InputError(
                msg(
                    "{path} did not read back as written, and was not kept. Check the disk, or use another.",
                    path=target,
                )
            )
        draft.replace(target)
    return manifest


def _fill(archive: ZipFile, engine: Engine, dump: Path) -> Manifest:
    made_at = timezone.localtime().replace(microsecond=0)
    engine.dump(dump)
    # From the dump, and not from the database, which has moved on since.
    contents = engine.read(dump, engine.name())
    refuse_unusable(contents, engine.name(), _REMEDY)
    checksums = _add_files(archive, contents.files)
    checksums[DUMP] = _add(archive, dump, DUMP, ZIP_DEFLATED)
    manifest = Manifest(
        release=version("dppa"),
        made_at=made_at,
        database=engine.name(),
        vendor=connection.vendor,
        server_version=engine.version(),
        migrations=contents.migrations,
        rows=contents.rows,
        checksums=checksums,
    )
    label(archive, manifest)
    return manifest


def _add_files(archive: ZipFile, files: dict[str, set[str]]) -> dict[str, str]:
    checksums = {}
    faults: dict[str, Message] = {}
    for name, tables in sorted(files.items()):
        fault = fault_of(name, tables)
        if fault:
            faults[name] = fault
            continue
        member = f"{FILES}/{name}"
        try:
            checksums[member] = _add(archive, stored_path(name), member, ZIP_STORED)
        except FileNotFoundError:  # discarded since it was checked
            faults[name] = missing_file(name, tables)
    if not faults:
        return checksums
    summary = msg(
        "No backup was written. Stored files that are missing or damaged: {count} of {all}.",
        count=len(faults),
        all=len(files),
    )
    if all(files[name] == {UPLOADS_TABLE} for name in faults):
        raise _UploadGone(summary, *faults.values())
    raise InputError(summary, *faults.values())


def _add(archive: ZipFile, path: Path, member: str, compression: int) -> str:
    """Returns the checksum of the source, against which the member is read back."""
    archive.write(path, member, compression, 1)
    with path.open("rb") as source:
        return checksum(source)


def _reads_back(draft: Path, manifest: Manifest) -> bool:
    try:
        return checked_manifest(draft) == manifest
    except InputError:
        return False
