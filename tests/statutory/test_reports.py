import io
from datetime import date

import docx
import openpyxl
import pytest

from billing.models import Document
from billing.reports.catalogue import FORMS
from billing.reports.duties import duties, remind_of_duties
from contracts.models import Listing, Task
from dppa.accounts.models import Mail, Organisation, User
from tests.cases import LEVELS, readings
from tests.registration.world import pdf
from tests.statutory.wires import SUPPLY

JULY = ("--month", "2025-07")
AUTHORS = {"customer": "MILL", "distributor": "EVNSPC", "operator": "NSMO", "evn": "EVN"}


@pytest.fixture
def issued(loaded, dppa, case):
    """July, and then an adjustment: MILL used 310 kWh a half-hour, not 300."""
    dppa("run", *JULY), dppa("issue", *JULY)
    dppa("load", case(readings=readings(**{**LEVELS, "L1": 310})))
    dppa("run", *JULY), dppa("issue", *JULY)


@pytest.fixture
def tables(api):
    def read(code, form, period):
        answer = api(code).send("get", f"reports/excel/?form={form}&period={period}")
        return [list(sheet.values)[1:] for sheet in openpyxl.load_workbook(io.BytesIO(answer.content))]

    return read


def words(content):
    document = docx.Document(io.BytesIO(content))
    cells = [cell for table in document.tables for row in table.rows for cell in row.cells]
    return "\n".join(part.text for part in (*document.paragraphs, *cells))


def billed(**which):
    return sum(document.total for document in Document.objects.filter(**which))


@pytest.mark.parametrize(("form", "period"), [("month", "2025-07"), ("year", "2025-01")])
def test_each_authors_totals_are_the_documents_with_their_adjustments(issued, tables, form, period):
    [_, total] = tables("EVNSPC", form, period)[-1]
    # 9,600 kWh × (1,250 + 360.14 + 163.2) at the market, and 48 × 110 kWh at retail.
    assert total[1:4] == (9600, 17_024_064, 5280)
    assert total[2] + sum(total[4:]) == billed(party="MILL")
    assert tables("NSMO", form, period)[-1][-1][1:] == (144_000, billed(kind="spot"))


def test_evn_gets_sums_by_corporation_and_no_customers_figures(issued, tables, settings, member):
    assert member("EVN").get("/reports/quarter/2025-07/").status_code == 404
    assert "Cotton mill" not in str(tables("EVN", "year", "2025-01"))
    settings.DPPA_RULES = "draft-2025"
    for form, period in (("year", "2025-01"), ("quarter", "2025-07")):
        *corporations, total = tables("EVN", form, period)[-1]
        assert (len(corporations), total[2] + sum(total[4:])) == (2, billed(kind="bill"))


def test_the_monthly_publication_has_energy_and_each_half_hours_share(issued, tables):
    _, plants, customers, half_hours = tables("NSMO", "participants", "2025-07")
    assert (plants[-1][1], customers[1]) == (144_000, ("Cotton mill (MILL)", 14_880, 9600))
    assert (half_hours[0][1:], len(half_hours)) == ((800, 200), 1488)
    assert sum(row[-1] for row in tables("EVNSPC", "invoices", "2025-07")[-1]) == billed(party="MILL")


def test_an_incomplete_period_says_what_is_not_issued(loaded, dppa, case, member):
    clerk = member("EVNSPC")
    assert "not yet issued (MILL)" in clerk.get("/reports/month/2025-07/").text
    assert "not yet issued (2)" in member("EVN").get("/reports/year/2025-01/").text
    assert "Generators: 2, with 2 plants." in member("NSMO").get("/reports/month/2025-07/").text
    dppa("run", *JULY), dppa("issue", *JULY)
    assert "incomplete" not in clerk.get("/reports/month/2025-07/").text
    dppa("load", case(readings=readings(**{**LEVELS, "L1": 310})))
    assert "an adjustment is not yet issued (MILL)" in clerk.get("/reports/month/2025-07/").text
    dppa("run", *JULY)
    assert "chưa phát hành chứng từ điều chỉnh (MILL)" in words(clerk.get("/reports/month/2025-07/?word").content)


