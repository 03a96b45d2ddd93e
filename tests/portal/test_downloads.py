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
from tests.amendment import months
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
    cycle(dppa, ROOT / folder, month, "--rules", rules)
    recalculate_all(tmp_path)


@pytest.mark.office
def test_so_do_those_of_wires_and_of_a_month_with_suspensions(db, dppa, case, tmp_path):
    wires = (
        "code,seller,buyer,sale,number,signed_on,name,source,region,distributor,meter,output_meter,"
        "price,offpeak_price,peak_price,higher_cap_from,from,to\n"
        "R1,Roofer,Shop,supply,1,2026-01-01,Roof,rooftop,south,EVNSPC,W1,,1900.5,1200,3000,,2026-08-01,2026-08-02\n"
        "R2,Roofer,,surplus_evn,2,2026-01-01,Roof,rooftop,south,EVNSPC,W2,OUT,,,,2026-08-02,2026-06-01,2026-08-02"
    )
    meters = readings("2026-08-01", W1=["10.007"] * 96, W2=["30.003"] * 96, OUT=["100.001"] * 96)
    tables = {"wires": wires, "readings": months.TABLES["readings"] + meters.removeprefix("meter,start,kwh")}
    suspensions = f"{months.HALTED}\nSUN,2026-08-02,2026-08-02,"
    cycle(dppa, case(**months.TABLES | tables, suspensions=suspensions), "2026-08")
    assert Document.objects.count() == 5
    recalculate_all(tmp_path)


def recalculate_all(tmp_path):
    office = shutil.which("soffice") or pytest.skip("LibreOffice is not installed")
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
        expected = [row.amount for row in rows_of(document.result)]
        assert calculated[: len(expected)] == expected  # Any cautions follow the rows.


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
