"""One case, saved in other ways, gives the same bills."""

import csv
import re
import shutil
from datetime import date, datetime

import openpyxl
import pytest

from tests.cases import ROOT, SHARED, TABLES, needs_shared

CASES = [
    (ROOT / "examples" / "july-2025", "2025-07"),
    pytest.param(SHARED / "cases" / "real-2024-11", "2024-11", marks=needs_shared),
]


def tables(folder):
    return {path.stem: list(csv.reader(path.open(encoding="utf-8-sig"))) for path in folder.glob("*.csv")}


def typed(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*", text):
        return datetime.fromisoformat(text) if " " in text else date.fromisoformat(text)
    return float(text) if re.fullmatch(r"-?[\d.]+", text) else text or None


def vietnamese(text):
    value = typed(text)
    if isinstance(value, date):
        return value.strftime("%d/%m/%Y %H:%M" if isinstance(value, datetime) else "%d/%m/%Y")
    if isinstance(value, float):
        whole, _, part = text.partition(".")
        return re.sub(r"(?<=\d)(?=(\d{3})+$)", ".", whole) + (f",{part}" if part else "")
    return text


def as_workbook(folder, target):
    book = openpyxl.Workbook()
    book.active.append(["Some notes"])
    for name, rows in tables(folder).items():
        sheet = book.create_sheet(name.title())
        for row in rows:
            sheet.append([typed(cell) for cell in row])
    book.save(target / "case.xlsx")
    return target / "case.xlsx"


def in_vietnamese_formats(folder, target):
    for name, rows in tables(folder).items():
        with (target / f"{name}.csv").open("w", encoding="utf-16", newline="") as file:
            csv.writer(file, delimiter=";").writerows([vietnamese(cell) for cell in row] for row in rows)
    return target


def zipped(folder, target):
    return shutil.make_archive(target / "case", "zip", folder.parent, folder.name)


@pytest.mark.slow
@pytest.mark.parametrize("save", [as_workbook, in_vietnamese_formats, zipped])
@pytest.mark.parametrize(("folder", "month"), CASES, ids=["example", "real"])
def test_the_same_bills(folder, month, save, dppa, tmp_path):
    outcome = dppa("settle", save(folder, tmp_path), "--month", month, "--json")
    assert outcome.status == 0, outcome.err
    assert outcome.json == dppa("settle", folder, "--month", month, "--json").json


def test_the_template_filled_in_is_a_case(dppa, case, tmp_path):
    path = tmp_path / "case.xlsx"
    assert dppa("template", path, "--language", "vi").status == 0
    assert "exists" in dppa("template", path).err
    book = openpyxl.load_workbook(path)
    for name, text in TABLES.items():
        headings = [cell.value for cell in book[name][1]]
        for row in csv.DictReader(text.splitlines()):
            book[name].append([typed(row.get(heading, "")) for heading in headings])
    book["contracts"]["D2"].value, book["contracts"]["D2"].number_format = 0.25, "0%"
    book.save(path)
    outcome = dppa("settle", path, "--month", "2025-07", "--json")
    assert "Warning" not in outcome.err
    assert outcome.json == dppa("settle", case(), "--month", "2025-07", "--json").json


def test_vietnamese_headings_and_a_folder_of_daily_files(dppa, case):
    expected = dppa("settle", case(), "--month", "2025-07", "--json").json["bills"][1]
    folder = case(
        sites="Mã;Tên;Điện lực;Mục đích;Điện áp (kV);Điểm đo;Kênh;Từ ngày;Đến ngày\n"
        "MILL;Dệt;EVNSPC;Sản xuất;22;L1;kWhNhan;1/7/2025;1/7/2025",
        plants="code,name,technology,capacity_mw,meters,channel,to\nSUN,Sun,Điện mặt trời,30,G1,kWhGiao,2025-07-01",
        contracts="Mã hợp đồng;Nhà máy;Địa điểm;Tỷ lệ (%);Giá;Sản lượng\nF1;SUN;MILL;25%;1.234,5;matched",
        readings=None,
    )
    (folder / "readings").mkdir()
    for meter, given, taken in (("G1", 1000, 2), ("L1", 0, 300)):
        rows = [f"01-07-25,{name}" + f",{value}" * 48 for name, value in (("KwhGiao", given), ("KwhNhan", taken))]
        (folder / "readings" / f"01075{meter}.CSV").write_text("\n".join(rows))
    assert dppa("settle", folder, "--month", "2025-07", "--json").json["bills"] == [expected | {"owner": "Dệt"}]
