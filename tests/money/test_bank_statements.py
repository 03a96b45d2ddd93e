"""Each transfer counts once, however often and by whichever way it is entered."""

from datetime import date

import pytest

from billing.models import BankRow, BankStatement, Document, JournalEntry, Payment, Receipt
from billing.money.bank_statements import import_receipts, import_statement
from billing.money.clearing import settle_doubt
from billing.money.payments import record_payment, reverse_payment
from billing.money.positions import unallocated
from contracts.models import SiteRow, Task
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError
from dppa.sheets.options import Options
from tests.cases import MILL_TOTAL
from tests.money.books import (
    DUE,
    account_of,
    adjust,
    another,
    bank,
    late,
    open_with,
    pay,
    statement,
    still_open,
    table,
)


def imported(by, *rows):
    recorded, unmatched = import_statement(statement(*rows), by, Options())
    return recorded, [str(problem) for problem in unmatched]


def unknown(user):
    return unallocated(user.organisation, today())


def test_each_receipt_is_recorded_with_its_day_and_reference(bill, clerk):
    rows = [(DUE, 1, f"TT {bill.number}", "FT1"), (DUE, 7, f"{bill.number} " + "x" * 400, "FT2")]
    assert imported(clerk, *rows) == (2, [])
    first, second = Payment.objects.order_by("pk")
    assert (first.amount, first.paid_on, first.reference) == (1, DUE, f"FT1 TT {bill.number}")
    assert len(second.reference) == 300


def test_a_debit_a_zero_and_a_total_are_no_receipts(bill, clerk):
    rows = [(DUE, amount, bill.number, "") for amount in (0, "", "-", 5)]
    assert imported(clerk, *rows, ("Total", 5, "", ""), (DUE, -500, bill.number, "")) == (1, [])
    assert Payment.objects.get().amount == 5


@pytest.mark.parametrize("reference", ["", "FT1"])
def test_two_equal_transfers_on_one_day_are_two(bill, clerk, reference):
    row = (DUE, 4_000_000, bill.number, reference)
    assert bank(clerk, row, row) == ["allocated", "allocated"]
    assert bank(clerk, row, row) == ["known", "known"]
    assert bank(clerk, row, row, row) == ["known", "known", "allocated"]
    assert still_open(bill) == [MILL_TOTAL - 12_000_000]


def test_an_overlapping_statement_adds_only_what_is_new(bill, clerk):
    rows = [(late(days), 100 + days, bill.number, f"FT{days}") for days in range(4)]
    bank(clerk, *rows[:3])
    assert bank(clerk, *reversed(rows[1:])) == ["allocated", "known", "known"]
    assert still_open(bill) == [MILL_TOTAL - 406]


@pytest.mark.parametrize(
    ("memo", "reference"),
    [("{number} cut short", "007"), ("TT {number}", "7"), ("tt  {number}", ""), ("Another text", " 007 ")],
)
def test_another_layout_of_the_same_row_is_known(bill, clerk, memo, reference):
    bank(clerk, (DUE, 100, f"TT {bill.number}", "007"))
    assert bank(clerk, (DUE, 100, memo.format(number=bill.number), reference)) == ["known"]


def test_another_reference_or_another_bank_account_is_another_transfer(bill, clerk):
    for account, reference in (("111222333", "A"), ("111222333", "B"), ("999888777", "A"), ("0111222333", "A")):
        file = table(f"Số tài khoản:,{account}\ndate,credit,description,reference", (DUE, 100, bill.number, reference))
        import_receipts(file, clerk.organisation, clerk, Options())
    assert still_open(bill) == [MILL_TOTAL - 300]


def test_a_corporation_and_its_company_import_a_shared_account_once(bill, clerk):
    company = Organisation.objects.create(kind="distributor", code="PC", name="Company", parent=clerk.organisation)
    own = another(bill, 500, issuer=company)
    row = (DUE, 500, own.number, "FT1")
    assert bank(clerk, row) == ["allocated"]
    assert bank(User.objects.create(username="pc", organisation=company), row) == ["known"]
    assert still_open(own) == [0]


def test_money_from_an_unknown_payer_is_kept_and_is_a_task(bill, clerk):
    recorded, [problem] = imported(clerk, (DUE, 600, "?", ""), (DUE, 5, bill.number, ""))
    assert (recorded, unknown(clerk)) == (1, 600)
    assert "row 2" in problem and "600 VND names no single document" in problem
    assert Task.objects.get(topic__startswith="receipts").organisation == clerk.organisation


def test_one_transfer_pays_the_bills_that_it_names_and_then_the_oldest(bill, clerk):
    second, third = (another(bill, 500, due_on=late(days)) for days in (1, 2))
    bank(clerk, (DUE, 1007, f"{third.number},{second.number}".replace(",", " "), ""))
    assert still_open(bill, second, third) == [MILL_TOTAL - 7, 0, 0]


@pytest.mark.parametrize(("amount", "fate"), [(800, "allocated"), (799, "waiting")])
def test_two_customers_share_a_transfer_only_where_it_is_exactly_their_bills(bill, users, amount, fate):
    ours = another(bill, 500)
    theirs = another(bill, 300, recipient=users["KILN"].organisation)
    assert bank(users["EVNSPC"], (DUE, amount, f"{ours.number} {theirs.number}", "")) == [fate]


