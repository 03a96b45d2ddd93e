"""What is owed does not depend on the order in which money is reported, or on who reports it."""

from datetime import date

import pytest

from billing.closing.ageing import ageing_list
from billing.closing.periods import close_month, closing_positions
from billing.closing.statements import statement_of_account
from billing.models import MoneyRequest, Receipt
from billing.money.balances import balance_of
from billing.money.clearing import match_receipt
from billing.money.payments import reverse_payment
from contracts.models import SiteRow
from dppa.settlement.periods import Month
from tests.money.books import DUE, M, adjust, agree_interest, approved, bank, late, open_with, owed, pay, still_open

CODE = "PE01000123456"


@pytest.fixture(autouse=True)
def terms(bill):
    agree_interest("7.3")
    SiteRow.objects.filter(site__code="MILL").update(customer_code=CODE)


@pytest.fixture
def two_old_debts(bill, clerk):
    pay(bill, clerk, bill.total, date(2025, 8, 6))
    open_with(
        clerk,
        ("MILL", "OLD-0001", "2025-05-20", "2025-06-01", 100 * M),
        ("MILL", "OLD-0002", "2025-06-20", "2025-07-01", 100 * M),
    )


@pytest.mark.parametrize("in_one_statement", [True, False])
def test_a_bill_that_is_paid_on_time_and_again_bears_no_interest(bill, clerk, clock, in_one_statement):
    clock(late(40))
    rows = [(DUE, bill.total, CODE, "FT1"), (late(30), bill.total, bill.number, "FT2")]
    if not in_one_statement:
        bank(clerk, rows.pop(0))
    bank(clerk, *rows)
    assert owed(clerk) == (-bill.total, 0, 0)


@pytest.mark.parametrize("order", [1, -1])
def test_statements_may_come_in_any_order(clerk, two_old_debts, order):
    rows = [("2025-06-01", 100 * M, CODE, "FT1"), ("2025-07-01", 100 * M, CODE, "FT2")]
    for row in rows[::order]:
        bank(clerk, row)
    assert owed(clerk) == (0, 0, 0)


def test_earlier_money_that_is_matched_later_leaves_no_interest(clerk, two_old_debts, account):
    bank(clerk, ("2025-06-01", 100 * M, "tien dien", "FT1"), ("2025-07-01", 100 * M, CODE, "FT2"))
    match_receipt(Receipt.objects.get(unknown__gt=0), account, clerk)
    assert owed(clerk) == (0, 0, 0)


def test_an_advance_takes_the_place_of_a_reversed_payment(bill, clerk, clock):
    wrong = pay(bill, clerk, bill.total, date(2025, 8, 10))
    assert bank(clerk, (DUE, bill.total, bill.number, "FT1")) == ["allocated"]
    reverse_payment(wrong, clerk)
    clock(late(60))
    assert (owed(clerk), still_open(bill), balance_of(bill).overdue(late(15))) == ((0, 0, 0), [0], 0)


def test_a_payment_takes_a_write_off_back(bill, clerk, chief, account):
    approved(MoneyRequest.Kind.WRITE_OFF, account, bill.total, late(5), clerk, chief)
    bank(clerk, (late(10), bill.total, bill.number, "FT1"))
    assert owed(clerk)[0] == 0


def test_a_payment_that_names_an_adjustment_pays_that_one(bill, clerk, clock):
    clock(date(2025, 10, 10))
    _, *overdue_and_interest = owed(clerk, date(2025, 10, 19))
    rise = adjust(bill, 10 * M, issued_on=date(2025, 10, 10), due_on=date(2025, 10, 25))
    assert bank(clerk, ("2025-10-10", 10 * M, rise.number, "FT1")) == ["allocated"]
    assert owed(clerk, date(2025, 10, 19)) == (bill.total, *overdue_and_interest)


def test_a_credit_corrects_its_exact_opposite_before_a_newer_charge(bill, clerk, clock):
    pay(bill, clerk, bill.total)
    clock(date(2025, 10, 12))
    adjust(bill, 20 * M, issued_on=date(2025, 9, 1), due_on=date(2025, 9, 16))
    adjust(bill, 50 * M, issued_on=date(2025, 10, 10), due_on=date(2025, 10, 25))
    adjust(bill, -20 * M, issued_on=date(2025, 10, 12), due_on=date(2025, 10, 27))
    assert owed(clerk, date(2025, 10, 19)) == (50 * M, 0, 0)


@pytest.mark.parametrize(("number", "fate"), [("OB-1", "allocated"), ("HD-0001", "allocated"), ("123456", "waiting")])
def test_a_short_opening_number_is_known_unless_it_could_be_any_figure(clerk, number, fate):
    open_with(clerk, ("MILL", number, "2025-05-20", "2025-06-01", 100 * M))
    assert bank(clerk, (DUE, 100 * M, f"tra hoa don {number}", "FT1")) == [fate]


def test_what_comes_late_leaves_a_closed_months_papers_alone(bill, clerk, account):
    month, issuer = Month.of(DUE), clerk.organisation
    first = pay(bill, clerk, 5 * M)
    bank(clerk, (DUE, 3 * M, "x", "FT1"))
    close_month(issuer, month, None)

    def papers():
        ageing = ageing_list(issuer, month.dates[-1], closing_positions(issuer, month))
        return ageing.rows, str(statement_of_account(account, month.days).rows)

    before = papers()
    reverse_payment(first, clerk)
    match_receipt(Receipt.objects.get(unknown__gt=0), account, clerk)
    bank(clerk, (late(2), 7 * M, bill.number, "FT2"))
    open_with(clerk, ("MILL", "OLD-0001", "2025-05-20", "2025-06-01", 100 * M))
    assert papers() == before
