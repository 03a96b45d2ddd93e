"""What each step of keeping the books refuses, and the trace that it leaves."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from billing.debts import Charge, Debt, Settlement
from billing.models import Confirmation, JournalEntry, MoneyRequest, Receipt
from billing.money.arrivals import Arrival, Fate
from billing.money.disputes import confirm, may_contest
from billing.money.payments import Entered, allocate, record_receipt, set_off_all, undo_allocation
from billing.money.requests import answer_request, ask, may_reverse, reverse_entry
from contracts.models import Task
from dppa.accounts.models import AuditEntry, User
from dppa.clock import today
from dppa.language.messages import InputError
from tests.cases import MILL_TOTAL
from tests.money.books import DUE, another, approved, bank, late, open_with, pay, still_open

TOMORROW = date(2025, 9, 6)


def receive(account, by, amount, day=DUE, **options):
    return record_receipt(account, by, Entered(amount=amount, paid_on=day, reference="a"), **options)


def request(account, by, kind="write_off", **changes):
    fields = {"amount": 100, "day": today(), "reason": "a", **changes}
    return ask(MoneyRequest(account=account, kind=kind, author=by, **fields))


def last_audited():
    return AuditEntry.objects.latest("pk").action


def waits_for_approval():
    return Task.objects.filter(topic__startswith="money request").exists()


@pytest.fixture
def credit(bill):
    """The issuer owes 300 on another month's document."""
    return another(bill, -300).item


@pytest.mark.parametrize(
    ("paid", "amount", "since"),
    [
        ([(100, 0)], 1, None),
        ([(100, 0), (30, 2)], 30, 2),
        ([(100, 0), (30, 2)], 31, None),
        ([(130, 0), (5, 2)], 30, 0),
        ([(130, 0), (-10, 2)], 30, None),
        ([(130, 0), (-10, 2), (10, 5)], 30, 5),
    ],
)
def test_an_excess_is_in_hand_since_it_last_reached_that_amount(paid, amount, since):
    debt = Debt([Charge(100, DUE, DUE)], [Settlement(money, late(days), late(days)) for money, days in paid])
    assert debt.in_hand_since(amount) == (None if since is None else late(since))


def test_only_an_unknown_or_doubtful_payment_needs_a_clerk():
    assert [fate.value for fate in Fate if Arrival(fate).needs_a_clerk] == ["waiting", "doubtful"]


def test_a_bank_row_is_known_by_its_reference_whatever_its_description(clerk):
    assert bank(clerk, (DUE, 500, "first wording", "0071")) == ["waiting"]
    assert bank(clerk, (DUE, 500, "second wording", "71")) == ["known"]


def test_a_receipt_is_above_zero_not_in_the_future_and_entered_once(account, bill, clerk):
    for amount, day in ((0, DUE), (-1, DUE), (1, TOMORROW)):
        with pytest.raises(InputError, match="above 0, and not in the future"):
            receive(account, clerk, amount, day)
    receive(account, clerk, 1, today())
    assert last_audited() == "record payment"
    with pytest.raises(InputError, match="already recorded"):
        receive(account, clerk, 1, today())
    assert still_open(bill) == [MILL_TOTAL - 1]


def test_another_issuer_touches_nothing_in_the_account(account, bill, clerk, credit, users):
    allocation = allocate(credit, bill.item, clerk, amount=1)
    deposit = receive(account, clerk, 5, as_deposit=True).entries.get()
    open_with(clerk, ("MILL", "OLD-1", "2025-05-01", "2025-05-16", 7))
    opening = JournalEntry.objects.get(kind="opening")
    stranger = users["EVNNPC"]
    for step in (
        lambda: receive(account, stranger, 1),
        lambda: set_off_all(account, stranger),
        lambda: allocate(credit, bill.item, stranger),
        lambda: undo_allocation(allocation, stranger),
        lambda: request(account, stranger),
        lambda: reverse_entry(opening, stranger, reason="a"),
    ):
        with pytest.raises(PermissionDenied):
            step()
    with pytest.raises(InputError, match="Another organisation"):
        reverse_entry(deposit, stranger, reason="a")


def test_all_credits_are_set_against_the_oldest_debts(account, bill, clerk, credit):
    pay(bill, clerk, MILL_TOTAL - 100)
    later = another(bill, 1000, due_on=late(30))
    set_off_all(account, clerk)
    assert still_open(bill, credit.document, later) == [0, 0, 800]
    assert last_audited() == "allocate"
    with pytest.raises(InputError, match="no credit"):
        set_off_all(account, clerk)


def test_an_allocation_is_within_one_account_and_both_amounts(bill, clerk, credit, users):
    elsewhere = another(bill, 50, recipient=users["KILN"].organisation).item
    for target, amount in ((bill.item, 0), (bill.item, 301), (elsewhere, 1)):
        with pytest.raises(InputError, match="of one account, and no more"):
            allocate(credit, target, clerk, amount=amount)
    allocate(credit, bill.item, clerk, amount=1)
    assert last_audited() == "allocate"
    allocate(credit, bill.item, clerk)
    assert still_open(bill, credit.document) == [MILL_TOTAL - 300, 0]


def test_an_allocation_is_undone_once(bill, clerk, credit):
    first, _ = [allocate(credit, bill.item, clerk, amount=amount) for amount in (100, 200)]
    undo_allocation(first, clerk)
    assert last_audited() == "undo allocation"
    with pytest.raises(InputError, match="already undone"):
        undo_allocation(first, clerk)
    assert still_open(bill) == [MILL_TOTAL - 200]


