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
UPGRADE_ON_30_SEPTEMBER = """
import os, sys, django, time_machine
os.environ["DJANGO_SETTINGS_MODULE"] = "dppa.settings"
django.setup()
from django.core.management import call_command
with time_machine.travel("2025-09-30 05:00Z"):
    call_command("setup", "--language", "en", stderr=sys.stdout)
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
            growing = ("sqlite", "django", "auth", "contracts_task", "accounts_mail")  # An upgrade tells its users.
            ours = [name for name in tables if not name.startswith(growing)]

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


@pytest.mark.slow
def test_released_payments_and_disputes_are_booked_and_the_upgrade_lists_what_changed(tmp_path):
    statement = tmp_path / "bank.csv"
    statement.write_text("date,credit,description,reference\n2025-08-20,30000000,TT TD-EVNSPC-2025-000001,FT1")
    (tmp_path / "upgrade.py").write_text(UPGRADE_ON_30_SEPTEMBER)
    with Installation(tmp_path) as site, restored(tmp_path, "with-money") as database:
        listed = site.python("upgrade")
        assert "Already entered by hand: 1" in site.dppa(
            "receipts", statement, "--issuer", "EVNSPC", "--language", "en"
        )
        [mill] = json.loads(site.dppa("balances", "--issuer", "EVNSPC", "--as-of", "2025-09-30", "--json"))["accounts"]
        site.dppa("verify")
        opens = database.execute("SELECT open FROM billing_openitem WHERE subject = 'MILL' ORDER BY day").fetchall()
        dates = database.execute("SELECT raised_on, answer_by FROM billing_dispute").fetchall()
        deadlines = database.execute("SELECT due_on FROM contracts_task WHERE topic = 'dispute 1'").fetchall()

    # As release 1 had them. The interest is the law's 10% for 10 days, and for 41 on KILN's July.
    assert opens == [(0,), (27_745_133,)]
    assert (mill["balance"], mill["overdue"], mill["interest"]) == (27_745_133, 27_745_133, 76_014)
    assert [line for line in listed.splitlines() if line.startswith(("TD-EVNNPC-2025-000001", "TD-EVNSPC", "KH"))] == [
        "TD-EVNNPC-2025-000001: due 64,350,962 → 64,350,962; overdue 64,350,962 → 64,350,962; interest – → 722,846",
        "TD-EVNSPC-2025-000002: due 27,000,000 → 27,745,133; overdue 27,000,000 → 27,745,133; interest – → 76,014",
    ]
    assert (dates, deadlines) == ([("2025-09-10", "2025-09-17")], [("2025-09-17",)])
