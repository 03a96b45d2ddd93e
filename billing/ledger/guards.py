"""The database's own refusal of an unbalanced entry, of a line that is added later, and of booking in a closed period.

An entry's lines are stored first, and the entry then seals them. A line with no entry fails its foreign key at commit.
The triggers are installed after every migration, because SQLite drops a table's triggers when it alters it.
"""

from typing import Any

from django.db import connections

_ENTRIES = "billing_journalentry"
_LINES = "billing_journalline"

# Each has its table, and a condition on the new row.
_REFUSALS = {
    "unbalanced_entry": (
        _ENTRIES,
        f"""(SELECT count(*) < 2 OR sum(amount) <> 0
             OR sum(CASE WHEN heading = 'receivable' THEN amount ELSE 0 END) <> NEW.amount
             FROM {_LINES} WHERE entry_id = NEW.id)""",
    ),
    "closed_period": (
        _ENTRIES,
        "EXISTS (SELECT 1 FROM billing_closing WHERE issuer_id = NEW.issuer_id AND open_from > NEW.booked_on)",
    ),
    "sealed_entry": (_LINES, f"EXISTS (SELECT 1 FROM {_ENTRIES} WHERE id = NEW.entry_id)"),
}

_SQLITE = """
CREATE TRIGGER IF NOT EXISTS {name} BEFORE INSERT ON {table} WHEN {condition}
BEGIN SELECT RAISE(ABORT, '{name}'); END"""

# A plan that was made for the empty tables of a first issue would read them whole for every row.
_POSTGRESQL = """
CREATE OR REPLACE FUNCTION refuse_{name}() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF {condition} THEN RAISE EXCEPTION '{name}' USING ERRCODE = 'check_violation'; END IF;
    RETURN NEW;
END $$;
CREATE OR REPLACE TRIGGER {name} BEFORE INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION refuse_{name}()"""


def guard_the_journal(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    if _ENTRIES not in connection.introspection.table_names():
        return
    template = _POSTGRESQL if connection.vendor == "postgresql" else _SQLITE
    with connection.cursor() as cursor:
        for name, (table, condition) in _REFUSALS.items():
            cursor.execute(template.format(name=name, table=table, condition=condition))
