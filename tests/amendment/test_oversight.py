"""November's test, the reports and their calendar."""

from datetime import date

import docx
import pytest

from billing.reports.catalogue import PROVINCE
from billing.reports.duties import duties, remind_of_duties
from billing.reports.report import Report
from contracts.models import Listing, Site, Task
from contracts.threshold import declare_purchases, standings
from contracts.zones import add_tenant, answer_authorisation, ask_authorisation
from dppa.accounts.models import Organisation
from dppa.settlement.periods import Month
from tests.amendment.months import MONTH, TABLES
from tests.cases import readings
from tests.statutory.wires import SUPPLY


def org(code):
    return Organisation.objects.get(code=code)


def due(code, year, *keys):
    found = duties(org(code), year, date(2025, 1, 1))
    return [(one.report.key, str(one.report.period), str(one.last_day)) for one in found if one.report.key in keys]


def tables(code, key, period):
    sections = Report(org(code), key, Month.parse(period)).content.sections
    return {str(section.table.name): list(section.table.rows) for section in sections if section.table}


@pytest.fixture
def mill(world, wired, dppa, case):
    """Since 2024. It has read 1 kWh a half-hour for a day in each October, and 10 over its wire."""
    sites = (
        "code,name,distributor,purpose,voltage_kv,meters,from,tax_code\n"
        "MILL,Mill,EVNSPC,manufacturing,22,L1,2024-01-01,9900000016"
    )
    empty = {"plants": "code,name,technology,capacity_mw,meters", "contracts": TABLES["contracts"].splitlines()[0]}
    assert dppa("load", case(**empty, sites=sites, readings=readings("2025-10-01", L1=1), rates=None)).status == 0
    wired.agree("2025-01-01", None, **SUPPLY | {"tax_code": "9900000016"})
    wired.read("2025-10-01", W=10)
    wired.read("2026-10-01", L1=1, W=10)
    return Site.objects.get(code="MILL").owner


