"""Users' files, kept compressed under the SHA-256 of their content."""

import gzip
import hashlib
import shutil
import tempfile
from io import BufferedReader
from pathlib import Path
from typing import IO, cast

from django.conf import settings

from dppa.home import make_home
from dppa.sheets.sources import SourceFile


def keep(file: SourceFile, *, shelf: str = "") -> str:
    """Store the file unless it is there already, and return its digest."""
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
            with gzip.open(draft, "wb", compresslevel=1) as target:
                shutil.copyfileobj(source, target)
            draft.replace(path)  # A reader sees the whole file or none.
    return digest


def open_kept(digest: str, *, shelf: str = "") -> IO[bytes]:
    return cast(IO[bytes], gzip.open(_path(digest, shelf), "rb"))


def discard(digest: str) -> None:
    _path(digest).unlink(missing_ok=True)


def _path(digest: str, shelf: str = "") -> Path:
    return Path(settings.MEDIA_ROOT) / shelf / digest[:2] / f"{digest}.gz"
