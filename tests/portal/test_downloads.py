import io
import shutil
import subprocess
from xml.etree import ElementTree

import openpyxl
import pytest

from billing.demo.registrations import fill_details
from billing.documents.annex import annex_xlsx
from billing.models import Document
from billing.statements import rows_of
from tests.cases import LEVELS, MILL_SUBTOTAL, MILL_TOTAL, ROOT, TABLES, day_of, readings

HOSTILE = "{=1+1} <&>"


def cycle(dppa, folder, month="2025-07", *options):
    for arguments in (("load", folder), ("run", "--month", month, *options), ("issue", "--month", month)):
        assert dppa(*arguments).status in (0, 3)


def amounts(content, **options):
    sheet = openpyxl.load_workbook(io.BytesIO(content), **options).worksheets[0]
    return [row[3] for row in sheet.iter_rows(min_row=4, values_only=True)]


@pytest.mark.office
@pytest.mark.parametrize(
    ("folder", "month", "rules"),
    [
        ("examples/july-2025", "2025-07", "decree-57"),
        ("tests/scenarios/two-changing-days", "2025-05", "draft-2025"),
        ("tests/scenarios/reactive-power", "2025-07", "decree-57"),
    ],
)
def test_the_annex_recalculates_to_the_document(db, dppa, tmp_path, folder, month, rules):
    office = shutil.which("soffice") or pytest.skip("LibreOffice is not installed")
    cycle(dppa, ROOT / folder, month, "--rules", rules)
    documents = list(Document.objects.all())
    for document in documents:
        # Saving it again drops the stored values, so that LibreOffice has to calculate.
        openpyxl.load_workbook(io.BytesIO(annex_xlsx(document, "vi"))).save(tmp_path / f"{document.pk}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([office, profile, *convert, *tmp_path.glob("*.xlsx")], check=True, capture_output=True)
    assert documents
    for document in documents:
        calculated = amounts((tmp_path / "out" / f"{document.pk}.xlsx").read_bytes(), data_only=True)
        assert calculated == [row.amount for row in rows_of(document.result)]


def test_spreadsheets_carry_their_values_and_keep_names_as_text(db, dppa, case, member):
    cycle(dppa, case(sites=TABLES["sites"].replace("Cotton mill", HOSTILE)))
    client = member("EVNSPC")
    annex = client.get(f"/documents/{Document.objects.get(party='MILL').pk}/annex/").content
    assert (amounts(annex, data_only=True)[-1], amounts(annex)[-1][0]) == (MILL_TOTAL, "=")
    [row] = openpyxl.load_workbook(io.BytesIO(client.get("/documents/2025-07.xlsx").content)).active.iter_rows(
        min_row=2
    )
    assert (row[5].value, row[5].data_type, row[-1].value) == (HOSTILE, "s", MILL_TOTAL)


def test_the_einvoice_needs_tax_details_and_a_series_and_adjustments_are_signed(db, dppa, case, member):
    def fetch(series="K26TAA"):
        url = f"/documents/{Document.objects.filter(party='MILL').last().pk}/xml/"
        return member("EVNSPC").get(url, {"series": series}, follow=True)

    sites = TABLES["sites"].replace("Cotton mill", HOSTILE)
    cycle(dppa, case(sites=sites))
    assert "needs the tax code and address" in fetch().text
    fill_details()
    assert "Enter the series" in fetch("").text
    invoice = ElementTree.fromstring(fetch().content)
    assert sum(int(line.text) for line in invoice.iterfind(".//HHDVu/ThTien")) == MILL_SUBTOTAL
    assert [invoice.findtext(f".//{path}") for path in ("NMua/Ten", "TgTTTBSo", "TSuat")] == [
        HOSTILE,
        str(MILL_TOTAL),
        "8%",
    ]
    cycle(dppa, case(sites=sites, readings=readings(**{**LEVELS, "L1": day_of(300, {0: 200})})))
    credit = ElementTree.fromstring(fetch().content)
    assert [credit.findtext(f".//{path}") for path in ("TCHDon", "HHDVu/ThTien", "TgTThue")] == [
        "2",
        "-119000",
        "-9520",
    ]
