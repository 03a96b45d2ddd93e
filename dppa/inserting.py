"""Adding and changing many rows quickly."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import chain, count, groupby
from operator import itemgetter
from typing import Any, TypeVar

import msgspec
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import CursorWrapper
from django.db.models import Field, JSONField, Max, Model
from django.db.models.base import ModelState

M = TypeVar("M", bound=Model)
_AS_IS = {type(None), int, str, bool}
_MOST_SQLITE_PARAMETERS = 999


def new_row(model: type[M], **values: object) -> M:
    """As `model(**values)`, five times as fast. A foreign key is given by its column, such as `account_id`."""
    fixed, computed = _defaults(model)
    row = model.__new__(model)
    row.__dict__ = {**fixed, **values, "_state": ModelState()}
    for name, default in computed.items():
        if name not in values:
            row.__dict__[name] = default()
    assert len(row.__dict__) == len(fixed) + len(computed) + 1, f"{model} lacks one of {list(values)}"
    return row


def insert_all(rows: Sequence[Model]) -> None:
    """As `bulk_create`, for tens of thousands of rows: most of its time goes on composing the statement.

    It takes each value as it stands, so no field may be one that fills itself in, as `auto_now` does.
    Either all the rows have a key from `new_keys`, or none has one.
    """
    if not rows:
        return
    model = type(rows[0])
    connection = connections[DEFAULT_DB_ALIAS]
    has_keys = rows[0].pk is not None
    with transaction.atomic(savepoint=False):
        if connection.vendor == "postgresql" and not has_keys:
            for row, key in zip(rows, _from_sequence(model, len(rows)), strict=True):
                row.pk = key
        columns = {
            str(field.column): _prepared(field, rows, connection)
            for field in model._meta.concrete_fields
            if not _can_be_left_out(field, rows)
        }
        insert_values(model, list(columns), zip(*columns.values(), strict=True))
        if rows[0].pk is None:
            with connection.cursor() as cursor:
                [last] = cursor.execute("SELECT last_insert_rowid()").fetchone()
            for key, row in enumerate(rows, last - len(rows) + 1):  # SQLite has one writer, so they are in a row.
                row.pk = key
    for row in rows:
        row._state.adding = False
        row._state.db = DEFAULT_DB_ALIAS


def insert_values(model: type[Model], columns: Sequence[str], values: Iterable[Sequence[Any]]) -> None:
    """For plain numbers and texts, which need no instance."""
    connection = connections[DEFAULT_DB_ALIAS]
    table = connection.ops.quote_name(model._meta.db_table)
    names = ", ".join(map(connection.ops.quote_name, columns))
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            _insert_in_groups(cursor, f"INSERT INTO {table} ({names})", len(columns), values)
            return
        with connection.wrap_database_errors, cursor.copy(f"COPY {table} ({names}) FROM STDIN") as copy:
            for own in values:
                copy.write_row(own)


def update_all(rows: Sequence[Model], names: Sequence[str]) -> None:
    """As `bulk_update`, whose statement takes longer to compose than the database takes to run it."""
    if not rows:
        return
    meta = rows[0]._meta
    connection = connections[DEFAULT_DB_ALIAS]
    fields = [field for field in meta.concrete_fields if field.name in names]
    table = connection.ops.quote_name(meta.db_table)
    quoted = [connection.ops.quote_name(str(field.column)) for field in fields]
    columns = [*(_prepared(field, rows, connection) for field in fields), [row.pk for row in rows]]
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            assignments = ", ".join(f"{name} = %s" for name in quoted)
            cursor.executemany(f"UPDATE {table} SET {assignments} WHERE id = %s", list(zip(*columns, strict=True)))
            return
        assignments = ", ".join(f"{name} = given.{name}" for name in quoted)
        arrays = ", ".join(f"%s::{field.db_type(connection)}[]" for field in fields)
        given = f"unnest({arrays}, %s::bigint[]) AS given({', '.join(quoted)}, id)"
        cursor.execute(f"UPDATE {table} SET {assignments} FROM {given} WHERE {table}.id = given.id", columns)


def new_keys(model: type[Model]) -> Iterator[int]:
    """Rising keys for rows that name each other before any is stored. For one transaction, which is the only writer."""
    if connections[DEFAULT_DB_ALIAS].vendor != "postgresql":
        yield from count((model._default_manager.aggregate(last=Max("pk"))["last"] or 0) + 1)
    for doubling in count():
        yield from _from_sequence(model, min(2**doubling, 4096))


def _insert_in_groups(cursor: CursorWrapper, insert: str, width: int, values: Iterable[Sequence[Any]]) -> None:
    """Many rows to a statement: SQLite spends more on starting and ending one than on a row."""
    flat = list(chain.from_iterable(values))
    group_size = _MOST_SQLITE_PARAMETERS // width * width
    groups = [flat[start : start + group_size] for start in range(0, len(flat), group_size)]
    one_row = f"({', '.join(['%s'] * width)})"
    for size, alike in groupby(groups, len):
        cursor.executemany(f"{insert} VALUES {', '.join([one_row] * (size // width))}", list(alike))


def _can_be_left_out(field: "Field[Any, Any]", rows: Sequence[Model]) -> bool:
    """A key that the database gives, or a column that is NULL in every row."""
    if field.primary_key:
        return rows[0].pk is None
    return field.null and all(value is None for value in _values(field, rows))


def _values(field: "Field[Any, Any]", rows: Sequence[Model]) -> Iterator[Any]:
    return map(itemgetter(field.attname), map(vars, rows))  # past the slow descriptors of foreign keys


@cache
def _defaults(model: type[Model]) -> tuple[dict[str, object], dict[str, Callable[[], object]]]:
    fields = model._meta.concrete_fields
    computed = {field.attname: field.default for field in fields if field.has_default() and callable(field.default)}
    return {field.attname: field.get_default() for field in fields if field.attname not in computed}, computed


def _from_sequence(model: type[Model], how_many: int) -> list[int]:
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        # The inner SELECT looks the sequence up once, and not for each row.
        numbering = "SELECT nextval((SELECT pg_get_serial_sequence(%s, 'id')::regclass)) FROM generate_series(1, %s)"
        cursor.execute(numbering, [model._meta.db_table, how_many])
        return [key for [key] in cursor.fetchall()]


def _prepared(field: "Field[Any, Any]", rows: Sequence[Model], connection: BaseDatabaseWrapper) -> list[object]:
    """A column's values. Django's own preparation is left for those that need it, once for each."""
    values = list(_values(field, rows))
    if isinstance(field, JSONField):
        return [None if value is None else msgspec.json.encode(value).decode() for value in values]
    if set(map(type, values)) <= _AS_IS:
        return values
    prepare = cache(partial(field.get_db_prep_save, connection=connection))
    return [value if type(value) in _AS_IS else prepare(value) for value in values]
