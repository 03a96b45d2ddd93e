"""Many sites from one workbook, finding a customer, and reaching it."""

import io
from datetime import date, timedelta
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from billing.chores import do_chores
from billing.documents.payment_terms import late_interest_percent
from billing.models import Workbook
from contracts import events
from contracts.models import Site, Task
from dppa.accounts.joining import may_invite
from dppa.accounts.models import Invitation, Mail, Organisation
from tests.history.months import BUYER, F1, F2, KILN, SELLER, SITES, mill, tables

FURTHER = "address,email,customer_code,payment_days,interest_percent"


def new_site(n, **changes):
    cells = {
        **{"code": f"S{n}", "name": f"Xưởng dệt {n}", "distributor": "EVNSPC", "purpose": "sản xuất", "kv": 22},
        **{"meters": f"M{n}", "owner": f"Công ty Đông Á {n}", "tax": "", "first": "2025-08-01", "last": ""},
        **{"address": f"Lô {n}", "email": f"kt{n}@example.invalid", "customer": f"PB{n:06}", "days": 20, "interest": 9},
    }
    return ",".join(map(str, (cells | changes).values()))


def bring(client, *rows, content=None):
    text = "\n".join([f"{SITES},{FURTHER}", *rows]).encode()
    file = SimpleUploadedFile("sites.xlsx" if content else "sites.csv", content or text)
    return client.post("/customers/workbooks/", {"file": file}, follow=True)


def store(client, *rows, **options):
    preview = bring(client, *rows, **options)
    assert preview.context["found"].problems == []
    return client.post(preview.request["PATH_INFO"], {"confirm": preview.context["found"].fingerprint})


def test_200_sites_come_in_with_one_preview_and_their_users_in_one_step(office):
    clerk = office.member("EVNSPC")
    rows = [new_site(n) for n in range(200)]
    assert (bring(clerk, *rows).context["found"].added, Site.objects.count()) == (200, 2)
    assert store(clerk, *rows).url == "/customers/invitations/"
    row = Site.objects.get(code="S7").rows.get()
    assert (row.start, row.payment_days, row.customer_code, row.owner.address) == (
        date(2025, 8, 1),
        20,
        "PB000007",
        "Lô 7",
    )

    for _ in range(2):
        clerk.post("/customers/invitations/", {"skip": row.owner_id})
    assert Invitation.objects.count() == 199
    assert Invitation.objects.get(email="kt8@example.invalid").organisation.name == "Công ty Đông Á 8"


def test_every_problem_shows_at_once_and_nothing_is_stored(office):
    rows = [
        new_site(0),
        new_site(1, kv="high"),
        new_site(2, email="nobody"),
        new_site(3, distributor="EVNNPC"),
        new_site(4, code="KILN"),
        new_site(5, meters="M0"),
        new_site(6, first=""),
        new_site(7, meters="L2"),
        mill(owner="Brick Co", first="2025-08-01") + ",,,,,",
    ]
    clerk = office.member("EVNSPC")
    preview = bring(clerk, *rows)
    problems = [str(problem) for problem in preview.context["found"].problems]
    assert sorted(int(problem.partition("row ")[2].partition(":")[0]) for problem in problems) == list(range(3, 11))
    assert "KILN" not in next(problem for problem in problems if "L2" in problem)
    clerk.post(preview.request["PATH_INFO"], {"confirm": preview.context["found"].fingerprint})
    assert Site.objects.count() == 2


def test_a_workbook_cannot_end_another_distributors_days(office):
    office.load(sites=(mill(last="2025-07-20"), mill(distributor="EVNHCMC", first="2025-07-21"), KILN))
    preview = bring(office.member("EVNSPC"), mill(first="2025-07-01", last="2025-07-25") + ",,,,,")
    assert ["MILL would change hands" in str(problem) for problem in preview.context["found"].problems] == [True]


def test_the_export_comes_back_unchanged_and_takes_a_correction(office):
    clerk = office.member("EVNSPC")
    store(clerk, new_site(1, name="=1+1"))
    office.record(events.NewVoltage(day=date(2025, 7, 16), voltage_kv=Decimal(110)))
    exported = clerk.get("/customers/workbooks/?export").content
    found = bring(clerk, content=exported).context["found"]
    assert (found.problems, list(found.changes)) == ([], [])

    book = openpyxl.load_workbook(io.BytesIO(exported))
    sheet = book["sites"]
    assert [(row[0].value, row[1].data_type) for row in sheet.iter_rows(min_row=2)] == [
        ("MILL", "s"),
        ("MILL", "s"),
        ("S1", "s"),
    ]
    sheet.cell(4, [cell.value for cell in sheet[1]].index("payment_days") + 1, 30)
    book.save(corrected := io.BytesIO())
    store(clerk, content=corrected.getvalue())
    assert (Site.objects.get(code="S1").rows.get().payment_days, Workbook.objects.count()) == (30, 0)


