"""Adding many rows quickly."""

from collections.abc import Sequence
from functools import cache, partial
from operator import attrgetter
from typing import Any

import msgspec
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Field, JSONField, Model

_AS_IS = {type(None), int, str, bool}


def insert_all(rows: Sequence[Model]) -> None:
    """As `bulk_create`, for tens of thousands of rows: most of its time goes on composing the statement.

    It takes each value as it stands, so no field may be one that fills itself in, as `auto_now` does.
    """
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
    """A column's values. Django's own preparation is left for those that need it, once for each."""
    values = map(attrgetter(field.attname), rows)
    if isinstance(field, JSONField):
        return [None if value is None else msgspec.json.encode(value).decode() for value in values]
    prepare = cache(partial(field.get_db_prep_save, connection=connection))
    return [value if type(value) in _AS_IS else prepare(value) for value in values]
