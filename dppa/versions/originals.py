"""Users' files, kept compressed under the SHA-256 of their content."""

import gzip
import hashlib
import logging
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from io import BufferedReader, BytesIO
from itertools import islice
from pathlib import Path
from typing import IO, cast

from django.conf import settings

from dppa.home import make_home
from dppa.language.messages import InputError, msg
from dppa.sheets.limits import MEGABYTE
from dppa.sheets.sources import SourceFile

log = logging.getLogger("dppa")
_PIECE = 4 * MEGABYTE
_THREADS = min(os.cpu_count() or 1, 4)


def keep(file: SourceFile, *, shelf: str = "") -> str:
    """Store the file unless it is there already, and return its digest."""
    try:
        return _keep(file, shelf)
    except OSError as error:
        log.exception("A file could not be stored.")
        problem = msg(
            "{name} could not be stored ({cause}), so nothing was changed. Tell the administrator, and try again.",
            name=file.name,
            cause=error.strerror,
        )
        raise InputError(problem) from None


def _keep(file: SourceFile, shelf: str) -> str:
    with file.open() as source:
        digest = hashlib.file_digest(cast(BufferedReader, source), "sha256").hexdigest()
        path = _path(digest, shelf)
        if path.exists():
            return digest
        make_home(settings.DPPA_HOME)
        path.parent.mkdir(parents=True, exist_ok=True)
        source.seek(0)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / path.name
            with draft.open("wb") as target:
                _compress(source, target)
                target.flush()
                os.fsync(target.fileno())  # before the row that names it is committed
            draft.replace(path)  # A reader sees the whole file or none.
    return digest


def _compress(source: IO[bytes], target: IO[bytes]) -> None:
    """In pieces, on several cores. Gzip files that are joined end to end are one gzip file."""
    pieces = iter(partial(source.read, _PIECE), b"")
    target.write(_packed(next(pieces, b"")))
    with ThreadPoolExecutor(_THREADS) as pool:
        while some := list(islice(pieces, 2 * _THREADS)):
            target.writelines(pool.map(_packed, some))


def _packed(piece: bytes) -> bytes:
    packed = BytesIO()
    with gzip.GzipFile("", "wb", 1, packed) as file:
        file.write(piece)
    return packed.getvalue()


def open_kept(digest: str, *, shelf: str = "") -> IO[bytes]:
    return cast(IO[bytes], gzip.open(_path(digest, shelf), "rb"))


def discard(digest: str) -> None:
    _path(digest).unlink(missing_ok=True)


def _path(digest: str, shelf: str = "") -> Path:
    return Path(settings.MEDIA_ROOT) / shelf / digest[:2] / f"{digest}.gz"
