"""A load never undoes the portal's work, and never reaches further than its user said."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.apps import apps

from contracts.decisions import record_decision
from contracts.deeds.subjects import Subject
from contracts.events import NewName, NewVoltage
from contracts.models import ForwardContract, Site
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import save_details
from dppa.settlement.periods import Days
from tests.cases import prices, readings
from tests.history.months import (
    AUGUST,
    BUYER,
    DAILY_DIFFERENCE,
    F1,
    F2,
    JULY_BILL,
    KILN,
    NO_READINGS,
    SELLER,
    mill,
    mills_bill,
    net,
    tables,
)
from tests.registration.world import FORWARD, World

DEARER = (F1.replace("1200", "1300"), F2)
CORRECTED = {"meters": {"L2": 701}}  # Another edition of July, so that it is no mere repeat.


def every_row():
    return {
        model: list(model.objects.order_by("pk").values_list())
        for model in apps.get_models()
        if model._meta.app_label != "sessions"
    }


def upload(office, tmp_path, kind, text):
    (tmp_path / "file.csv").write_text(text)
    assert office.dppa("upload", "--kind", kind, tmp_path / "file.csv").status == 0


@pytest.mark.parametrize("edition", [{}, CORRECTED])
def test_a_signed_price_stands_and_the_load_names_both(office, edition):
    world = World(customer="MILL", generator="SUN")
    terms = replace(FORWARD, price=Decimal(900))
    world.record(Subject(ForwardContract.objects.get(code="F1")), terms, Days(date(2025, 7, 17), date(2026, 1, 1)))
    warned = office.load(**edition).err
    assert office.difference() == 16_320_000
    assert "contracts.csv, row 2: Contract F1 (price or quantity, from 2025-07-17)" in warned
    assert "was amended by 1/HĐ" in warned


def test_a_termination_and_a_resumption_stand(office):
    stop = {"suspensions": "party,from,to\nMILL,2025-07-05,2025-07-31"}
    office.load(**stop)
    site, operator = Site.objects.get(code="MILL"), office.user("NSMO")
    record_decision("resume", site, operator, ground="mended", document="1", effective=datetime(2025, 7, 6))
    record_decision("terminate", site, operator, ground="voluntary", document="2", effective=datetime(2025, 7, 21))
    office.load(**stop, **CORRECTED)
    assert office.difference() == 19 * DAILY_DIFFERENCE
    assert [bill["to"] for bill in office.run()["bills"]] == ["2025-07-31", "2025-07-20"]


def test_a_case_still_changes_the_fields_that_the_portal_left_alone(office):
    office.record(NewVoltage(day=date(2025, 7, 16), voltage_kv=Decimal(110)))
    office.load(AUGUST, sites=(mill().replace("Cotton mill", "Linen mill"), KILN))
    site = Site.objects.get(code="MILL")
    assert (site.name, site.voltage_kv) == ("Linen mill", 110)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("readings", readings(L1=900)),
        ("prices", prices(2000)),
        ("rates", "name,value,from,to\nkpp_mv,1.1,2025-07-01,2025-07-10"),
        ("registers", "meter,month,normal_kwh,offpeak_kwh,peak_kwh\nL1,2025-07,1,1,1"),
    ],
    ids=lambda value: value.partition(",")[0],
)
def test_an_upload_stands(office, tmp_path, kind, text):
    upload(office, tmp_path, kind, text)
    uploaded = office.bills()
    registers = {"registers": text.replace("1,1,1", "2,2,2")} if kind == "registers" else {}
    assert "whose fact stands: import 2" in office.load(**CORRECTED, **registers).err
    assert office.bills() == uploaded != [("Cotton Co", JULY_BILL)]


def test_a_repeat_changes_no_row_whatever_has_happened_since(office):
    office.load(AUGUST, sites=(mill(last="2025-07-20"), mill(kv=110, first="2025-07-21"), KILN), contracts=DEARER)
    before = every_row()
    assert "Nothing changed" in office.load().out
    assert every_row() == before


def test_a_repeat_restores_a_case_that_was_withdrawn(office):
    office.dppa("withdraw", 1, "--reason", "wrong")
    office.load()
    assert office.bills() == [("Cotton Co", JULY_BILL)]


@pytest.mark.parametrize(
    "august",
    [
        {"contracts": DEARER},
        {"contracts": (F2,)},
        {"contracts": (F1, F2, "F3,WIND,MILL,5,1500,generated,,")},
        {"sites": (mill(kv=110), KILN)},
        {"sites": (mill(distributor="EVNHCMC"), KILN)},
        {"sites": (mill(meters="L9"), KILN), "meters": {"L1": [None] * 31, "L9": 300}},
        {"sites": (mill(), KILN, mill(meters="L9").replace("MILL", "SHED")), "meters": {"L9": 1}},
        {"rates": "name,value\nkpp_mv,1.1\nkpp_hv,1.1\nservice,1"},
        {"suspensions": "party,from,to\nMILL,,2025-08-10\nmarket,,2025-08-02"},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_next_months_case_leaves_this_month_as_it_was_issued(office, august):
    office.issue()
    office.load(AUGUST, **august)
    assert office.issue() == []
    assert (
        office.run(AUGUST)
        == office.dppa("settle", office.case(**tables(AUGUST, **august)), "--month", AUGUST, "--json").json
    )


def test_a_corrected_month_corrects_itself_and_leaves_the_next(office):
    office.load(AUGUST)
    assert "keeps what another case said from 2025-08-01 on" in office.load(contracts=DEARER).err
    assert (office.difference(), office.difference(AUGUST)) == (89_280_000, 59_520_000)


def test_a_written_date_reaches_further(office):
    office.load(AUGUST, contracts=("F1,SUN,MILL,25,1300,matched,2025-07-31,", F2))
    assert office.difference() == 30 * DAILY_DIFFERENCE + 2_880_000


def test_a_case_with_no_readings_must_date_what_it_changes(office):
    assert "Nothing changed" in office.load(**NO_READINGS).out
    assert "row 2: Contract F1 is new or would change" in office.try_load(**NO_READINGS, contracts=DEARER).err
    office.load(**NO_READINGS, contracts=("F1,SUN,MILL,25,1300,matched,2025-07-31,", F2))
    assert office.difference() == 30 * DAILY_DIFFERENCE + 2_880_000


def test_a_new_name_keeps_the_organisation_and_earlier_months_their_name(office):
    office.load(AUGUST, sites=(mill(owner="Cotton Co Ltd"), KILN))
    office.load(**CORRECTED)
    [bill] = [document for document in office.issue(AUGUST) if document.party == "MILL"]
    assert (bill.recipient.code, bill.recipient.name, bill.total) == ("MILL", "Cotton Co Ltd", 882_648_127)
    assert office.bills() == [("Cotton Co", JULY_BILL)]


def test_a_name_or_a_tax_code_that_was_corrected_in_the_portal_stands(office):
    office.load(sites=(mill(tax=SELLER), KILN))
    company = Organisation.objects.get(code="MILL")
    company.name, company.tax_code = "Cotton JSC", BUYER
    save_details(company, office.user("MILL"))
    office.load(AUGUST, sites=(mill(tax=SELLER), KILN))
    owner = Site.objects.get(code="MILL").owner
    assert (owner, owner.name, owner.tax_code) == (company, "Cotton JSC", BUYER)


def test_a_rename_in_the_portal_stands(office):
    office.record(NewName(day=date(2025, 7, 20), company_name="Cotton JSC"))
    office.load(AUGUST)
    assert office.bills(AUGUST) == [("Cotton JSC", 882_648_127)]


@pytest.mark.parametrize(
    "sites",
    [
        (mill(owner="Other Co", first="2025-08-01"), KILN),
        (mill(owner="Other Co", tax=BUYER), KILN),
        (mill(owner="Brick Co"), KILN),
        (mill(owner="Other Co"), KILN.replace("Brick Co", "Cotton Co")),
    ],
)
def test_what_could_be_a_sale_or_a_rename_is_refused(office, sites):
    assert "the owner of MILL was Cotton Co" in office.try_load(AUGUST, sites=sites).err


def test_a_sale_never_reaches_the_past_and_a_wrong_owner_is_credited(office):
    office.load(sites=(mill(tax=SELLER), KILN))
    office.load(AUGUST, sites=(mill(owner="Buyer Co", tax=BUYER), KILN))
    office.issue()
    assert net(party="MILL") == {"Cotton Co": JULY_BILL}
    office.load(
        sites=(mill(tax=SELLER, last="2025-07-15"), mill(owner="Buyer Co", tax=BUYER, first="2025-07-16"), KILN)
    )
    office.issue()
    assert net(party="MILL") == {"Cotton Co": mills_bill(1, 15), "Buyer Co": mills_bill(16, 31)}
    assert office.dppa("verify").status == 0


def test_a_draft_for_the_wrong_owner_cannot_be_issued(office):
    office.load(sites=(mill(tax=SELLER), KILN))
    office.run()
    office.load(sites=(mill(owner="Buyer Co", tax=BUYER), KILN))
    assert "has changed since the run" in office.dppa("issue", "--month", "2025-07").err


def test_issuing_one_site_leaves_a_site_that_shares_its_contracts_code(office):
    office.load(contracts=(F1.replace("F1", "KILN"), F2))
    office.issue()
    assert office.issue("2025-07", "--site", "MILL") == []


def test_a_preview_lists_the_changes_and_the_issued_money_and_stores_nothing(office):
    office.issue()
    before = every_row()
    shown = office.load(contracts=DEARER, flags=["--preview"]).out
    assert "Contract F1 changes (price or quantity): from 2025-07-01." in shown
    assert "2025-07 is issued" in shown
    assert "F1 (Sun Co → Cotton Co): 29,760,000" in shown
    assert "No issued month would change" in office.load(AUGUST, contracts=DEARER, flags=["--preview"]).out
    assert every_row() == before