def test_a_private_wire_customer_reports_its_contract_and_its_year(wired, dppa, tables, member):
    wired.agree("2025-07-01", "2025-08-01", **SUPPLY)
    wired.read("2025-07-01", W=[10] * 1488)
    dppa("run", *JULY), dppa("issue", *JULY)
    start = words(member("SHOP").get("/reports/wire-start/2025-07/?word").content)
    assert all(text in start for text in ("Mẫu số 01", "Roofer", "5.000 kWh", "1.000 đồng/kWh"))
    cover, _, energy, cost = tables("SHOP", "wire-year", "2025-01")
    assert (energy[-1][1], cost[-1][1:], "08/2025" in cover[1][0]) == (14_880, (14_880_000, 1_190_400, billed()), True)
    assert duties(Organisation.objects.get(code="NSMO"), 2025, date(2026, 1, 1)) == []
    shop = Organisation.objects.get(code="SHOP")
    found = [(due.report.key, due.last_day) for year in (2025, 2026, 2027) for due in duties(shop, year, date.min)]
    assert found == [
        ("wire-start", date(2025, 7, 11)),
        ("wire-year", date(2026, 1, 29)),
        ("wire-december", date(2026, 12, 14)),
    ]


def test_the_yearly_notices(loaded, api, tables):
    mill, south = (Organisation.objects.get(code=code) for code in ("MILL", "EVNSPC"))
    Listing.objects.create(year=2025, customer=mill, distributor=south, average_wh=5000)
    assert [
        len(tables(*asked, "2025-01")[1])
        for asked in (("EVNSPC", "listed"), ("EVNNPC", "listed"), ("NSMO", "listed-nationally"), ("NSMO", "suspended"))
    ] == [1, 0, 1, 0]
    api("EVNSPC").post("loss-rates/", year=2024, hv_percent="1.5", hv_kwh="7", mv_percent="2.5", mv_kwh="9")
    assert [row[1:] for row in tables("EVNSPC", "losses", "2024-01")[1]] == [(1.5, 7), (2.5, 9)]
    assert [row[2] for row in tables("EVN", "rates", "2025-01")[1]] == [1.25, 1.25, 360.14, 163.2]
    assert {363.47, 360.14, -148.33} <= {row[2] for row in tables("EVN", "charges", "2025-01")[1]}
    assert [row[1:] for row in tables("NSMO", "prices", "2025-01")[2]] == [(1000, 1000)] * 48


@pytest.mark.slow
def test_every_report_opens_as_a_page_and_in_word(issued, member, settings):
    Organisation.objects.create(code="PARK", name="Park", kind="zone_retailer")
    for key, form in FORMS.items():
        settings.DPPA_RULES, year = ("decree-57", 2027) if form.is_new else ("draft-2025", 2025)
        for kind in form.authors:
            author, path = (
                member(AUTHORS.get(kind, "PARK")),
                f"/reports/{key}/{year}-{'01' if form.months == 12 else '07'}/",
            )
            assert author.get(path).status_code == 200
            assert "Độc lập - Tự do - Hạnh phúc" in words(author.get(path + "?word").content)


def test_a_sent_report_is_kept_as_it_was(issued, member, api):
    clerk, path = member("EVNSPC"), "/reports/month/2025-07/"
    clerk.post(path, {"difficulties": "<b>Mưa</b>\x0b {lũ}"}), clerk.post(path + "send/")
    clerk.post(path, {"difficulties": "Nắng"}), clerk.post(path + "send/", {"signed": pdf()})
    first, second = (clerk.get(f"/reports/sent/{sent['id']}/").content for sent in api("EVNSPC").get("sent-reports/"))
    assert ("<b>Mưa</b>" in words(first), "Nắng" in words(first), second[:4]) == (True, False, b"%PDF")


def test_due_dates_and_one_reminder_a_week_before(issued, member):
    south = Organisation.objects.get(code="EVNSPC")
    User.objects.create(username="reader", email="a@example.invalid", organisation=south)
    found = {(due.report.key, str(due.report.period)): due for due in duties(south, 2025, date(2025, 8, 13))}
    wanted = [("invoices", "2025-07"), ("month", "2025-07"), ("listed", "2025-01"), ("losses", "2024-01")]
    assert [(str(found[key].last_day), found[key].state) for key in wanted] == [
        ("2025-08-06", "overdue"),
        ("2025-08-19", "soon"),
        ("2025-11-09", "later"),
        ("2025-11-14", "later"),
    ]
    assert ("month", "2025-06") not in found
    for day in (12, 13, 14):
        remind_of_duties(date(2025, 8, day))
        assert (
            Mail.objects.count()
            == Task.objects.filter(organisation=south).exclude(topic__startswith="undelivered").count()
            == (day > 12)
        )
    member("EVNSPC").post("/reports/month/2025-07/send/")
    assert not Task.objects.filter(organisation=south).exclude(topic__startswith="undelivered").exists()
