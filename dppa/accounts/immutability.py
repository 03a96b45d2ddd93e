"""Tables whose rows the database itself refuses to change or delete.

The triggers are installed after every migration, because SQLite drops a table's triggers when it alters it.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connections

_POSTGRES_FUNCTION = """
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE EXCEPTION 'This table is append-only' USING ERRCODE = 'restrict_violation'; END $$"""


def protect(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for table, event, name in _triggers(using):
            if connection.vendor == "postgresql":
                scope = "STATEMENT" if event == "TRUNCATE" else "ROW"
                cursor.execute(_POSTGRES_FUNCTION)
                cursor.execute(
                    f"CREATE OR REPLACE TRIGGER {name} BEFORE {event} ON {table} "
                    f"FOR EACH {scope} EXECUTE FUNCTION refuse_change()"
                )
            else:
                cursor.execute(
                    f"CREATE TRIGGER IF NOT EXISTS {name} BEFORE {event} ON {table} "
                    "BEGIN SELECT RAISE(ABORT, 'This table is append-only'); END"
                )


def unprotect(using: str = "default") -> None:
    """For a test that must empty its database."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for table, _, name in _triggers(using):
            cursor.execute(
                f"DROP TRIGGER IF EXISTS {name}" + (f" ON {table}" if connection.vendor == "postgresql" else "")
            )


def _triggers(using: str) -> Iterator[tuple[str, str, str]]:
    connection = connections[using]
    existing = connection.introspection.table_names()
    for model in apps.get_models():
        table = model._meta.db_table
        if getattr(model, "append_only", False) and table in existing:
            for event in ("UPDATE", "DELETE", *(["TRUNCATE"] if connection.vendor == "postgresql" else [])):
                yield table, event, f"{table}_no_{event.lower()}"
