"""Nobody decides money for days that are, or will be, another's."""

import io
from dataclasses import replace
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.changes import drafting
from billing.changes.proposals import answer, preview, submit
from billing.intake.importing import plan_import
from billing.intake.uploads import confirm_upload, read_upload, start_upload
from contracts import events
from contracts.deeds.subjects import Subject
from contracts.models import ForwardContract, Site
from contracts.zones import answer_authorisation, ask_authorisation
from dppa.accounts.joining import may_invite
from dppa.accounts.models import Mail, Organisation, User
from dppa.accounts.organisations import distributor_named
from dppa.language.messages import InputError
from dppa.settlement.periods import Days
from dppa.versions.ledger import latest_version
from tests.cases import stamps
from tests.history.months import AUGUST, BUYER, F2, JULY_BILL, KILN, SELLER, mill
from tests.history.test_meters import send
from tests.history.test_onboarding import bring, new_site, store
from tests.history.test_other_months import roof
from tests.registration.world import FORWARD, World

SIXTEENTH = date(2025, 7, 16)
SALE = events.NewOwner(day=SIXTEENTH, tax_code=BUYER, company_name="Buyer Co")
NEW_VOLTAGE = events.NewVoltage(day=date(2025, 7, 20), voltage_kv=Decimal(110))


def hand_over(office):
    office.record(events.NewDistributor(day=SIXTEENTH, distributor=distributor_named("EVNHCMC")[0].pk))


def problems_of(clerk, *rows, **file):
    return " ".join(map(str, bring(clerk, *rows, **file).context["found"].problems))


@pytest.fixture
def propose_schedule(office):
    def rows(count, start, kwh):
        return "\n".join(["contract,start,kwh", *(f"F1,{at},{kwh}" for at in stamps(count, start))])

    office.load(contracts=("F1,SUN,MILL,25,1200,schedule,,", F2), quantities=rows(1488, "2025-07-01", 200))

    def propose(day):
        file = SimpleUploadedFile("s.csv", rows(48, day, 5000).encode())
        upload = start_upload("schedules", [file], office.user("SUN"), provisional=False)
        previewed = plan_import([read for _, read in read_upload(upload)], latest_version()).fingerprint
        confirm_upload(upload, office.user("SUN"), previewed=previewed)
        return upload, previewed

    return propose


def test_a_schedule_waits_for_the_owner_of_its_days(office, propose_schedule):
    office.record(SALE)
    asked = [propose_schedule(day)[0].counterparty.name for day in ("2025-07-01", "2025-07-20")]
    assert asked == ["Cotton Co", "Buyer Co"]


def test_a_seller_cannot_confirm_a_schedule_for_its_buyers_days(office, propose_schedule):
    upload, previewed = propose_schedule("2025-07-20")
    office.record(SALE)
    with pytest.raises(InputError, match="passed into other hands"):
        confirm_upload(upload, office.user("MILL"), previewed=previewed)


@pytest.mark.parametrize("event", [NEW_VOLTAGE, events.NewName(day=date(2025, 7, 20), company_name="Cotton JSC")])
def test_a_sellers_consent_does_not_bind_its_buyer(office, event):
    seller = office.user("MILL")
    waiting = submit(drafting.of_event(Site.objects.get(code="MILL"), event, office.user("EVNSPC"), reason="1"))
    office.record(SALE)
    with pytest.raises(InputError, match="changed hands"):
        answer(waiting, seller)


def test_once_a_sale_is_agreed_the_seller_decides_nothing_for_the_days_after_it(office, time_machine):
    time_machine.move_to("2025-07-10 12:00 +0700")
    world = World(customer="MILL", generator="SUN")
    office.record(SALE)
    contract = Subject(ForwardContract.objects.get(code="F1"))
    with pytest.raises(InputError, match="passes into other hands on 2025-07-16"):
        world.record(contract, replace(FORWARD, price=Decimal(5000)), Days(date(2025, 7, 12), date(2030, 1, 1)))
    with pytest.raises(InputError, match="passes into other hands"):
        office.record(NEW_VOLTAGE)


def test_a_sale_names_the_company_that_has_the_tax_code_and_is_told_to_the_generator(office):
    Organisation.objects.filter(name="Brick Co").update(tax_code=BUYER)
    User.objects.filter(pk=office.user("SUN").pk).update(email="sun@example.invalid")
    clerk = office.user("EVNSPC")
    drafted = drafting.of_event(Site.objects.get(code="MILL"), SALE, clerk, reason="1")
    assert "that of Brick Co" in str(preview(drafted.proposal, clerk.organisation)[1][0])
    office.agree(drafted)
    assert Mail.objects.filter(to="sun@example.invalid", subject__contains="Brick Co").exists()