def test_a_cases_contacts_and_terms_reach_the_bill(office):
    contracts = f"code,plant,site,share_percent,price,quantity,from,to,payment_days\n{F1},5\n{F2},"
    rows = (mill() + ",Lô 1,kt@example.invalid,,20,7.3", KILN + ",,,,,")
    office.dppa("load", office.case(**tables(sites=rows, further=FURTHER) | {"contracts": contracts}))
    issued = {document.party: document for document in office.issue()}
    assert {party: (issued[party].due_on - issued[party].issued_on).days for party in ("MILL", "F1", "F2")} == {
        "MILL": 20,
        "F1": 5,
        "F2": 15,
    }
    assert (late_interest_percent(issued["MILL"]), issued["MILL"].parties["recipient"]["address"]) == (
        Decimal("7.3"),
        "Lô 1",
    )
    assert sorted(Mail.objects.values_list("topic", "to")) == [
        (f"document {issued[party].pk}", "kt@example.invalid") for party in ("MILL", "F1")
    ]


def test_a_bill_that_reached_nobody_is_a_task_until_it_is_sent(office):
    issued = {document.party: document for document in office.issue()}
    tasks = Task.objects.filter(topic__startswith="undelivered", organisation__code="EVNSPC")
    assert tasks.get().path == reverse("undelivered")
    clerk = office.member("EVNSPC")
    assert (tasks.count(), issued["MILL"].number in clerk.get("/documents/undelivered/").text) == (1, True)

    clerk.post(f"/customers/{issued['MILL'].recipient_id}/", {"email": "kt@example.invalid"})
    sent = Mail.objects.filter(topic__startswith="document")
    assert list(sent.values_list("topic", flat=True)) == [f"document {issued['MILL'].pk}"]  # never the forward's
    assert not tasks.exists()

    sent.update(sent_at=None, next_try=None, error="No such mailbox")
    for _ in range(2):
        do_chores(timezone.now() + timedelta(minutes=1))
    assert (tasks.count(), sent.count()) == (1, 1)
    clerk.post("/documents/undelivered/", {"document": issued["MILL"].pk})
    assert not tasks.exists()


@pytest.mark.parametrize("text", ["dong a 7", "ĐÔNG Á 7", "xuong det 7", "m7", "S7", "pb000007", SELLER])
def test_a_clerk_finds_its_own_customer_by_anything(office, api, text):
    store(office.member("EVNSPC"), new_site(7, tax=SELLER), new_site(8))
    found = office.member("EVNSPC").get("/customers/", {"q": text}).context["page"]
    assert [company.name for company in found] == ["Công ty Đông Á 7"]
    assert api("EVNNPC").get("customers/", q=text) == []


def test_a_record_shows_each_reader_its_own_days(office, api):
    office.record(events.NewVoltage(day=date(2025, 7, 10), voltage_kv=Decimal(35)))
    office.record(events.NewOwner(day=date(2025, 7, 16), tax_code=BUYER, company_name="Buyer Co"))
    office.record(events.NewVoltage(day=date(2025, 7, 20), voltage_kv=Decimal(110)))
    for code, voltages, days in (("MILL", [22, 35], ["16", "10"]), (BUYER, [35, 110], ["20", "16"])):
        company = Organisation.objects.get(code=code)
        [holding] = api(code).get(f"customers/{company.pk}/")["holdings"]
        assert [Decimal(row["voltage_kv"]) for row in holding["rows"]] == voltages
        assert [one["day"][-2:] for one in holding["timeline"]] == days
        assert "new owner Buyer Co" in office.member("EVNSPC").get(f"/customers/{company.pk}/").text


def test_a_distributor_cannot_take_over_anothers_customer_by_giving_it_a_site(office, api):
    store(office.member("EVNSPC"), new_site(1, owner="Brick Co"))
    company = Organisation.objects.get(code="KILN")
    assert not may_invite(office.user("EVNSPC"), company)
    assert api("EVNSPC").post("customers/invite/")["invited"] == 0
    api("EVNSPC").post(f"customers/{company.pk}/details/", tax_code=BUYER, address="Mine", refused=403)
