import pytest

from billing.inputs import part_inputs
from billing.models import Draft, Run
from contracts.models import Site
from dppa.accounts.models import AuditEntry, User
from dppa.metering.models import MonthlyRegister, ReadingBlock
from dppa.settlement.engine import settle
from dppa.versions.models import Version
from tests.cases import CONTRACT_HEADINGS as C
from tests.cases import DAY, LEVELS, MILL_TOTAL, TABLES, day_of, prices, readings, stamps

pytestmark = pytest.mark.usefixtures("loaded")
JULY = ("--month", "2025-07", "--json")


def test_loading_again_stores_only_what_changed(dppa, case):
    outcome = dppa("load", case(readings=readings(**{**LEVELS, "L1": day_of(300, {5: 301})})))
    assert "corrected: 1," in outcome.out
    [block] = ReadingBlock.objects.filter(version=2)
    assert (block.meter.code, block.first, block.series.present.sum()) == ("L1", 5, 1)


@pytest.mark.parametrize(
    "tables",
    [
        {"contracts": C + "F1,SUN,MILL,10,900,generated,,\nF2,WIND,KILN,50,1777,delivered,,"},
        {"contracts": C + "F1-NEW,SUN,MILL,90,900,matched,,"},
        {"sites": TABLES["sites"].replace(",22,", ",110,")},
        {"rates": "name,value,site\nkpp_mv,1.1,\nservice,1,MILL"},
        {"rates": "name,value"},
        {"suspensions": f"party,from,to\nSUN,{DAY} 10:00,{DAY} 12:00"},
        {"prices": "\n".join(["start,smp,can,cfmp", *(f"{at},800,50,867" for at in stamps())])},
    ],
    ids=lambda tables: next(iter(tables)),
)
def test_after_a_change_and_after_changing_back_run_equals_settle(dppa, case, tables):
    for change in (tables, {}):
        folder = case(**change)
        assert "Stored as import" in dppa("load", folder).out
        assert dppa("run", *JULY).json == dppa("settle", folder, *JULY).json
        assert "Nothing changed" in dppa("load", folder).out


def test_a_case_for_another_month_leaves_this_one_alone(dppa, case):
    august = {"readings": readings("2025-08-01", **LEVELS), "prices": prices(start="2025-08-01")}
    assert dppa("load", case(**august, rates="name,value,from\nkpp_mv,1.1,2025-08-01")).status == 0
    assert dppa("run", *JULY).json["bills"][1]["total"] == MILL_TOTAL


def test_loading_an_earlier_month_leaves_a_later_months_contracts(dppa, case):
    dppa("load", case(readings=readings("2025-06-01", **LEVELS), contracts=C))
    assert dppa("run", *JULY).json["bills"][1]["total"] == MILL_TOTAL


def test_shares_are_checked_against_stored_contracts(dppa, case):
    sites = "code,name,distributor,purpose,voltage_kv,meters\nSHED,Shed,EVNSPC,manufacturing,22,L9"
    outcome = dppa("load", case(sites=sites, contracts=C + "F9,SUN,SHED,80,1,matched,,", readings=readings(L9=1)))
    assert outcome.status == 1
    assert "105%" in outcome.err
    assert "F1 25% (already stored)" in outcome.err
    assert not Site.objects.filter(code="SHED").exists()


def test_a_stored_partys_meter_cannot_be_taken(dppa, case):
    sites = "code,name,distributor,purpose,voltage_kv,meters\nSHED,Shed,EVNSPC,manufacturing,22,L1"
    assert "meter L1 is stored for MILL" in dppa("load", case(sites=sites, contracts=C, readings=readings(L1=1))).err


def test_sites_with_one_tax_code_share_an_owner_who_keeps_its_users(dppa, case):
    before = Site.objects.get(code="MILL").owner
    head, *rows = TABLES["sites"].splitlines()
    dppa("load", case(sites="\n".join([head + ",owner,tax_code", *(row + ",Made-up Group,0123" for row in rows)])))
    assert {(site.owner, site.owner.name, site.owner.tax_code) for site in Site.objects.all()} == {
        (before, "Made-up Group", "0123")
    }


def test_a_run_can_be_recomputed_whatever_changes_later(dppa, case):
    dppa("run", *JULY)
    dppa("load", case(readings=readings(**{**LEVELS, "L1": 1}), contracts=C + "F1,SUN,MILL,1,1,1,,", prices=prices(5)))
    dppa("withdraw", 1, "--reason", "wrong")
    dppa("run", *JULY)
    first = Run.objects.order_by("pk").first()
    draft = first.drafts.get(party="MILL")
    assert (draft.total, draft.is_current) == (MILL_TOTAL, False)
    assert settle(part_inputs(draft.part)).bills[1] == draft.result
    assert Draft.objects.get(party="MILL", is_current=True).is_held


def test_changes_are_audited_with_values_before_and_after(dppa, case):
    dppa("load", case(contracts=TABLES["contracts"].replace("1234.75", "1300")))
    entry = AuditEntry.objects.filter(subject="contract F1").last()
    assert (entry.before["periods"][0]["price"], entry.after["periods"][0]["price"]) == ("1234.75000000", "1300")


def test_registers_and_reactive_energy_are_stored(dppa, case):
    with_kvarh = "\n".join(["meter,start,kwh,kvarh", *(f"L1,{at},300,75.5" for at in stamps())])
    dppa(
        "load",
        case(readings=with_kvarh, registers="meter,month,normal_kwh,offpeak_kwh,peak_kwh\nL1,07/2025,7800,3600,3000.5"),
    )
    assert ReadingBlock.objects.get(channel="varh").series.values[0] == 75_500
    assert MonthlyRegister.objects.get().peak_wh == 3_000_500


def test_a_case_keeps_its_files():
    assert {file.name for file in Version.objects.get().originals.all()} == {f"{name}.csv" for name in TABLES}


def test_adduser_prints_a_password_that_works(dppa):
    password = dppa("adduser", "clerk", "EVNSPC").out.split()[-1]
    assert User.objects.get(username="clerk", organisation__code="EVNSPC").check_password(password)
    assert dppa("adduser", "clerk", "EVNSPC").status == 1
    assert "Use one of: EVN, EVNCPC" in dppa("adduser", "other", "NOBODY").err
