"""From a file, a zip or a folder to its sheets. The content decides the kind, not the name."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from dppa.language.messages import InputError, msg
from dppa.sheets.delimited import read_delimited
from dppa.sheets.grid import Grid, Place
from dppa.sheets.limits import MEGABYTE, Limits

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".zip")
DEEPEST_ZIP = 2
_ZIP, _LEGACY_EXCEL = b"PK", b"\xd0\xcf\x11\xe0"
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    NotImplementedError,
    ValueError,
    OSError,
)


@dataclass(frozen=True)
class SourceFile:
    """A file as the user knows it, on disk or in memory."""

    name: str
    content: Path | bytes

    def open(self) -> IO[bytes]:
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        try:
            return self.content.open("rb")
        except OSError as error:
            raise Place(self.name).error(
                msg("cannot be opened ({cause}). Check the name and your access.", cause=error.strerror)
            ) from None


def is_table_name(name: str) -> bool:
    """Leaves out what Excel and macOS drop beside a user's files."""
    path = PurePosixPath(name.replace("\\", "/"))
    litter = any(part.startswith(("~$", "._", "__MACOSX", ".~")) for part in path.parts)
    return path.suffix.lower() in TABLE_SUFFIXES and not litter


def files_at(path: Path, *, name: str | None = None) -> list[SourceFile]:
    """The file itself, or every table file under a folder."""
    name = name or path.name or str(path)
    if not path.is_dir():
        return [SourceFile(name, path)]
    inside = sorted(file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    if found := [SourceFile(f"{name}/{file}", path / file) for file in inside if is_table_name(file)]:
        return found
    raise _no_tables(name)


def read_grids(file: SourceFile, limits: Limits) -> Iterator[Grid]:
    """Every sheet that holds something."""
    empty = True
    with file.open() as stream:
        if stream.seek(0, io.SEEK_END) > limits.file_bytes:
            raise file_too_large(file.name, limits)
        for grid in _Unpacker(limits).grids(stream, file.name, depth=0):
            if len(grid):
                empty = False
                yield grid
    if empty:
        raise Place(file.name).error(msg("the file is empty. Export it again."))


def file_too_large(name: str, limits: Limits) -> InputError:
    return Place(name).error(
        msg("the file is over {most} MB. Split it into several files.", most=limits.file_bytes // MEGABYTE)
    )


def _no_tables(name: str) -> InputError:
    return Place(name).error(msg("there is no CSV or Excel file in it. Check that it is the right one."))


class _Unpacker:
    """Counts unzipped bytes across all the archives in one file. zipfile reads no more than is declared."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.bytes = self.files = 0

    def grids(self, stream: IO[bytes], name: str, depth: int) -> Iterator[Grid]:
        stream.seek(0)
        start = stream.read(4)
        stream.seek(0)
        if start == _LEGACY_EXCEL:
            yield from self._sheets(stream, name, legacy=True)
        elif start[:2] == _ZIP and start[2:3] < b" ":
            try:
                yield from self._archive(stream, name, depth)
            except _ZIP_FAULTS:
                raise Place(name).error(
                    msg("the file is damaged or has a password. Save or zip it again without one.")
                ) from None
        else:
            yield read_delimited(stream, Place(name), self.limits)

    def _sheets(self, stream: IO[bytes], name: str, *, legacy: bool) -> list[Grid]:
        from dppa.sheets.workbooks import read_workbook  # Its libraries are slow to import.

        return read_workbook(stream, name, self.limits, legacy=legacy)

    def _archive(self, stream: IO[bytes], name: str, depth: int) -> Iterator[Grid]:
        archive = zipfile.ZipFile(stream)
        self._count(archive, name)
        names = archive.namelist()
        if "[Content_Types].xml" in names:
            yield from self._sheets(stream, name, legacy=False)
            return
        if depth >= DEEPEST_ZIP:
            raise Place(name).error(msg("the zip is inside too many others. Unzip it first."))
        members = [member for member in archive.infolist() if is_table_name(member.filename)]
        if not members:
            raise _no_tables(name)
        for member in sorted(members, key=lambda member: member.filename):
            with archive.open(member) as inner:
                yield from self.grids(inner, f"{name}/{member.filename}", depth + 1)

    def _count(self, archive: zipfile.ZipFile, name: str) -> None:
        self.bytes += sum(member.file_size for member in archive.infolist())
        self.files += len(archive.infolist())
        if self.bytes > self.limits.unzipped_bytes or self.files > self.limits.files:
            raise Place(name).error(
                msg(
                    "unzipped, it is over {size} MB or {files} files. Split it into several files.",
                    size=self.limits.unzipped_bytes // MEGABYTE,
                    files=self.limits.files,
                )
            )
