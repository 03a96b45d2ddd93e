"""One made-up month of one account, as banks lay it out."""

import csv
import io
from datetime import date, datetime
from itertools import accumulate

import openpyxl
import pytest

from dppa.language.messages import InputError
from dppa.sheets.bank.cells import dong_in
from dppa.sheets.bank.statements import read_statements
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.options import Options, Report
from dppa.sheets.sources import SourceFile
from tests.cases import SHARED, needs_shared

OPENING = 9_000_000
MOVES = [(3, 1_500_000), (3, 1_500_000), (14, -220_000), (20, 3_000), (28, -45_000_000), (29, 2_000_000_000)]
BALANCES = list(accumulate((amount for _, amount in MOVES), initial=OPENING))[1:]
CREDITS = [(date(2025, 8, day), amount) for day, amount in MOVES if amount > 0]
IN, OUT = 2_003_003_000, 45_220_000
FIELD = SHARED / "field-files" / "bank"


def dotted(amount):
    return f"{amount:,}".replace(",", ".")


def rows(layout):
    return [layout(f"{day:02}/08/2025", amount, left) for (day, amount), left in zip(MOVES, BALANCES, strict=True)]


def two_sides(day, amount, balance, shown=int, empty=None):
    return [day, shown(-amount) if amount < 0 else empty, shown(amount) if amount > 0 else empty, shown(balance), "TT"]


HEADINGS = ["Ngày giao dịch", "Ghi nợ", "Ghi có", "Số dư", "Nội dung"]
PLAIN = [HEADINGS, *rows(two_sides)]
LAYOUTS = {
    "two sides": PLAIN,
    "newest first": [HEADINGS, *rows(two_sides)[::-1]],
    "dots and zeros": [HEADINGS, *rows(lambda *row: two_sides(*row, dotted, "0"))],
    "cents and dashes": [HEADINGS, *rows(lambda *row: two_sides(*row, lambda amount: f"{amount:,.2f}", "-"))],
    "debits below 0": [HEADINGS, *rows(lambda day, n, left: [day, min(n, 0), max(n, 0), left, "TT"])],
    "titles and totals": [
        ["SAO KÊ TÀI KHOẢN"],
        ["Số tài khoản:", "0012 345 678", None, "Loại tiền:", "VND"],
        ["Số dư đầu kỳ:", dotted(OPENING)],
        *PLAIN,
        ["Tổng cộng", OUT, IN],
        ["Số dư cuối kỳ", None, None, BALANCES[-1]],
        ["In ngày 01/09/2025"],
    ],
    "opening row in the table": [HEADINGS, ["01/08/2025", None, None, OPENING, "Số dư đầu kỳ"], *rows(two_sides)],
    "two languages in two rows": [HEADINGS, ["Date", "Debit", "Credit", "Balance", "Details"], *rows(two_sides)],
    "two languages in a cell": [
        ["Ngày GD/ Txn date", "Nợ/Debit", "Có/Credit", "Số dư (Balance)", "Diễn giải\nRemarks"],
        *rows(two_sides),
    ],
    "amount over its two sides": [
        ["Ngày", "Số tiền", None, "Số dư", "Nội dung"],
        [None, "Nợ", "Có"],
        *rows(two_sides),
    ],
    "headings on every page": [*PLAIN[:4], ["Trang 1/2"], HEADINGS, *PLAIN[4:]],
    "signed": [["Ngày", "Số tiền", "Nội dung"], *rows(lambda day, n, _: [day, f"{n:+,}", "TT"])],
    "brackets": [["Date", "Amount", "Details"], *rows(lambda day, n, _: [day, n if n > 0 else f"({-n:,})", "TT"])],
    "CR and DR": [["Date", "Amount", "Memo"], *rows(lambda day, n, _: [day, f"{abs(n)} {'DC'[n > 0]}R", "TT"])],
    "sign column": [
        ["Ngày", "Thay đổi", "Số tiền", "Mô tả"],
        *rows(lambda day, n, _: [f"{day} 09:15:00", "-+"[n > 0], abs(n), "TT"]),
    ],
    "unnamed sign column": [
        ["Ngày", "Số tiền", "Loại", "Mô tả"],
        *rows(lambda day, n, _: [day, abs(n), "DC"[n > 0], "TT"]),
    ],
    "date and reference in a cell": [
        ["Ngày/Số CT", *HEADINGS[1:]],
        *rows(lambda day, *rest: two_sides(f"{day} / 5221-7", *rest)),
    ],
}


