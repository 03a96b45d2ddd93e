import pytest

from billing.models import Document
from billing.money.balances import accounts_of, balance_of, unsettled_of
from billing.money.disputes import close_dispute, raise_dispute
from tests.cases import MILL_TOTAL
from tests.money.books import DUE, adjust, agree_interest, another, late, pay


def contest(document, by, amount):
    return raise_dispute(document, by, amount=amount, reason="a", component="c_bl", first=None, last=None)


@pytest.fixture
def two_hundredths_a_day(users):
    agree_interest("7.3")


@pytest.mark.parametrize(
    ("billed", "paid", "overpaid", "debtor"),
    [
        (100, 99, False, "MILL"),
        (100, 100, False, "EVNSPC"),
        (100, 101, True, "EVNSPC"),
        (0, 1, True, "EVNSPC"),
        (-1, 0, False, "EVNSPC"),
        (-100, -101, True, "MILL"),
    ],
)
def test_who_owes_and_what_is_overpaid(bill, clerk, customer, billed, paid, overpaid, debtor):
    document = another(bill, billed)
    if paid:
        pay(document, clerk if paid > 0 else customer, abs(paid))
    balance = balance_of(document)
    assert (balance.open, balance.is_overpaid, balance.debtor.code) == (billed - paid, overpaid, debtor)


def test_no_more_is_in_dispute_than_the_recipient_still_owes(bill, clerk, customer):
    document = another(bill, 1000)
    close_dispute(contest(document, customer, 900), clerk, refusal="No")
    contest(document, customer, 300)
    contest(adjust(document, 200), customer, 50)
    assert (balance_of(document).disputed, balance_of(document).due) == (350, 1200)
    pay(document, clerk, 1000)
    assert (balance_of(document).disputed, balance_of(document).due) == (200, 200)
    pay(document, clerk, 205)
    assert (balance_of(document).disputed, balance_of(document).due) == (0, -5)


@pytest.mark.parametrize("sign", [1, -1])
def test_what_is_overdue_on_each_day(bill, clerk, customer, sign):
    document = another(bill, 1000 * sign)
    adjust(document, -100 * sign, due_on=late(50))  # A credit counts from the start of what it corrects.
    adjust(document, 1 * sign, due_on=late(10))
    pay(document, clerk if sign > 0 else customer, 400, late(5))
    balance = balance_of(document)
    assert [balance.overdue(late(days)) for days in (0, 1, 5, 6, 10, 11)] == [0, 900, 900, 500, 500, 501]


def test_a_disputed_amount_stays_due(bill, customer):
    document = another(bill, 1000)
    contest(document, customer, 300)
    assert balance_of(document).overdue(late(1)) == 1000
    assert balance_of(document).aged(late(1)) == [0, 1000, 0, 0, 0]


@pytest.mark.parametrize(("days", "column"), [(0, 0), (1, 1), (30, 1), (31, 2), (60, 2), (61, 3), (90, 3), (91, 4)])
def test_the_edges_of_the_ages(bill, days, column):
    assert balance_of(bill).aged(late(days)) == [MILL_TOTAL if n == column else 0 for n in range(5)]


@pytest.mark.parametrize("sign", [1, -1])
def test_payments_settle_the_oldest_charge_first(bill, clerk, customer, sign):
    document = another(bill, 1000 * sign)
    adjust(document, 300 * sign, due_on=late(40))
    adjust(document, -100 * sign, due_on=late(60))
    payer = clerk if sign > 0 else customer
    pay(document, payer, 500)
    assert balance_of(document).aged(late(75)) == [0, 0, 200 * sign, 500 * sign, 0]
    pay(document, payer, 705)
    assert balance_of(document).aged(late(75)) == [-5 * sign, 0, 0, 0, 0]


def test_a_forward_with_no_recorded_rate_has_no_interest_rather_than_none_owed(users):
    assert balance_of(Document.objects.get(party="F1")).interest(late(10)) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_interest_runs_on_what_was_overdue_each_day(bill, clerk, customer, two_hundredths_a_day, sign):
    document = another(bill, 10_000_000 * sign)
    adjust(document, 1_000_000 * sign, due_on=late(12))
    pay(document, clerk if sign > 0 else customer, 4_000_000, late(10))
    balance = balance_of(document)
    # 10 days on 10,000,000, 2 on 6,000,000 and 3 on 7,000,000.
    assert [balance.interest(late(days)) * sign for days in (0, 1, 10, 15)] == [0, 2000, 20_000, 26_600]
    amounts = [balance.interest(late(15)), balance.overdue(late(15)), *balance.aged(late(15))]
    assert {type(amount) for amount in amounts} == {int}


def test_an_account_is_turned_to_its_holders_side(bill, users):
    paid, credit = another(bill, 500), another(bill, -30, due_on=late(40))
    pay(paid, users["EVNSPC"], 500)
    [theirs] = accounts_of(users["EVNSPC"].organisation, late(35))
    assert (theirs.party.code, theirs.aged) == ("MILL", [-30, 0, MILL_TOTAL, 0, 0])
    assert (theirs.open, theirs.overdue, theirs.first_due) == (MILL_TOTAL - 30, MILL_TOTAL, DUE)
    ours = {account.party.code: account for account in accounts_of(users["MILL"].organisation, late(1))}
    assert (ours["EVNSPC"].aged, ours["EVNSPC"].overdue) == ([30, -MILL_TOTAL, 0, 0, 0], -MILL_TOTAL)
    assert [(balance.original, amount) for balance, amount in ours["EVNSPC"].unsettled] == [
        (bill, -MILL_TOTAL),
        (credit, 30),
    ]
    [among] = accounts_of(users["EVNSPC"].organisation, late(1), Document.objects.filter(pk=paid.pk))
    assert (among.open, among.unsettled) == (0, [])


def test_the_database_finds_the_same_open_amounts(bill, users):
    clerk = users["EVNSPC"]
    settled, short = another(bill, 500), another(bill, 500)
    for document, amount in ((settled, 600), (short, 599)):
        adjust(document, 100)
        pay(document, clerk, amount)
    another(bill, 0)
    pay(bill, clerk, MILL_TOTAL)
    assert set(unsettled_of(clerk.organisation)) == {short}
    assert not unsettled_of(users["NSMO"].organisation).exists()
