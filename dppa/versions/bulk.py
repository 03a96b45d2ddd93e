"""Writing and finding many rows at once."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from django.db.models import Model

M = TypeVar("M", bound=Model)
T = TypeVar("T")
AT_ONCE = 900  # SQLite limits a query's parameters.


def batches(items: Iterable[T], size: int = AT_ONCE) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def save_all(rows: Sequence[M], *, by: str, fields: Sequence[str]) -> None:
    """Adds each, or updates these fields of the stored row with the same `by`. Each then has its primary key."""
    if rows:
        manager = type(rows[0])._default_manager
        manager.bulk_create(rows, AT_ONCE, update_conflicts=True, unique_fields=[by], update_fields=fields)
