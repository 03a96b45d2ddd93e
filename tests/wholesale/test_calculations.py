"""Each calculation gives one result, whether by command, page or API."""

import csv
import io
import re
import zipfile
from base64 import b64decode

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.wholesale.calculations import CALCULATIONS


def example(client, name):
    archive = zipfile.ZipFile(io.BytesIO(client.get(f"/market/{name}/example/").content))
    return {file.removesuffix(".csv"): SimpleUploadedFile(file, archive.read(file)) for file in archive.namelist()}


def attached(page):
    return b64decode(re.search(r'base64,([^"]+)', page.text)[1])


@pytest.mark.parametrize("name", CALCULATIONS)
def test_the_api_gives_what_the_command_prints(name, dppa, loaded, member, api, tmp_path):
    out = ["--out", tmp_path / "out"] if name == "market-statements" else []
    outcome = dppa(name, tmp_path / "example", "--example", *out)
    answer = api("MILL").post(f"market/{name}/", **example(member("MILL"), name))
    rows = [[cell or "" for cell in row] for row in answer["rows"]]
    assert rows and [answer["columns"], *rows] == list(csv.reader(io.StringIO(outcome.out)))
    assert zipfile.is_zipfile(io.BytesIO(b64decode(answer["file"])))
    assert "exists already" in dppa(name, tmp_path / "example", "--example", *out).err


def test_a_schedule_from_the_page_can_be_uploaded_as_it_is(loaded, member, dppa, tmp_path):
    customer = member("MILL")
    book = attached(customer.post("/market/spread/", example(customer, "spread")))
    # 744,000 kWh over 31 days, with 24 half-hours of weight 3 and 24 of weight 1.
    assert {row[2] for row in list(openpyxl.load_workbook(io.BytesIO(book)).active.values)[1:]} == {250, 750}
    (tmp_path / "spread.xlsx").write_bytes(book)
    assert "1,488" in dppa("upload", tmp_path / "spread.xlsx", "--kind", "schedules").out


def test_the_page_names_a_fault_and_shows_no_result(loaded, member):
    customer = member("MILL")
    files = example(customer, "spread") | {"totals": SimpleUploadedFile("t.csv", b"contract,month,kwh\n<b>,2025-08,1")}
    page = customer.post("/market/spread/", files).text
    assert "&lt;b&gt;" in page and "there is no row for" in page and "base64" not in page
