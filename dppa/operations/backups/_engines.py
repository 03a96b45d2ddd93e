"""What backups need of each kind of database."""

from pathlib import Path
from typing import Protocol

from django.db import connection

from dppa.operations.backups import _postgres, _sqlite
from dppa.operations.backups._contents import Contents


class Engine(Protocol):
    def name(self) -> str:
        """Which database is in use, for people to read. It holds no password."""

    def version(self) -> str: ...

    def tables(self) -> list[str]:
        """Those of the database in use, which is neither created nor changed."""

    def dump(self, path: Path) -> None:
        """One consistent snapshot, while others write."""

    def read(self, dump: Path, place: str) -> Contents:
        """Reads the whole dump. `place` is what an error calls it."""

    def load(self, dump: Path) -> None:
        """Whole, or not at all."""


def current_engine() -> Engine:
    if connection.vendor == "sqlite":
        return _sqlite
    return _postgres