def totals(year):
    return [one.total_wh // 1000 for one in standings(org("EVNSPC"), year) if one.customer.code == "MILL"]


def test_wires_count_from_november_2026(mill, settings):
    assert (totals(2025), totals(2026)) == ([48], [48 + 480])
    settings.DPPA_RULES = "draft-2025"
    assert totals(2026) == [48]


def test_a_zones_supply_counts_under_its_retailers_distributor(mill, world, wired):
    site = world.advance("live", world.draft(world.zone, purpose="zone_retailer", zone_kind="economic")).site
    supply = add_tenant(world.zone, tax_code=mill.tax_code, meter_code="T", start=date(2026, 8, 1), site=site)
    answer_authorisation(supply, mill.users.create(username="miller"), agree=True)
    wired.read("2026-10-01", T=100)
    assert totals(2026) == [48 + 480 + 4800]


def test_a_declared_figure_is_added_and_the_latest_counts(mill, api, member):
    about = {"customer": mill.pk, "distributor": org("EVNSPC").pk, "document": "Letter"}
    assert "November 2026" in api("EVNSPC").send("post", "listings/declare/", {**about, "year": 2025, "kwh": "1"}).text
    assert (
        "not in your review"
        in api("EVNNPC").send("post", "listings/declare/", {**about, "year": 2026, "kwh": "1"}).text
    )
    api("EVNSPC").post("listings/declare/", **about, year=2026, kwh="1")
    page = f"/threshold/2026/declare/?customer={mill.pk}&distributor={about['distributor']}"
    member("EVNSPC").post(page, {"kwh": "2399472", "document": "Letter"})
    [standing] = standings(org("EVNSPC"), 2026)
    assert (standing.total_wh, standing.verdict) == (2_400_000_000, "passes")


def test_the_yearly_forms_move_from_january_to_december(mill):
    assert due("NSMO", 2026, "year", "december") == [
        ("year", "2025-01", "2026-01-29"),
        ("december", "2025-01", "2026-12-14"),
    ]
    assert due("NSMO", 2027, "year", "december") == [("december", "2026-01", "2027-12-14")]
    assert due("MILL", 2027, "wire-year", "wire-december") == [("wire-december", "2026-01", "2027-12-14")]
    recipients = [Report(org(code), "wire-december", Month(2025, 1)).recipients for code in ("MILL", "EVNSPC")]
    assert [[str(one) for one in each] for each in recipients] == [
        ["The provincial People's Committee"],
        ["The Ministry of Industry and Trade"],
    ]


def test_form_1a_is_first_due_for_june_2026(mill, member):
    assert due("EVNSPC", 2026, "wire-month")[0] == ("wire-month", "2026-06", "2026-07-19")
    assert due("EVNNPC", 2026, "wire-month") == []
    pages = [member("EVNSPC").get(f"/reports/wire-month/2026-{month}/") for month in ("05", "06")]
    assert [page.status_code for page in pages] == [404, 200]


@pytest.mark.parametrize(("signed", "count"), [("2026-06-15", 2), ("2026-06-16", 3)])
def test_form_01_also_goes_to_the_distributor_if_it_is_due_on_26_june(wired, signed, count):
    wired.agree(signed, None, **SUPPLY)
    assert len(Report(org("SHOP"), "wire-start", Month(2026, 6)).recipients) == count


def test_form_1a_and_form_02_give_the_distributor_energy_and_cost(wired, dppa, api, member):
    wire = wired.agree("2026-08-04", "2026-08-04", **SUPPLY)
    wired.read("2026-08-04", W=10)
    dppa("run", *MONTH), dppa("issue", *MONTH)
    assert "No connection voltage is recorded" in member("EVNSPC").get("/reports/wire-month/2026-08/").text
    wired.seller.post(f"wires/{wire['id']}/complete/", voltage_kv="22")
    found = tables("EVNSPC", "wire-month", "2026-08")
    assert (found["Energy"][-1][1], found["Purchases"][-1][1:], found["Rooftop solar"][0][1]) == (
        480,
        (480_000, 38_400, 518_400),
        22,
    )
    assert tables("EVNNPC", "wire-month", "2026-08")["Energy"] == []
    yearly = tables("EVNSPC", "wire-december", "2025-01")
    assert (yearly["2025 Energy"], yearly["2026 Energy"][-1][1]) == ([], 480)
    for kind in ("word", "excel"):
        assert member("EVNSPC").get(f"/reports/wire-december/2025-01/?{kind}").status_code == 200


def test_a_zone_retailer_reports_its_own_purchases_from_june_2026(world, dppa, case, member):
    sites = TABLES["sites"].replace("manufacturing", "zone_retailer")
    dppa("load", case(**TABLES | {"sites": sites}))
    dppa("run", *MONTH), dppa("issue", *MONTH)
    assert due("MILL", 2026, "month", "december") == [
        ("month", "2026-08", "2026-09-19"),
        ("december", "2025-01", "2026-12-14"),
    ]
    assert tables("MILL", "month", "2026-08")["Purchases"][-1][1] == 9600
    assert tables("PARK", "month", "2026-08")["Purchases"] == []
    assert [member("MILL").get(f"/reports/month/2026-{month}/").status_code for month in ("05", "06")] == [404, 200]


def test_november_2026s_loss_report_has_both_years(world):
    assert list(tables("EVNSPC", "losses", "2024-01")) == ["Loss rates"]
    assert list(tables("EVNSPC", "losses", "2025-01")) == ["Loss rates of 2024", "Loss rates of 2025"]


def test_a_wire_under_a_power_company_counts_with_the_site_under_its_corporation(mill, wired):
    company = Organisation.objects.create(code="PC1", name="PC", kind="distributor", parent=org("EVNSPC"))
    wired.agree(
        "2026-01-01", None, **SUPPLY | {"tax_code": "9900000016", "distributor": company.pk, "meter_code": "W9"}
    )
    wired.read("2026-10-01", W9=100)
    assert totals(2026) == [528 + 4800]


def test_a_zone_supply_counts_before_its_retailers_site_takes_part(mill, world, wired):
    terms = {"tax_code": mill.tax_code, "meter_code": "T", "fee": 1, "monthly_kwh": 1, "start": date(2026, 7, 1)}
    answer_authorisation(ask_authorisation(world.zone, **terms), mill.users.create(username="m"), agree=True)
    wired.read("2026-07-02", T=100)
    assert totals(2026) == [528 + 4800]
    world.advance("live", world.draft(world.zone, purpose="zone_retailer", zone_kind="economic"))
    assert totals(2026) == [528 + 4800]


def test_a_zone_retailers_test_counts_the_surplus_that_it_buys(wired, dppa, case):
    sites = (
        "code,name,distributor,purpose,voltage_kv,meters,from,tax_code\n"
        "MILL,Mill,EVNSPC,zone_retailer,22,L1,2024-01-01,9900000016"
    )
    empty = {"plants": "code,name,technology,capacity_mw,meters", "contracts": TABLES["contracts"].splitlines()[0]}
    dppa("load", case(**empty, sites=sites, readings=readings("2026-10-01", L1=1), rates=None))
    wired.agree("2026-07-01", None, sale="surplus_zone", tax_code="9900000016", price="900")
    wired.read("2026-10-01", W=10)
    assert totals(2026) == [48 + 480]


def test_a_listing_goes_when_declared_purchases_meet_the_threshold(mill, world):
    Listing.objects.create(year=2026, customer=mill, distributor=org("EVNSPC"), average_wh=44_000)
    declare_purchases(2026, mill.pk, org("EVNSPC").pk, world.distributor, kwh=3_000_000, document="1")
    assert not Listing.objects.exists()


@pytest.mark.parametrize(("month", "names_province"), [("2026-05", True), ("2026-06", False)])
def test_a_distributors_report_goes_to_the_ministry_alone(world, month, names_province):
    letter = docx.Document(Report(org("EVNSPC"), "month", Month.parse(month)).word())
    assert any(PROVINCE.render("vi") in line.text for line in letter.paragraphs) == names_province


def test_a_distributor_with_a_wire_alone_is_reminded_of_wires_alone(wired):
    wired.agree("2026-08-04", None, **SUPPLY)
    remind_of_duties(date(2026, 9, 15))
    assert [task.topic.split()[2] for task in Task.objects.filter(organisation=org("EVNSPC"))] == ["wire-month"]


def test_a_zone_retailers_form_01_runs_from_its_first_signing_that_is_owed_one(wired):
    terms = SUPPLY | {"tax_code": org("PARK").tax_code}
    wired.agree("2026-07-01", None, **terms, signed_on="2026-06-10")
    wired.agree("2026-07-01", None, **terms, signed_on="2026-06-29", meter_code="W2")
    assert due("PARK", 2026, "wire-start") == [("wire-start", "2026-06", "2026-07-09")]
