import io
import zipfile
from datetime import date
from xml.etree import ElementTree

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.changes import drafting
from billing.documents.corrections import invoice_for
from billing.invoicing.numbers import import_numbers
from billing.models import Document, InvoiceNumber
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError
from dppa.sheets.options import Options, Report
from tests.databases import built_once
from tests.history.months import BUYER, JULY_BILL, KILN, SELLER, Office, mill
from tests.money.books import table

SITES = (mill(tax=SELLER), KILN)
ARCHIVE = "/money/e-invoices/2025-07/?archive"


@pytest.fixture
def office(db, dppa, case, member, clock):
    office = Office(dppa, case, member)

    def issue():
        office.load(sites=SITES)
        Organisation.objects.update(address="1 Made-up Road")
        Organisation.objects.filter(code="EVNSPC").update(tax_code="0000000031")
        office.issue()

    built_once("invoiced", issue)
    return office


@pytest.fixture
def original(office, api):
    api("EVNSPC").post("bookkeeping/", series="K25TAA")
    return Document.objects.get(party="MILL")


def give_numbers(office, *rows):
    return import_numbers(table("document,series,number,date", *rows), office.user("EVNSPC"), Options(), Report())


def number(office, document, given=17):
    give_numbers(office, (document.number, "1K25TAA", f"{given:07}", "2025-08-05"))


def archive(office):
    content = zipfile.ZipFile(io.BytesIO(office.member("EVNSPC").get(ARCHIVE).content))
    return {name: content.read(name) for name in content.namelist()}


def citation(office, document):
    invoice = ElementTree.fromstring(archive(office)[f"{document.number}.xml"])
    return {tag.tag: tag.text for tag in invoice.find(".//TTHDLQuan")}, int(invoice.findtext(".//TgTTTBSo"))


def corrected(office, **changes):
    office.load(sites=SITES, **changes)
    return next(document for document in office.issue() if document.party == "MILL")


def replaced(office, document, **details):
    Organisation.objects.filter(pk=document.recipient_id).update(**details)
    office.agree(drafting.of_replacement(document, office.user("EVNSPC"), reason="Wrong details"))
    return Document.objects.latest("pk")


def test_the_archive_needs_a_series(office):
    assert "Save the series" in office.member("EVNSPC").get(ARCHIVE, follow=True).text


def test_the_archives_list_is_filled_in_and_brought_back(office, original):
    files = archive(office)
    assert set(files) == {f"{original.number}.xml", "list.xlsx"}
    assert b"<KHHDon>K25TAA<" in files[f"{original.number}.xml"]
    book = openpyxl.load_workbook(io.BytesIO(files["list.xlsx"]))
    for column, value in zip("BCD", ("K25TAA", 4711, date(2025, 8, 5)), strict=True):
        book.active[f"{column}2"] = value
    filled = io.BytesIO()
    book.save(filled)
    clerk = office.member("EVNSPC")
    for count in (1, 0):
        sent = {"file": SimpleUploadedFile("list.xlsx", filled.getvalue())}
        assert f"recorded: {count}." in clerk.post("/money/e-invoices/2025-07/", sent, follow=True).text
    assert "4711" in office.member("MILL").get(f"/documents/{original.pk}/").text
    assert "is ready to go" in clerk.get(ARCHIVE, follow=True).text  # None is invoiced twice.


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (("TD-EVNNPC-2025-000001", "K25TAA", 2, "2025-08-05"), "none of your documents"),
        (("TD-EVNSPC-2025-000002", "K25TAA", 1, "2025-08-05"), "already that of"),
        (("TD-EVNSPC-2025-000001", "K25TAA", 2, "2025-08-05"), "given twice"),
        (("TD-EVNSPC-2025-000002", "25", 2, "2025-08-05"), "a series"),
        (("TD-EVNSPC-2025-000002", "K25TAA", 2, "2025-08-25"), "in the future"),
    ],
)
def test_one_wrong_number_stores_none(office, original, row, problem):
    corrected(office, meters={"L1": 310})
    with pytest.raises(InputError, match=f"row 3.*{problem}"):
        give_numbers(office, (original.number, "K25TAA", 1, "2025-08-05"), row)
    assert not InvoiceNumber.objects.exists()


def test_a_corrected_reading_waits_for_its_originals_number_and_cites_it(office, original, api):
    credit = corrected(office, meters={"L1": 290})
    assert f"{credit.number}.xml" not in archive(office)
    number(office, original)
    cited, total = citation(office, credit)
    assert list(cited.items())[:7] == [
        *[("TCHDon", "2"), ("LHDCLQuan", "1"), ("KHMSHDCLQuan", "1"), ("KHHDCLQuan", "K25TAA")],
        *[("SHDCLQuan", "17"), ("NLHDCLQuan", "2025-08-05"), ("LDDCTThe", "13")],
    ]
    assert cited["GChu"].startswith("Điều chỉnh cho hóa đơn Mẫu số 1 ký hiệu K25TAA số 17 ngày 05 tháng 08 năm 2025")
    assert total == credit.total < 0
    api("EVNSPC").post("e-invoices/reason/", document=credit.pk, reason=2)
    assert citation(office, credit)[0]["LDDCTThe"] == "2"
    api("EVNSPC").post("e-invoices/reason/", document=original.pk, reason=2, refused=422)


def test_a_final_service_rate_is_a_change_of_price(office, original):
    adjustment = corrected(office, rates="name,value\nkpp_mv,1.25\nkpp_hv,1.25\nservice,400")
    assert citation(office, adjustment)[0]["LDDCTThe"] == "1"


def test_an_original_from_july_2026_on_is_under_the_new_decree(office, original, clock):
    clock(date(2026, 7, 1))
    give_numbers(office, (original.number, "K26TAA", 1, "2026-07-01"))
    assert citation(office, corrected(office, meters={"L1": 310}))[0]["LHDCLQuan"] == "5"


def test_a_new_address_alone_keeps_the_invoice(office, original):
    number(office, original, 4711)
    replacement = replaced(office, original, address="2 Made-up Road")
    assert invoice_for(replacement).keeps == original
    page = office.member("EVNSPC").get(f"/documents/{replacement.pk}/").text
    assert "04/SS-HĐĐT" in page and "4711" in page


def test_a_new_tax_code_replaces_the_invoice_and_later_fixes_keep_that_method(office, original):
    number(office, original)
    replacement = replaced(office, original, tax_code=BUYER)
    cited, total = citation(office, replacement)
    assert (cited["TCHDon"], cited["LDDCTThe"], cited["GChu"][:12], total) == ("1", "13", "Thay thế cho", JULY_BILL)
    number(office, replacement, 18)
    office.load(sites=(mill(tax=BUYER), KILN), meters={"L1": 310})
    [adjustment] = office.issue()
    cited, total = citation(office, adjustment)
    assert (cited["TCHDon"], cited["SHDCLQuan"], total) == ("1", "18", JULY_BILL + adjustment.total)


def test_a_number_that_replaces_another_and_a_file_with_none_are_warnings(office, original):
    number(office, original)
    for given, warning in (("18", "had the e-invoice K25TAA 17"), ("", "No row has an invoice number")):
        report = Report()
        file = table("document,series,number,date", (original.number, "K25TAA", given, "2025-08-05"))
        import_numbers(file, office.user("EVNSPC"), Options(), report)
        assert warning in str(report.warnings[0])