def test_a_request_needs_a_reason_an_amount_and_a_day_that_has_come(account, clerk):
    with pytest.raises(InputError, match="Give the reason"):
        request(account, clerk, reason="")
    for changes in ({"amount": 0}, {"amount": -5}, {"day": TOMORROW}):
        with pytest.raises(InputError, match="above 0, and not in the future"):
            request(account, clerk, **changes)
    request(account, clerk, amount=1)
    assert last_audited() == "ask for money step"
    assert waits_for_approval()


def test_one_request_of_a_kind_waits_at_a_time(account, clerk, chief, credit):
    first = request(account, clerk)
    with pytest.raises(InputError, match="already waiting"):
        request(account, clerk)
    request(account, clerk, "refund")
    answer_request(first, chief)
    request(account, clerk)
    assert MoneyRequest.objects.filter(status="waiting").count() == 2


def test_a_preparer_takes_a_request_back_with_a_reason(account, bill, clerk):
    preparer = User.objects.create(username="p", role="preparer", organisation=clerk.organisation)
    asked = request(account, preparer)
    with pytest.raises(InputError, match="Give the reason"):
        answer_request(asked, preparer, refusal="")
    answer_request(asked, preparer, refusal="mistyped")
    stored = MoneyRequest.objects.get()
    assert (stored.status, stored.refusal, stored.answered_by) == ("declined", "mistyped", preparer)
    assert last_audited() == "answer money step"
    assert not waits_for_approval()
    assert still_open(bill) == [MILL_TOTAL]


@pytest.mark.parametrize("refusal", [None, "too late"])
def test_a_request_is_answered_once_even_from_a_page_that_was_left_open(account, bill, clerk, chief, refusal):
    asked = request(account, clerk)
    answer_request(MoneyRequest.objects.get(), chief)
    with pytest.raises(InputError, match="Nothing was changed"):
        answer_request(asked, chief, refusal=refusal)
    assert still_open(bill) == [MILL_TOTAL - 100]


def test_a_request_whose_author_lost_the_right_is_only_declined(account, clerk, chief):
    asked = request(account, clerk)
    User.objects.filter(pk=clerk.pk).update(role="viewer")
    with pytest.raises(InputError, match="lost the right"):
        answer_request(asked, chief)
    answer_request(asked, chief, refusal="its author has left")
    assert MoneyRequest.objects.get().status == "declined"


def test_a_write_off_that_names_an_item_leaves_older_ones(account, bill, clerk, chief):
    later = another(bill, 1000, due_on=late(30))
    answer_request(request(account, clerk, item=later.item), chief)
    assert still_open(bill, later) == [MILL_TOTAL, 900]


def test_only_a_standing_decision_is_offered_for_reversal(account, bill, clerk):
    bank(clerk, (DUE, 500, "nobody", "1"))
    reverse_entry(receive(account, clerk, 7).entries.get(), clerk, reason="a")
    standing = receive(account, clerk, 9).entries.get()
    assert [entry for entry in JournalEntry.objects.all() if may_reverse(entry)] == [standing]
    with pytest.raises(InputError, match="Give the reason"):
        reverse_entry(standing, clerk, reason="")
    assert still_open(bill) == [MILL_TOTAL - 9]
    assert Receipt.objects.get(amount=7).is_reversed


def test_the_money_that_paid_a_reversed_opening_goes_to_the_next_debt(account, bill, clerk):
    open_with(clerk, ("MILL", "OLD-1", "2025-05-01", "2025-05-16", 700))
    receive(account, clerk, 700)
    assert still_open(bill) == [MILL_TOTAL]
    reverse_entry(JournalEntry.objects.get(kind="opening"), clerk, reason="never owed")
    assert last_audited() == "reverse entry"
    assert still_open(bill) == [MILL_TOTAL - 700]


def test_reversing_the_return_of_a_deposit_leaves_the_deposit_itself(account, clerk, chief):
    receive(account, clerk, 900, as_deposit=True)
    approved("deposit_return", account, 400, today(), clerk, chief)
    returned = MoneyRequest.objects.get().entry
    answer_request(reverse_entry(returned, clerk, reason="not paid out"), chief)
    account.refresh_from_db()
    assert account.deposit == 900


def test_only_its_recipient_answers_a_document_and_confirms_it_once(bill, clerk, customer):
    assert may_contest(bill, customer.organisation)
    assert not may_contest(bill, clerk.organisation)
    confirm(bill, customer)
    assert last_audited() == "confirm"
    with pytest.raises(InputError, match="already confirmed"):
        confirm(bill, customer)


def test_a_confirmation_binds_its_own_document_alone_and_never_a_bills_review(bill, customer):
    confirm(bill, customer)
    assert may_contest(bill, customer.organisation)
    later = another(bill, 5)
    confirm(later, customer)
    assert Confirmation.objects.count() == 2


def test_the_last_dong_is_set_off_and_written_off(account, bill, clerk, chief):
    pay(bill, clerk, MILL_TOTAL - 1)
    credit = another(bill, -1)
    set_off_all(account, clerk)
    rest = another(bill, 1)
    answer_request(request(account, clerk, amount=1), chief)
    assert still_open(bill, credit, rest) == [0, 0, 0]


def test_two_refunds_of_one_amount_are_two(account, clerk, chief, credit):
    for _ in range(2):
        answer_request(request(account, clerk, "refund"), chief)
    assert still_open(credit.document) == [-100]
