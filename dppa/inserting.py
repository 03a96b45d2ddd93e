"""Adding many rows quickly."""

from collections.abc import Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Field, JSONField, Model


def insert_all(rows: Sequence[Model]) -> None:
    """As `bulk_create`, for tens of thousands of rows: most of its time goes on composing the statement."""
    if not rows:
        return
    meta, connection = rows[0]._meta, connections[DEFAULT_DB_ALIAS]
    fields = [field for field in meta.concrete_fields if not field.primary_key]
    table, names = connection.ops.quote_name(meta.db_table), [str(field.column) for field in fields]
    columns = ", ".join(map(connection.ops.quote_name, names))
    values = zip(*(_prepared(field, rows, connection) for field in fields), strict=True)
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            numbering = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
            cursor.execute(numbering, [table, len(rows)])
            keys: Sequence[int] = [key for [key] in cursor.fetchall()]
            with connection.wrap_database_errors, cursor.copy(f"COPY {table} (id, {columns}) FROM STDIN") as copy:
                for key, own in zip(keys, values, strict=True):
                    copy.write_row((key, *own))
        else:
            cursor.executemany(f"INSERT INTO {table} ({columns}) VALUES ({', '.join(['%s'] * len(names))})", [*values])
            [last] = cursor.execute("SELECT last_insert_rowid()").fetchone()
            keys = range(last - len(rows) + 1, last + 1)  # SQLite has one writer, so they are in a row.
    for row, key in zip(rows, keys, strict=True):
        row.pk, row._state.adding, row._state.db = key, False, DEFAULT_DB_ALIAS


def _prepared(field: "Field[Any, Any]", rows: Sequence[Model], connection: BaseDatabaseWrapper) -> list[object]:
    as_is = (type(None),) if isinstance(field, JSONField) else (type(None), int, str, bool)
    values = (field.pre_save(row, add=True) for row in rows)
    return [value if type(value) in as_is else field.get_db_prep_save(value, connection) for value in values]
