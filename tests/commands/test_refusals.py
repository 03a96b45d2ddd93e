"""Bad input: the file, the row, the cause and the remedy; status 1; nothing stored."""

import pytest

from contracts.models import Site
from dppa.accounts.models import AuditEntry, Organisation
from dppa.versions.models import Version
from tests.cases import CONTRACT_HEADINGS as C
from tests.cases import DAY, LEVELS, TABLES, prices, readings


def changed(table, old, new):
    assert old in TABLES[table]
    return {table: TABLES[table].replace(old, new, 1)}


REFUSALS = [
    ({"contracts": C + "F1,MOON,MILL,25,1,matched,,"}, "contracts.csv, row 2: MOON is not in the table plants"),
    (
        {"contracts": C + "F1,SUN,MILL,5,1,matched,,2025-07-10\nF1,SUN,MILL,6,1,matched,2025-07-10,"},
        "row 3: this contract is also given in contracts.csv, row 2",
    ),
    (
        {"contracts": C + "F1,SUN,MILL,60,1,matched,,\nF2,SUN,KILN,40.0001,1,matched,,"},
        "100.0001% (2025-07-01 to 2025-07-01): F1 60% (contracts.csv, row 2), F2",
    ),
    (
        {"contracts": C + "F1,SUN,MILL,5,1,matched,,2025-06-30\nF1,SUN,KILN,5,1,matched,2025-07-01,"},
        "joins another plant or site",
    ),
    ({"contracts": C + "F1,SUN,MILL,101,1,matched,,"}, "share_percent is 101, outside the limits of 0 to 100"),
    ({"contracts": C + "F1,SUN,MILL,5,100001,matched,,"}, "price is 100,001, outside"),
    ({"contracts": C + "F1,SUN,MILL,5,1,most,,"}, 'quantity cannot be "most". Enter one of schedule'),
    ({"contracts": C + "F1,SUN,MILL,5,1,matched,2025-07-02,2025-07-01"}, "ends before it starts"),
    ({"contracts": C + "F1,SUN,MILL,5,1,matched,31/02/2025,"}, "Enter a date"),
    ({"contracts": C + "F1,SUN,MILL,,1,matched,,"}, "row 2: share_percent is empty"),
    ({"contracts": "code,plant,site,price,quantity\nF1,SUN,MILL,1,matched"}, "no column is headed share_percent"),
    ({"contracts": "code;plant;site;share;price;quantity\nF1;SUN;MILL;25;1.150;matched"}, "--decimal"),
    ({"contracts": "note,code,plant,site,share,price,quantity\nCông ty A,F1,SUN,MILL,25,,1"}, "price is empty"),
    ({"contracts": "code,plant,site,share,price,quantity (MWh)\nF1,SUN,MILL,25,1150,2"}, "names a unit"),
    ({"contracts": None}, "lacks these tables: contracts"),
    (changed("sites", "KILN", "MILL"), "sites.csv, row 3: the code MILL is also used in sites.csv, row 2"),
    (changed("sites", "KILN", "market"), "whole market"),
    (changed("sites", "L2", "G1"), "meter G1 is also listed in plants.csv, row 2"),
    (changed("sites", "manufacturing", "shop"), 'purpose cannot be "shop"'),
    (changed("sites", "L1,L1B", "L1,B1 B2"), "each main meter needs one backup"),
    ({"rates": "name,value,from\nservice,1,\nservice,2,2025-01-01"}, "rates.csv, row 3: this rate is also given"),
    ({"rates": "name,value,site\nservice,1,SHED"}, "SHED is not in the table sites"),
    ({"rates": "name,value\nkpp_mv,2.1"}, "kpp_mv cannot be 2.1"),
    ({"rates": "name,value\nvat_percent,0.08"}, "Write 8 for 8%"),
    ({"suspensions": "party,from,to\nSHED,,"}, "suspensions.csv, row 2: SHED is not in"),
    ({"quantities": f"contract,start,kwh\nF9,{DAY} 00:00,1"}, "quantities.csv, row 2: F9 is not in"),
    ({"quantities": f"contract,start,kwh\nF1,{DAY} 00:00,-1"}, "kwh is -1, outside"),
    ({"prices": prices(100001)}, "prices.csv, row 2: fmp is 100,001"),
    (changed("prices", "1000,1", "1000,0.4"), "k is 0.4, outside the limits of 0.5 to 2"),
    ({"prices": prices() + f"\n{DAY} 00:00,999,1"}, "prices.csv, row 50: fmp has two values"),
    ({"prices": f"start,giaBienHT,giaBienMB\n{DAY} 00:00,1,1"}, "not the settlement SMP"),
    ({"readings": readings(**{**LEVELS, "L1": 100_000_001})}, "100 GWh"),
    ({**changed("sites", "L2", "L2 L3"), "readings": readings(L2=60_000_000, L3=60_000_000)}, "KILN is past the limit"),
]


@pytest.mark.parametrize(("tables", "words"), REFUSALS, ids=[words[:40] for _, words in REFUSALS])
def test_a_faulty_case_is_refused_whole(tables, words, dppa, case, db):
    folder = case(**tables)
    for outcome in (dppa("settle", folder, "--month", "2025-07"), dppa("load", folder)):
        assert (outcome.status, outcome.out) == (1, "")
        assert words in outcome.err
    assert not Site.objects.exists()
    assert not Version.objects.exists()


def test_every_faulty_table_is_reported_at_once(dppa, case):
    outcome = dppa("settle", case(**changed("sites", ",22,", ",x,"), prices=prices("y")), "--month", "2025-07")
    assert [line.split(":")[0] for line in outcome.err.splitlines()] == ["prices.csv, row 2", "sites.csv, row 2"]


def test_a_late_refusal_rolls_back_the_parties_too(dppa, case, db):
    outcome = dppa("load", case(readings=readings(**LEVELS, STRAY=1)))
    assert (outcome.status, Organisation.objects.count(), AuditEntry.objects.count()) == (1, 0, 0)
    assert "readings.csv, row 242: meter STRAY" in outcome.err


def test_shares_that_follow_one_another_are_no_excess(dppa, case):
    contracts = C + "F1,SUN,MILL,100,1,matched,,2025-06-30\nF2,SUN,KILN,100,1,matched,2025-07-01,"
    assert dppa("settle", case(contracts=contracts), "--month", "2025-07").status == 0


def test_a_month_with_nothing_stored_is_refused(dppa, db):
    outcome = dppa("run", "--month", "2025-07")
    assert (outcome.status, outcome.out) == (1, "")
    assert "load a case" in outcome.err
