"""The second promise: data that a release stored opens, whole, and work that it left can be finished."""

import json
import sqlite3
from collections import Counter
from contextlib import closing

import pytest

from tests.cases import RELEASES, ROOT, restricted
from tools.installation import Installation
from tools.releases.stored import SETTINGS, connect, unpack

# A migration that moves or rewrites a column lists it here, as "table.column". The API's answers then hold its values.
MIGRATED = {"contracts_task.due_on"}  # A dispute's task has the law's deadline.
POSTGRESQL = pytest.param("postgresql", marks=pytest.mark.postgres)


def columns_of(database):
    if isinstance(database, sqlite3.Connection):
        query = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
    else:
        query = "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'public'"
    tables = {}
    for table, column in database.execute(query).fetchall():
        if f"{table}.{column}" not in MIGRATED and not table.startswith("sqlite_"):
            tables.setdefault(table, []).append(column)
    return tables


def rows_of(database, tables):
    rows = {}
    for table, columns in tables.items():
        listed = ", ".join(f'{table}."{column}"' for column in columns)
        rows[table] = Counter(map(repr, database.execute(f"SELECT {listed} FROM {table}").fetchall()))
    return rows


def without_corrections(address, answer):
    """Art. 48 corrected these answers of release 1. tests/operations/test_stored_data.py has their right values."""
    if address.startswith("/api/v1/balances/"):
        for balance in answer.get("results", [answer]):
            balance |= {"due": None, "late_interest": balance.get("late_interest") or 0}
    if address.startswith("/api/v1/tasks/"):
        tasks = [task for task in answer["results"] if task["path"] != "/money/upgrade/"]
        return [task | {"deadline": None} if "dispute" in task["title"] else task for task in tasks]
    return without_amendments(address, answer)


def without_amendments(address, answer):
    """Decree 243 changed these. tests/amendment has their right values."""
    if address.startswith("/api/v1/reports/"):
        return [due for due in answer if due["last_day"] < "2026-06-26"]
    if address.startswith("/api/v1/wire-limits/?year=2026"):  # Release 1 had no ceilings for that year, nor a source.
        return [limit | {"document": ""} for limit in answer if limit["name"] == "surplus_price"]
    if address.startswith("/api/v1/listings/standings/?year=2026"):  # Wires count too.
        return [standing | {"average_kwh": None, "missing": None} for standing in answer]
    if address.startswith("/api/v1/applications/") and answer.get("state") == "draft":  # It is asked for other papers.
        attached = [paper for paper in answer["checklist"] if paper["attachment"]]
        return answer | {"checklist": sorted(attached, key=lambda paper: paper["slot"])}
    return answer


@pytest.mark.slow
@pytest.mark.parametrize("vendor", ["sqlite", POSTGRESQL])
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_releases_data_reads_verifies_and_carries_on(tmp_path, release, vendor):
    with Installation(tmp_path, postgres=vendor == "postgresql") as site:
        site.env |= {**SETTINGS, "PYTHONPATH": str(ROOT)}
        unpack(release / f"{vendor}.tar.xz", site)
        with closing(connect(site)) as database:
            tables = columns_of(database)
            before = rows_of(database, tables)
            site.dppa("setup")
            after = rows_of(database, tables)
        assert [table for table in tables if before[table] - after[table]] == []
        found = json.loads(site.python("tests.releases.carrying_on", "readout.json"))

    recorded = json.loads((tmp_path / "readout.json").read_text("utf-8"))["answers"]
    answers = found.pop("answers")
    changed = {}
    for caller, addresses in recorded.items():
        for address, released in addresses.items():
            assert answers[caller][address] is not None, (caller, address)
            now = without_corrections(address, answers[caller][address])
            expected = without_corrections(address, released)
            is_newly_explained = address.endswith("/change/?") and expected == []  # A wire's was always empty.
            if restricted(now, expected) != expected and not is_newly_explained:
                changed[caller, address] = (expected, now)
    assert changed == {}
    assert found == {
        "discrepancies": [],
        "adjustments due": [],
        "refuses edits": True,
        "signed in at": "/",
        "approved": [7, 8],  # Two plants' statements, after those of three months.
        "imported": "readings",
        "queued work": {"job": "done", "drafts": True, "enclosed": ["%PDF"]},
        "paid": 7,
        "application": "review",
    }
