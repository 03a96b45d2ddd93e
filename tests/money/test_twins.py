"""One transfer that is reported twice counts once, and two that look alike count twice."""

import pytest
from django.urls import reverse

from billing.models import MoneyRequest, Receipt
from billing.money.bank_statements import import_receipts
from billing.money.positions import unallocated
from dppa.language.messages import InputError
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile
from tests.money.books import DUE, M, adjust, another, approved, bank, late, owed, pay
from tests.sheets.test_bank_layouts import as_xlsx


def test_an_entry_does_not_keep_a_strangers_equal_transfer(bill, clerk):
    bank(clerk, (late(1), 100 * M, "CONG TY KHAC chuyen tien", "FT00001"))
    pay(bill, clerk, 100 * M, late(4), "FT00002")
    bank(clerk, (late(4), 100 * M, bill.number, "FT00002"))
    assert owed(clerk)[0] == bill.total - 100 * M
    assert (unallocated(clerk.organisation, late(10)), Receipt.objects.waiting().count()) == (100 * M, 1)


def test_the_parts_of_an_imported_transfer_add_nothing(bill, clerk):
    second = another(bill, 50 * M)
    bank(clerk, (DUE, bill.total + 50 * M, f"{bill.number} {second.number}", "FT00001"))
    pay(bill, clerk, bill.total, DUE, "FT00001")
    pay(second, clerk, 50 * M, DUE, "FT00001")
    assert owed(clerk)[0] == 0


def test_a_quoted_reference_is_the_same_transfer_six_days_apart(bill, clerk):
    pay(bill, clerk, 100 * M, late(7), "FT25232000001")
    bank(clerk, (late(1), 100 * M, bill.number, "FT25232000001"))
    assert owed(clerk)[0] == bill.total - 100 * M


def test_the_quoted_row_ends_the_doubt_over_another(bill, clerk):
    pay(bill, clerk, 10 * M, late(4), "FT00002")
    assert bank(clerk, (late(1), 10 * M, bill.number, "FT00001")) == ["doubtful"]
    bank(clerk, (late(4), 10 * M, bill.number, "FT00002"))
    assert (owed(clerk)[0], Receipt.objects.waiting().count()) == (bill.total - 20 * M, 0)


def test_an_equal_payment_of_another_bill_is_its_own(bill, clerk):
    second = another(bill, bill.total)
    bank(clerk, (DUE, bill.total, bill.number, "FT00001"))
    pay(second, clerk, bill.total, late(3), "FT00002")
    assert owed(clerk)[0] == 0


def test_a_refund_on_its_recipients_statement_counts_once(bill, clerk, chief, customer, account):
    pay(bill, clerk, bill.total)
    adjust(bill, -100 * M)
    approved(MoneyRequest.Kind.REFUND, account, 40 * M, late(10), clerk, chief)
    bank(customer, (late(10), 40 * M, f"hoan tien {bill.number}", "FT9"))
    assert owed(clerk)[0] == -60 * M


def test_a_refund_that_its_recipient_has_recorded_is_refused(bill, clerk, chief, customer, account):
    pay(bill, clerk, bill.total)
    adjust(bill, -100 * M)
    pay(bill, customer, 40 * M, late(10))
    with pytest.raises(InputError, match="already recorded a refund"):
        approved(MoneyRequest.Kind.REFUND, account, 40 * M, late(10), clerk, chief)
    assert owed(clerk)[0] == -60 * M


@pytest.mark.parametrize(
    "title",
    ["Số tài khoản: {}", "STK: {}", "Account: {}", "TK: {}", "Số tài khoản: {} từ ngày 01/08/2025 đến ngày 31/08/2025"],
)
def test_equal_rows_of_two_bank_accounts_are_two(bill, clerk, title):
    for number in ("0071000111222", "19033344455566"):
        text = f"{title.format(number)}\nNgày giao dịch,Nội dung,Ghi có\n20/08/2025,{bill.number},100000000\n"
        import_receipts(SourceFile("a.csv", text.encode()), clerk.organisation, clerk, Options())
    assert owed(clerk)[0] == bill.total - 200 * M


def test_sheets_of_one_workbook_may_overlap(bill, clerk):
    sheet = [["Ngày giao dịch", "Số tham chiếu", "Nội dung", "Ghi có"], ["20/08/2025", "FT00001", bill.number, 10 * M]]
    import_receipts(as_xlsx(sheet, sheet), clerk.organisation, clerk, Options())
    assert owed(clerk)[0] == bill.total - 10 * M


def test_whoever_enters_a_doubtful_payment_is_told(bill, clerk, account, member):
    bank(clerk, (DUE, 500, "?", "FT1"), (DUE, 700, "?", "FT2"))
    client = member("EVNSPC")
    for path, amount in (
        (f"/documents/{bill.pk}/pay/", 500),
        (reverse("account-action", args=[account.pk, "receipt"]), 700),
    ):
        page = client.post(path, {"amount": amount, "paid_on": DUE, "reference": "r"}, follow=True)
        assert "counts once for now" in page.text
