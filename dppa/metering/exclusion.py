"""The database's own refusal of two uses of one meter at the same time.

It is installed after every migration, because SQLite drops a table's triggers when it alters it.
"""

from typing import Any

from django.db import connections

_TABLE = "metering_meteruse"
_NAME = "one_use_at_a_time"

# A range of one key needs no extension, where `meter_id WITH =` would need btree_gist.
_POSTGRESQL = f"""
ALTER TABLE {_TABLE} ADD CONSTRAINT {_NAME} EXCLUDE USING gist
(int8range(meter_id, meter_id, '[]') WITH &&, tstzrange("start", "end") WITH &&) WHERE (NOT is_shared)"""

_SQLITE = """
CREATE TRIGGER IF NOT EXISTS {name}_{event} BEFORE {event} ON {table}
WHEN NOT NEW.is_shared AND EXISTS (
    SELECT 1 FROM {table} AS other
    WHERE other.meter_id = NEW.meter_id AND other.id IS NOT NEW.id AND NOT other.is_shared
    AND (other."start" IS NULL OR NEW."end" IS NULL OR other."start" < NEW."end")
    AND (NEW."start" IS NULL OR other."end" IS NULL OR NEW."start" < other."end")
)
BEGIN SELECT RAISE(ABORT, '{name}'); END"""


def refuse_overlapping_uses(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    if _TABLE not in connection.introspection.table_names():
        return
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            for event in ("insert", "update"):
                cursor.execute(_SQLITE.format(name=_NAME, event=event, table=_TABLE))
        elif _NAME not in connection.introspection.get_constraints(cursor, _TABLE):
            cursor.execute(_POSTGRESQL)
