"""Writing and finding many rows at once."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from django.db import connection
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


def refresh_statistics() -> None:
    """After many rows are added. Until autovacuum comes round, PostgreSQL plans as for empty tables."""
    _on_postgresql("ANALYZE (SKIP_LOCKED)")


def study_on_sqlite(model: type[Model]) -> None:
    """SQLite gathers no statistics by itself, and without them may read a whole month for each batch."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {connection.ops.quote_name(model._meta.db_table)}")


def prefer_indexes() -> None:
    """For this transaction. At its default cost, for spinning disks, PostgreSQL reads whole tables for each batch."""
    _on_postgresql("SET LOCAL random_page_cost = 1.1; SET LOCAL jit = off")  # Compiling costs more than a batch takes.


def _on_postgresql(statement: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(statement)