def test_a_retailer_that_sold_its_site_cannot_end_its_buyers_supplies(office, api):
    world = World()
    tenant = world.customer
    terms = {"meter_code": "A", "fee": Decimal(40), "monthly_kwh": 300_000, "start": date(2025, 7, 1)}
    supply = ask_authorisation(world.zone, tax_code=tenant.organisation.tax_code, **terms)
    answer_authorisation(supply, tenant, agree=True)
    application = world.advance("live", world.draft(world.zone, purpose="zone_retailer"), meter="MAIN")
    office.record(SALE, party=Site.objects.get(pk=application.site_id))
    api("PARK").post(f"zone-supplies/{supply.pk}/end/", refused=422, last="2025-07-15")
    api(BUYER).post(f"zone-supplies/{supply.pk}/end/", last="2025-07-20")
    supply.refresh_from_db()
    assert supply.days.last == date(2025, 7, 20)


def test_a_former_distributor_withdraws_only_imports_of_its_own_days(office, api):
    ours, theirs = (send(api("EVNSPC"), "L1", f"2025-07-{day}T00:00", 900)["version"] for day in (10, 20))
    hand_over(office)
    api("EVNSPC").post(f"imports/{theirs}/withdraw/", refused=422, reason="No")
    assert api("EVNSPC").post(f"imports/{ours}/withdraw/", reason="No")


def test_former_holders_see_neither_later_rates_nor_later_parties(office, api):
    hand_over(office)
    office.record(SALE, by="EVNHCMC")
    days = {"first": "2025-08-01", "last": "2025-08-31"}
    api("EVNHCMC").post("rates/", name="service", value="432", site="MILL", document="1", **days)
    sees = {
        code: any(rate["site"] for rate in api(code).get("rates/", month=AUGUST)) for code in ("EVNSPC", "MILL", BUYER)
    }
    assert sees == {"EVNSPC": False, "MILL": False, BUYER: True}
    for about in (Site.objects.get(code="MILL"), ForwardContract.objects.get(code="F1")):
        assert "Buyer Co" not in office.member("MILL").get(Subject(about).path).text


def test_the_operators_readings_stand_even_where_they_changed_nothing(office, api):
    send(api("NSMO"), "G1", "2025-07-01T00:00", *[1000] * 48)
    send(api("SUN"), "G1", "2025-07-01T00:00", 1400, refused=422)
    assert office.run()["plants"][0]["spot_revenue"] == 1_488_000_000


def test_a_workbook_says_whom_a_site_joins_and_describes_no_other_distributors_customer(office):
    clerk = office.member("EVNSPC")
    row = new_site(1, owner="Brick Co", tax=BUYER)
    assert "It joins Brick Co" in bring(clerk, row).text
    store(clerk, row)
    assert Organisation.objects.values_list("tax_code", "address").get(name="Brick Co") == ("", "")


def test_a_workbook_gains_no_say_over_a_customer_on_anothers_wire(office):
    office.load(**roof(buyer="Shop Co", distributor="EVNNPC"))
    store(office.member("EVNSPC"), new_site(1, owner="Shop Co"))
    assert not may_invite(office.user("EVNSPC"), Organisation.objects.get(name="Shop Co"))


@pytest.mark.parametrize("change", [{"kv": 110}, {"last": "2025-07-15"}], ids=str)
@pytest.mark.parametrize("because", ["it has a user", "it is issued"])
def test_a_workbook_makes_no_change_that_needs_consent(office, change, because):
    row = mill(first="2025-07-01", **change) + ",,,,,"
    assert problems_of(office.member("EVNSPC"), row) == ""
    if because == "it is issued":
        office.issue()
    else:
        office.member("MILL")
    assert "needs others to confirm it" in problems_of(office.member("EVNSPC"), row)


def test_a_sold_sites_export_comes_back_unchanged(office):
    clerk = office.member("EVNSPC")
    office.record(SALE)
    found = bring(clerk, content=clerk.get("/customers/workbooks/?export").content).context["found"]
    assert (found.problems, list(found.changes)) == ([], [])


def test_an_edited_export_does_not_outlive_an_annulled_sale(office):
    office.load(sites=(mill(tax=SELLER), KILN))
    clerk = office.member("EVNSPC")
    sale = office.record(SALE)
    book = openpyxl.load_workbook(io.BytesIO(clerk.get("/customers/workbooks/?export").content))
    sheet = book["sites"]
    sheet.cell(2, [cell.value for cell in sheet[1]].index("payment_days") + 1, 30)
    book.save(edited := io.BytesIO())
    store(clerk, content=edited.getvalue())
    office.annul(sale.source)
    assert office.bills() == [("Cotton Co", JULY_BILL)]
