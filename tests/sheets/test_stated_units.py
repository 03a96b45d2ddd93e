"""A unit that stands apart from its figures, and titles that only look like one."""

import pytest

from dppa.language.messages import InputError
from dppa.sheets.bank.statements import read_statements
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.openings import read_openings
from dppa.sheets.options import Options, Report
from dppa.sheets.schedules import read_schedules
from dppa.sheets.sources import SourceFile, read_grids
from tests.sheets.days import KWH, day, lines, workbook
from tests.sheets.test_odd_layouts import K, prices_in


def file(content):
    return SourceFile("a", content.encode() if isinstance(content, str) else content)


def credits(content):
    [statement] = read_statements(file(content), Options(), Report(), COMMAND_LIMITS)
    return [credit.amount for credit in statement.credits]


@pytest.mark.parametrize(
    "title",
    [
        "ĐVT: 1.000 đồng/kWh",
        "Unit: USD/MWh",
        "Prices (VND/MWh)",
        "US cents per kWh",
        "Giá thị trường ng.đồng/kWh",
        "CNY/kWh",
        "ĐVT:,nghìn,đồng/kWh",
        '"USD/MWh, tỷ giá 25.000"',
        "Prices in thousands of VND",
    ],
)
def test_prices_under_a_title_in_another_unit_are_refused(title):
    with pytest.raises(InputError, match="names a unit"):
        prices_in(p=day(f"{title}\nstart,fmp,k", KWH, K))


@pytest.mark.parametrize(
    "content",
    [
        day("start,fmp,k,Đơn vị", KWH, K, ["USD/MWh"] * 48),
        lines(day("start,fmp,k", KWH, K), "Đơn vị tính: nghìn đồng"),
        lines(day("start,Loại,Giá (USD/MWh)", ["fmp"] * 48, KWH), day("", ["k"] * 48, K)),
    ],
    ids=["column", "footer", "heading of all prices"],
)
def test_so_are_those_whose_unit_stands_elsewhere(content):
    with pytest.raises(InputError, match="names a unit"):
        prices_in(p=content)


@pytest.mark.parametrize(
    "title",
    [
        "Công ty Đồng Nai",
        "Đơn vị: Công ty D&T",
        "Số 103 Đ. Lê Lợi",
        "giá trần 1.000 đồng/kWh",
        "ĐVT: đồng/kWh",
        "(50 MW)",
    ],
)
def test_an_innocent_title_is_no_unit(title):
    assert prices_in(p=day(f"{title}\nstart,fmp,k", KWH, K))[0][0][0] == KWH[0] * 10**8


def test_a_years_total_in_a_title_does_not_scale_a_schedule():
    def first_wh(title):
        grids = read_grids(file(f"{title}\ncontract,start,Sản lượng\nF,2026-03-17 00:00,5"), COMMAND_LIMITS)
        [series] = read_schedules(grids, Options(), Report(), COMMAND_LIMITS).wh["F"].values()
        return series.values[series.present].tolist()

    assert (first_wh("Tổng sản lượng năm: 120 MWh"), first_wh("Đơn vị: MWh")) == ([5000], [5_000_000])
    with pytest.raises(InputError, match="names a unit"):
        first_wh("Đơn vị: MW")


@pytest.mark.parametrize(
    "headings", ["ĐVT: triệu\n{}amount", "ĐVT: 1.000đ\n{}amount", "{}Số tiền (tỷ)", "{}amount\n,,,,(nghìn đồng)"]
)
def test_opening_balances_in_another_unit_are_refused(headings):
    content = lines(headings.format("site,number,date,due,"), "S,1,2026-01-20,2026-01-25,5")
    with pytest.raises(InputError, match="names a unit"):
        read_openings(read_grids(file(content), COMMAND_LIMITS), Options(), Report(), [])


@pytest.mark.parametrize("headings", ["ĐVT: nghìn đồng\nNgày,Ghi có,Nội dung", "Ngày,Ghi có (triệu đồng),Nội dung"])
def test_a_statement_in_another_unit_is_refused(headings):
    with pytest.raises(InputError, match="another unit than dong"):
        credits(lines(headings, "17/03/2026,5000,a"))


def test_transfers_that_share_merged_cells_all_count():
    rows = [["Ngày", "Ghi có", "Nội dung"], *(["17/03/2026", amount, "a"] for amount in (5000, 9000, 7000))]
    assert credits(workbook(rows, lambda sheet: [sheet.merge_cells(cells) for cells in ("A2:A3", "C2:C3")])) == [
        5000,
        9000,
        7000,
    ]
    rows[2] = ["=A2", 9000]
    with pytest.raises(InputError, match="A3 has a formula"):
        credits(workbook(rows))
