"""The database's own refusal of an unbalanced entry, of a line that is added later, and of booking in a closed period.

An entry's lines are stored first, and the entry then seals them. A line with no entry fails its foreign key at commit.
The triggers are installed after every migration, because SQLite drops a table's triggers when it alters it.
"""

from typing import Any

from django.db import connections

_ENTRIES = "billing_journalentry"
_LINES = "billing_journalline"

# Each has its table, and a condition on the new row. PostgreSQL would plan an EXISTS as a join, which can be slow.
_REFUSALS = {
    "unbalanced_entry": (
        _ENTRIES,
        f"""(SELECT count(*) < 2 OR sum(amount) <> 0
             OR sum(CASE WHEN heading = 'receivable' THEN amount ELSE 0 END) <> {{row}}.amount
             FROM {_LINES} WHERE entry_id = {{row}}.id)""",
    ),
    "closed_period": (
        _ENTRIES,
        "(SELECT count(*) > 0 FROM billing_closing WHERE issuer_id = {row}.issuer_id AND open_from > {row}.booked_on)",
    ),
    "sealed_entry": (_LINES, f"(SELECT count(*) > 0 FROM {_ENTRIES} WHERE id = {{row}}.entry_id)"),
}

_SQLITE = """
CREATE TRIGGER IF NOT EXISTS {name} BEFORE INSERT ON {table} WHEN {condition}
BEGIN SELECT RAISE(ABORT, '{name}'); END"""

# A plan that was made for the empty tables of a first issue would read them whole for every row.
_POSTGRESQL = """
CREATE OR REPLACE FUNCTION refuse_{name}() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF EXISTS (SELECT 1 FROM added WHERE {condition}) THEN
        RAISE EXCEPTION '{name}' USING ERRCODE = 'check_violation';
    END IF;
    RETURN NULL;
END $$;
CREATE OR REPLACE TRIGGER {name} AFTER INSERT ON {table} REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION refuse_{name}()"""


def guard_the_journal(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    if _ENTRIES not in connection.introspection.table_names():
        return
    template, row = (_POSTGRESQL, "added") if connection.vendor == "postgresql" else (_SQLITE, "NEW")
    with connection.cursor() as cursor:
        for name, (table, condition) in _REFUSALS.items():
            cursor.execute(template.format(name=name, table=table, condition=condition.format(row=row)))