@pytest.mark.parametrize(
    ("memo", "fate"),
    [
        ("TT tien dien PE01000012345 thang 7", "allocated"),
        ("MKHPE01000012345", "allocated"),
        ("PE010000123456", "waiting"),
        ("MILL tra tien", "waiting"),
        ("Cotton mill", "waiting"),
    ],
)
def test_a_customer_code_is_firm_and_pays_the_oldest_debt_but_a_name_is_not(bill, clerk, memo, fate):
    SiteRow.objects.filter(site__code="MILL").update(customer_code="PE01000012345")
    open_with(clerk, ("MILL", "OLD-0001", "2025-05-01", "2025-05-16", 100))
    assert bank(clerk, (DUE, 150, memo, "")) == [fate]
    assert still_open(bill) == [MILL_TOTAL - (50 if fate == "allocated" else 0)]


def test_an_original_and_its_adjustment_are_one_name(bill, clerk):
    assert imported(clerk, (DUE, 500, f"{bill.number} {adjust(bill, 5).number}", "")) == (1, [])
    assert Payment.objects.get().document == bill


@pytest.mark.parametrize(("party", "by"), [("KILN", "EVNSPC"), ("SUN", "NSMO"), ("MILL", "MILL")])
def test_no_match_for_another_issuers_bill_a_spot_statement_or_a_customers_own_bill(users, party, by):
    recorded, unmatched = imported(users[by], (DUE, 500, Document.objects.get(party=party).number, ""))
    assert (recorded, len(unmatched), Payment.objects.count()) == (0, 1, 0)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (("2025-12-25", 500, "a", ""), "row 3: 2025-12-25 is in the future"),
        (("", 500, "a", ""), "row 3: this row has an amount"),
        (("Total", 501, "", ""), "row 3: the total is 501 VND, but the rows lead to 500"),
    ],
)
def test_one_refused_row_stores_none(bill, clerk, row, problem):
    with pytest.raises(InputError, match=problem):
        imported(clerk, (DUE, 500, bill.number, ""), row)
    assert not (Receipt.objects.exists() or BankStatement.objects.exists())


def test_a_preview_stores_nothing(bill, clerk, home):
    before = JournalEntry.objects.count()
    assert bank(clerk, (DUE, 500, bill.number, ""), (DUE, 5, "?", ""), preview=True) == ["allocated", "waiting"]
    assert (JournalEntry.objects.count(), BankRow.objects.count()) == (before, 0)
    assert not (home / "files" / "bank").exists()


@pytest.mark.parametrize(("is_same", "paid"), [(True, 500), (False, 1000)])
def test_a_payment_entered_by_hand_is_offered_as_its_rows_match(bill, clerk, is_same, paid):
    pay(bill, clerk, 500, reference="UNC 12")
    assert bank(clerk, (late(2), 500, bill.number, "FT1")) == ["doubtful"]
    assert still_open(bill) == [MILL_TOTAL - 500]
    settle_doubt(Receipt.objects.waiting().get(), clerk, is_same=is_same)
    assert (still_open(bill), Receipt.objects.waiting().count()) == ([MILL_TOTAL - paid], 0)
    assert not Task.objects.filter(topic__startswith="receipts").exists()


def test_one_entered_payment_answers_for_one_of_two_equal_rows(bill, clerk):
    pay(bill, clerk, 500, reference="FT0001")
    rows = [(DUE, 500, bill.number, reference) for reference in ("FT0002", "FT0001")]
    assert bank(clerk, *rows) == ["allocated", "entered"]
    assert still_open(bill) == [MILL_TOTAL - 1000]


def test_one_transfer_that_was_entered_on_two_bills_is_not_doubled(bill, clerk):
    other = another(bill, 300)
    pay(bill, clerk, 500)
    pay(other, clerk, 300)
    assert bank(clerk, (DUE, 800, f"{bill.number} {other.number}", "")) == ["doubtful"]
    assert still_open(bill, other) == [MILL_TOTAL - 500, 0]


@pytest.mark.parametrize(("days", "fate"), [(5, "doubtful"), (6, "allocated")])
def test_a_row_long_after_an_entered_payment_is_its_own(bill, clerk, days, fate):
    pay(bill, clerk, 500)
    assert bank(clerk, (late(days), 500, bill.number, "")) == [fate]


def test_another_customers_equal_transfer_is_no_match(bill, users):
    pay(bill, users["EVNSPC"], 500)
    theirs = another(bill, 500, recipient=users["KILN"].organisation)
    assert bank(users["EVNSPC"], (DUE, 500, theirs.number, "")) == ["allocated"]


def test_an_imported_row_is_not_entered_again_unless_it_is_said_to_be_separate(bill, clerk):
    bank(clerk, (DUE, 500, bill.number, "FT1"))
    assert pay(bill, clerk, 500) is None
    assert record_payment(bill, clerk, amount=500, paid_on=DUE, reference="r", is_separate=True)
    assert still_open(bill) == [MILL_TOTAL - 1000]


def test_an_entry_is_taken_for_an_equal_waiting_row_until_a_clerk_says(bill, clerk):
    bank(clerk, (DUE, 500, "?", ""))
    pay(bill, clerk, 500, late(1))
    assert (unknown(clerk), still_open(bill)) == (0, [MILL_TOTAL - 500])
    assert Receipt.objects.waiting().get().is_doubtful


def test_a_reversed_row_waits_again_and_is_not_imported_anew(bill, clerk):
    row = (date(2025, 8, 10), 500, bill.number, "")
    bank(clerk, row)
    reverse_payment(Payment.objects.get(), clerk)
    assert bank(clerk, row) == ["known"]
    assert (unknown(clerk), account_of(bill).balance) == (500, MILL_TOTAL)
