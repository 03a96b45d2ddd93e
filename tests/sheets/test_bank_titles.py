"""What stands around a statement's table is never taken for a row, a heading or a sum that it is not."""

import pytest

from dppa.language.messages import InputError
from dppa.sheets.sources import SourceFile
from tests.sheets.test_bank_layouts import credits_in

HEADINGS = "Ngày giao dịch,Số tham chiếu,Ghi nợ,Ghi có,Số dư,Mô tả"
TABLE = [HEADINGS, "16/08/2025,FT1,0,500.000,1.500.000,tien dien", "17/08/2025,FT2,200.000,0,1.300.000,phi"]
NUMBERED = ["STT,Ngày giao dịch,Ghi nợ,Ghi có,Nội dung", "1,16/08/2025,,500.000,tien dien"]
ONE_CREDIT = {
    "currency over a row number": ["Loại tiền: VND", *NUMBERED],
    "currency over a reference": [
        "Loại tiền:,VND",
        "",
        "Số tham chiếu,Ngày hiệu lực,Ghi nợ,Ghi có,Số dư,Mô tả",
        "FT1,16/08/2025,0,500.000,1.500.000,tien dien",
    ],
    "currency over debits": ["Khách hàng: A,,Loại tiền: VND", "", *TABLE],
    "currency over balances": ["Khách hàng: A,,,,Loại tiền: VND", "", *TABLE],
    "a dated total": [*TABLE, "31/08/2025,,200.000,500.000,,Cộng phát sinh"],
    "translations after a line break": [
        '"Ngày giao dịch\nTransaction date","Số tiền ghi nợ\nDebit","Số tiền ghi có\nCredit","Nội dung\nContent"',
        "16/08/2025,,500.000,a",
    ],
    "a dated footer": [*TABLE, "01/09/2025 10:00,,,Trang 1/1,,Ngan hang Vi du"],
    "both balances on one line": ["Số dư đầu kỳ,1.000.000,Số dư cuối kỳ,1.300.000", *TABLE],
    "balances in two languages": [
        "Số dư đầu kỳ/Opening balance: 1.000.000 VND",
        *TABLE,
        "Số dư cuối kỳ/Closing balance: 1.300.000 VND",
    ],
    "a count of rows": [*TABLE, "Tổng số giao dịch:,,1,1,,"],
    "titles on each page": [*TABLE[:2], "Trang 1/2", "Loại tiền: VND", HEADINGS, TABLE[2]],
}
REFUSED = {
    "the last day's row is missing": (
        [
            HEADINGS,
            ",,,,1.000.000,Số dư đầu ngày",
            TABLE[1],
            ",,,,1.500.000,Số dư cuối ngày",
            ",,,,1.500.000,Số dư đầu ngày",
            ",,,,1.900.000,Số dư cuối ngày",
        ],
        "400,000",
    ),
    "a day's balance hides no period's": (
        [
            "Ngày giao dịch,Ghi nợ,Ghi có,Mô tả",
            "Số dư đầu kỳ: 1.000.000",
            "16/08/2025,0,500.000,a",
            "Số dư cuối ngày: 1.500.000",
            "Số dư cuối kỳ: 1.900.000",
        ],
        "400,000",
    ),
    "a wrong total": ([*TABLE, ",Tổng số,200.000,900.000,,"], "400,000"),
    "dollars over a row number": (["Loại tiền: USD", *NUMBERED], "USD"),
    "dollars over empty debits": (["Khách hàng: A,,Loại tiền: USD", *NUMBERED], "USD"),
    "dollars beside their label": (["Khách hàng: A,,Loại tiền:,USD", *NUMBERED], "USD"),
}


def amounts_in(lines):
    return [amount for _, amount in credits_in(SourceFile("a.csv", "\n".join(lines).encode()))]


@pytest.mark.parametrize("layout", ONE_CREDIT)
def test_only_the_credit_is_read(layout):
    assert amounts_in(ONE_CREDIT[layout]) == [500_000]


@pytest.mark.parametrize("heading", ["+/-", "Thay đổi", "Thay đổi Change", '"Thay đổi\nChange"'])
def test_a_statement_of_debits_alone_has_no_credit(heading):
    assert amounts_in([f"Ngày giao dịch,{heading},Số tiền,Nội dung", "16/08/2025,-,500.000,Hoan tien"]) == []


@pytest.mark.parametrize("layout", REFUSED)
def test_a_title_that_contradicts_the_table_refuses_it(layout):
    lines, problem = REFUSED[layout]
    with pytest.raises(InputError, match=problem):
        amounts_in(lines)
