"""Which rows name a stored file, and whether that file is whole. `dppa.versions.originals` writes the files."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings

from dppa.language.messages import Message, msg

UPLOADS_TABLE = "billing_uploadedfile"  # the only one whose files are ever deleted


def _one_digest(value: str) -> list[str]:
    return [value]


def _digests_by_table(value: str) -> list[str]:
    return [digest for _name, digest in json.loads(value).values()]


@dataclass(frozen=True)
class _FileColumn:
    table: str
    column: str
    shelf: str = ""
    digests: Callable[[str], list[str]] = _one_digest

    def paths(self, value: str) -> list[str]:
        return [Path(self.shelf, digest[:2], f"{digest}.gz").as_posix() for digest in self.digests(value)]


# Every place in which any release has named a file. Keep a line when its column goes, for the databases that have it.
FILE_COLUMNS = (
    _FileColumn("versions_original", "digest"),
    _FileColumn(UPLOADS_TABLE, "digest"),
    _FileColumn("contracts_attachment", "digest", shelf="documents"),
    _FileColumn("billing_bidset", "files", shelf="bids", digests=_digests_by_table),
    _FileColumn("billing_bankstatement", "digest", shelf="bank"),
)


def stored_path(name: str) -> Path:
    return Path(settings.MEDIA_ROOT) / name


def fault_of(name: str, tables: set[str]) -> Message | None:
    """What is wrong with a stored file, whose name is the SHA-256 of its content."""
    path = stored_path(name)
    try:
        with gzip.open(path) as content:
            is_whole = hashlib.file_digest(content, "sha256").hexdigest() == path.stem
    except FileNotFoundError:
        return missing_file(name, tables)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        is_whole = False
    if is_whole:
        return None
    return msg(
        "{path}, which {tables} names, is damaged. Copy it back from another backup.", path=path, tables=sorted(tables)
    )


def missing_file(name: str, tables: set[str]) -> Message:
    return msg(
        "{path}, which {tables} names, is missing. Check DPPA_HOME, or copy it back from another backup.",
        path=stored_path(name),
        tables=sorted(tables),
    )
