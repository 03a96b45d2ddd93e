"""A case reaches no month that its user did not speak of, whatever the table."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from billing.models import Document
from contracts import events
from contracts.deeds.subjects import Subject
from contracts.models import ForwardContract
from dppa.accounts.organisations import standing_organisations
from dppa.settlement.periods import Days
from tests.history.months import AUGUST, DAILY_DIFFERENCE, F1, F2, JULY, KILN, NO_READINGS, SUN, mill, tables
from tests.history.test_undoing import decide
from tests.registration.world import FORWARD, World
from tests.statutory.wires import SUPPLY, Wired

WIRES = "code,seller,buyer,sale,number,signed_on,name,source,region,distributor,meter,price,from,to"
UNREAD = [None] * 31


def roof(first="", last="", buyer="Cotton Co", distributor="EVNSPC", **meters):
    row = f"ROOF,Sun Co,{buyer},supply,7/HD,2025-06-01,Roof,rooftop,south,{distributor},W1,1000,{first},{last}"
    return {"wires": f"{WIRES}\n{row}", "meters": {"W1": 10, **meters}}


def wire_bills(documents):
    return [document.total for document in documents if document.kind == "wire"]


def test_augusts_wire_row_leaves_july(office):
    office.load(**roof("2025-07-01"))
    assert wire_bills(office.issue()) == [16_070_400]  # 14,880 kWh at 1,000, and 8% VAT
    office.load(AUGUST, **roof("2025-08-01"))
    assert office.issue() == []
    assert "would have a gap" in office.try_load(AUGUST, **roof("2025-08-10")).err


def test_julys_wire_row_leaves_august(office):
    office.load(**roof())
    office.load(AUGUST, **roof())
    office.issue(AUGUST)
    office.load(**roof(last="2025-07-31"))
    assert office.issue(AUGUST) == []


def test_a_wires_buyer_stays_through_a_rename(office):
    office.load(**roof())
    office.issue()
    office.record(events.NewName(day=date(2025, 7, 20), company_name="Cotton JSC"))
    office.load(**roof(L2=701))
    assert wire_bills(office.issue()) == []
    assert "a sale or a new name" in office.try_load(**roof(buyer="Cotton Ltd")).err


def test_a_first_load_leaves_the_months_of_a_wire_from_the_portal(api, dppa, tmp_path, empty):
    standing_organisations()
    wired = Wired(api, dppa, tmp_path)
    wired.agree("2025-07-01", "2025-12-31", **SUPPLY)
    wired.read("2025-07-01", W=[10] * 1488)
    empty.issue()
    empty.load(AUGUST, rates="name,value\nvat_percent,10")
    empty.run()
    empty.dppa("issue", "--month", JULY)
    assert Document.objects.filter(kind="wire").count() == 1


def test_a_correction_of_july_leaves_the_august_of_a_case_for_both(empty):
    both = tables()
    for name in ("prices", "readings"):
        both[name] += "\n" + tables(AUGUST)[name].partition("\n")[2]
    empty.dppa("load", empty.case(**both))
    empty.issue(AUGUST)
    outcome = empty.load(contracts=(F1.replace("1200", "1300"), F2), sites=(mill(kv=110), KILN))
    assert "keeps what another case said from 2025-08-01" in outcome.err
    assert (empty.issue(AUGUST), empty.difference()) == ([], 31 * 9600 * 300)


@pytest.mark.parametrize(("last", "augusts_margin"), [("", 200), ("2025-08-31", 300)])
def test_terms_alone_reach_a_later_cases_month_only_by_a_written_day(office, last, augusts_margin):
    office.load(AUGUST)
    office.load(**NO_READINGS, contracts=(f"F1,SUN,MILL,25,1300,matched,2025-07-16,{last}", F2))
    assert office.difference(AUGUST) == 31 * 9600 * augusts_margin


def test_another_distributors_case_does_not_make_a_repeat_a_correction(empty):
    ours = {"sites": (mill(),), "plants": (SUN,), "contracts": (F1,), "meters": {"G2": UNREAD, "L2": UNREAD}}
    empty.load(**ours)
    empty.load(sites=(mill(),), plants=(SUN,), contracts=("F1,SUN,MILL,25,900,matched,2025-07-17,",), **NO_READINGS)
    contract = "F2,SUN,KILN,50,1777,delivered,,"
    empty.load(sites=(KILN,), plants=(SUN,), contracts=(contract,), meters={"G2": UNREAD, "L1": UNREAD})
    assert "Nothing changed" in empty.load(**ours).out
    assert empty.difference() == 16_320_000


def test_a_resumption_says_nothing_of_a_later_suspension(office):
    decide(office, "suspend", 11)
    decide(office, "resume", 21)
    assert "disagrees" not in office.load(AUGUST, suspensions="party,from,to\nMILL,2025-08-11,2025-08-20").err
    assert [office.difference(month) for month in (JULY, AUGUST)] == [21 * DAILY_DIFFERENCE] * 2


def test_a_last_day_that_runs_against_a_signed_contract_is_named(office):
    signed = Days(date(2025, 7, 17), date(2026, 1, 1))
    subject = Subject(ForwardContract.objects.get(code="F1"))
    World(customer="MILL", generator="SUN").record(subject, replace(FORWARD, price=Decimal(1200)), signed)
    warnings = office.load(AUGUST, contracts=("F1,SUN,MILL,25,1200,matched,,2025-08-15", F2)).err
    assert ("whose fact stands" in warnings, "no longer applies" in warnings) == (True, False)


def test_a_company_follows_its_sites_newest_address(office):
    def load(month, address, **changes):
        office.load(month, sites=(f"{mill()},{address}", f"{KILN},"), further="address", **changes)

    load(JULY, "Old Road")
    load(AUGUST, "New Road")
    load(JULY, "Old Road", meters={"L2": 701})
    [bill] = [document for document in office.issue(AUGUST) if document.party == "MILL"]
    assert bill.parties["recipient"]["address"] == "New Road"
