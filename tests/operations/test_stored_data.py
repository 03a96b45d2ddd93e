"""Databases that earlier code wrote."""

import json
import lzma
import sqlite3
from contextlib import closing

import pytest

from tests.cases import ROOT
from tools.installation import Installation

ANNUL_THE_TERMINATION = """
from contracts.annulling import annul
from contracts.models import Decision
decision = Decision.objects.get()
annul(decision.source, decision.recorded_by, reason="A mistake")
"""


def restored(folder, dump):
    (folder / "home").mkdir()
    database = sqlite3.connect(folder / "home" / "dppa.sqlite3")
    database.executescript(lzma.decompress((ROOT / "tests" / "stored" / f"{dump}.sql.xz").read_bytes()).decode())
    return closing(database)


@pytest.mark.slow
@pytest.mark.parametrize("dump", ["first-schema", "issued-and-paid"])
def test_an_earlier_database_opens_whole(tmp_path, dump):
    with Installation(tmp_path) as site:
        with restored(tmp_path, dump) as database:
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


@pytest.mark.slow
def test_data_that_holds_the_first_releases_faults_moves_no_month_to_another_party(tmp_path):
    with Installation(tmp_path) as site, restored(tmp_path, "with-faults") as database:
        site.dppa("verify")
        site.dppa("shell", "--command", ANNUL_THE_TERMINATION)
        july, august = json.loads(site.dppa("run", "--month", "2025-07..2025-08", "--json", status=3))
        assert site.dppa("issue", "--month", "2025-07") == "Documents issued: 0."
        asked = database.execute(
            "SELECT code FROM contracts_task JOIN accounts_organisation o ON o.id = organisation_id "
            "WHERE title LIKE '%Meter L3 counts for two parties%' ORDER BY code"
        ).fetchall()

    def parties(month):
        return [(bill["site"], bill["owner"], bill["distributor"], bill["to"]) for bill in month["bills"]]

    assert parties(july)[1] == ("MILL", "Cotton Co", "EVNSPC", "2025-07-31")
    assert parties(august) == [
        ("KILN", "Brick Co", "EVNNPC", "2025-08-31"),
        ("MILL", "Buyer Co", "EVNHCMC", "2025-08-31"),
    ]
    assert (july["held"], [held["party"] for held in august["held"]]) == ([], ["DDR-00001", "SHED"])
    assert asked == [("EVNSPC",), ("ROOFER",)]