def as_csv(table):
    text = io.StringIO()
    csv.writer(text).writerows(table)
    return SourceFile("bank.csv", text.getvalue().encode())


def as_xlsx(*sheets):
    book = openpyxl.Workbook(write_only=True)
    for table in sheets:
        sheet = book.create_sheet()
        for row in table:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return SourceFile("bank.xlsx", content.getvalue())


def credits_in(file, report=None):
    statements = read_statements(file, Options(), report or Report(), COMMAND_LIMITS)
    return sorted((credit.day, credit.amount) for statement in statements for credit in statement.credits)


@pytest.mark.parametrize("written", [as_csv, as_xlsx])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_credits_and_no_debit(layout, written):
    assert credits_in(written(LAYOUTS[layout])) == CREDITS


def test_real_dates_and_a_second_page_on_its_own_sheet():
    dated = [[datetime.strptime(day, "%d/%m/%Y"), *rest] for day, *rest in rows(two_sides)]
    assert credits_in(as_xlsx([HEADINGS, *dated[:3]], [HEADINGS, *dated[3:], ["Tổng cộng", OUT, IN]])) == CREDITS


@pytest.mark.parametrize("layout", ["two sides", "newest first", "titles and totals", "opening row in the table"])
@pytest.mark.parametrize("day", ["14/08/2025", "20/08/2025"])
def test_a_missing_row_is_refused_with_its_place_and_amount(layout, day):
    missing = "220,000" if day.startswith("14") else "3,000"
    with pytest.raises(InputError, match=rf"row \d+: the balance is .* a difference of {missing}"):
        credits_in(as_csv([row for row in LAYOUTS[layout] if row[0] != day]))


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ([["Số dư đầu kỳ", OPENING], HEADINGS, *PLAIN[2:]], "row 3: the balance"),
        ([*PLAIN[:-1], ["Số dư cuối kỳ", None, None, BALANCES[-1]]], "row 7: the closing balance"),
        ([*PLAIN[:-1], ["Tổng cộng", OUT, IN]], "row 7: the total"),
        ([["Loại tiền", "USD"], *PLAIN], "in USD"),
        ([*PLAIN, ["30/08/2025", None, "12,5", None, "TT"]], "row 8: .* not a whole amount"),
        ([*LAYOUTS["sign column"], ["30/08/2025", "?", 5, "TT"]], "row 8: .* credit or a debit"),
        ([["Ngày", "Nội dung"], ["30/08/2025", "TT"]], "no column is headed credit"),
    ],
    ids=["first row", "last row", "total", "currency", "cents", "sign", "no amounts"],
)
def test_what_does_not_add_up_is_refused(table, problem):
    with pytest.raises(InputError, match=problem):
        credits_in(as_csv(table))


def test_amounts_with_no_sign_at_all_are_a_warning():
    report = Report()
    credits_in(as_csv([["Ngày", "Số tiền", "Nội dung"], ["20/08/2025", 5, "TT"]]), report)
    assert "no amount has a minus sign" in str(report.warnings[0])


@pytest.mark.parametrize(
    ("text", "amount"),
    [("1.500", 1500), ("1,500", 1500), ("1.500,00", 1500), ("1 500 đ", 1500), ("1,500-", -1500), ("1.5", None)],
)
def test_three_digits_after_either_mark_are_thousands(text, amount):
    assert dong_in(text) == amount


@needs_shared
def test_the_reference_statements(dppa):
    listed = list(csv.DictReader(io.StringIO((FIELD / "index.csv").read_text("utf-8"))))
    assert listed
    for row in listed:
        outcome = dppa("read-bank", FIELD / row["file"])
        if row["expected"]:
            expected = (FIELD / row["expected"]).read_text("utf-8-sig")
            assert list(csv.reader(io.StringIO(outcome.out))) == list(csv.reader(io.StringIO(expected)))
        else:
            assert (outcome.status, outcome.out, row["refusal_names"] in outcome.err) == (1, "", True)
