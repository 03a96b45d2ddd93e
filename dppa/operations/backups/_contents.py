"""What a dump holds, and whether that is a whole database of ours.

Nothing here uses the current models: the dump may be an older release's, and must not be migrated to be read.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache

from django.db.migrations.loader import MigrationLoader

from dppa.language.messages import InputError, Message, msg, some
from dppa.operations.backups._files import FILE_COLUMNS

MIGRATIONS_TABLE = "django_migrations"
# Every release has had these. Whatever is worth keeping belongs to an organisation or to a version.
ROOT_TABLES = ("accounts_organisation", "versions_version")
# By table, the columns whose values are read from a dump. Of the rest, only the rows are counted.
COLUMNS_READ = {MIGRATIONS_TABLE: ("app", "name")} | {place.table: (place.column,) for place in FILE_COLUMNS}


@dataclass
class Contents:
    rows: dict[str, int] = field(default_factory=dict)  # by table
    values: dict[tuple[str, str], list[str]] = field(default_factory=dict)  # by table and column

    @property
    def migrations(self) -> list[str]:
        apps = self.values.get((MIGRATIONS_TABLE, "app"), [])
        names = self.values.get((MIGRATIONS_TABLE, "name"), [])
        return sorted(f"{app}.{name}" for app, name in zip(apps, names, strict=False))

    @property
    def files(self) -> dict[str, set[str]]:
        """The path of each stored file, with the tables that name it."""
        tables: dict[str, set[str]] = {}
        for place in FILE_COLUMNS:
            for value in self.values.get((place.table, place.column), []):
                for path in place.paths(value):
                    tables.setdefault(path, set()).add(place.table)
        return tables


def count_documents(rows: dict[str, int]) -> int:
    return rows.get("billing_document", 0)  # The earliest schema has no such table.


def is_ours(tables: Collection[str]) -> bool:
    return any(table in tables for table in ROOT_TABLES)


def refuse_foreign(tables: Collection[str], place: str, remedy: Message) -> None:
    if not tables:
        raise _holds_nothing(place, remedy)
    if not is_ours(tables):
        raise InputError(msg("{place} holds another program's tables, not ours. {remedy}", place=place, remedy=remedy))


def refuse_newer(migrations: Collection[str], place: str) -> None:
    unknown = sorted(set(migrations) - _known_migrations().keys())
    if unknown:
        problem = msg(
            "{place} comes from a newer release: this one does not know the migrations {names}. "
            "Use the release that wrote it, or a later one.",
            place=place,
            names=some(unknown),
        )
        raise InputError(problem)


def refuse_unusable(contents: Contents, place: str, remedy: Message) -> None:
    refuse_foreign(contents.rows, place, remedy)
    refuse_newer(contents.migrations, place)
    missing = _tables_after(frozenset(contents.migrations)) - contents.rows.keys()
    if not contents.migrations:
        missing.add(MIGRATIONS_TABLE)
    if missing:
        names = some(sorted(missing))
        raise InputError(msg("{place} lacks the tables {names}. {remedy}", place=place, names=names, remedy=remedy))
    if not any(contents.rows.get(table) for table in ROOT_TABLES):
        raise _holds_nothing(place, remedy)


def _holds_nothing(place: str, remedy: Message) -> InputError:
    return InputError(msg("{place} holds no data. {remedy}", place=place, remedy=remedy))


@cache
def _loader() -> MigrationLoader:
    return MigrationLoader(None, replace_migrations=False)  # With no connection, it reads only the code.


def _known_migrations() -> dict[str, tuple[str, str]]:
    return {f"{app}.{name}": (app, name) for app, name in _loader().graph.nodes}


@cache
def _tables_after(migrations: frozenset[str]) -> set[str]:
    known = _known_migrations()
    state = _loader().graph.make_state([known[name] for name in sorted(migrations)])
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table for model in models if model._meta.managed}
