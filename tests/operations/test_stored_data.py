"""Databases that earlier code wrote."""

import json
import lzma
import sqlite3
from contextlib import closing

import pytest

from tests.cases import ROOT
from tools.installation import Installation


@pytest.mark.slow
@pytest.mark.parametrize("dump", sorted((ROOT / "tests" / "stored").glob("*.sql.xz")), ids=lambda path: path.name)
def test_an_earlier_database_opens_whole(tmp_path, dump):
    with Installation(tmp_path) as site:
        (tmp_path / "home").mkdir()
        with closing(sqlite3.connect(tmp_path / "home" / "dppa.sqlite3")) as database:
            database.executescript(lzma.decompress(dump.read_bytes()).decode())
            tables = [name for [name] in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            ours = [name for name in tables if not name.startswith(("sqlite", "django", "auth"))]

            def counts():
                return {name: database.execute(f"SELECT count(*) FROM {name}").fetchall() for name in ours}

            before = counts()
            stored = dict(database.execute("SELECT party, total FROM billing_draft WHERE month = '2025-10-01'"))
            site.dppa("setup")
            assert counts() == before
            assert database.execute("SELECT role FROM accounts_user WHERE username = 'evn'").fetchall() == [
                ("preparer",)
            ]
        site.dppa("issue", "--month", "2025-09")  # from the stored run, whose input must still be current
        site.dppa("verify")
        again = json.loads(site.dppa("run", "--month", "2025-10", "--json"))
        assert {bill["site"]: bill["total"] for bill in again["bills"]}.items() < stored.items()
