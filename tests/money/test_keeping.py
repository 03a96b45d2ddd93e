"""Opening balances, advances, receipts that wait, deposits, guarantees, refunds and write-offs."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from billing.models import Allocation, Document, JournalEntry, MoneyRequest, OpenItem, Receipt
from billing.money import clearing
from billing.money.payments import Entered, allocate, record_receipt, undo_allocation
from billing.money.positions import unallocated
from billing.money.requests import answer_request, ask, reverse_entry
from billing.money.security import add_guarantee, draw_deposit, security_of, warn_of_ending_guarantees
from billing.money.suggestions import suggestions_for
from contracts.models import Task
from dppa.accounts.models import Mail, User
from dppa.accounts.tokens import add_token, valid_token
from dppa.clock import today
from dppa.language.messages import InputError
from tests.cases import MILL_TOTAL
from tests.history.months import Office
from tests.money.books import DUE, account_of, adjust, another, bank, late, open_with, owed, pay, still_open

OLD = ("MILL", "OLD-0001", "2025-05-01", "2025-05-16", 3_650_000)


def receive(account, by, amount, **options):
    return record_receipt(account, by, Entered(amount=amount, paid_on=DUE, reference="a"), **options)


def request(account, by, kind, amount, **fields):
    return ask(MoneyRequest(account=account, kind=kind, amount=amount, day=today(), reason="a", author=by, **fields))


def lines_of(entry):
    return {line.heading: line.amount for line in entry.lines.all()}


def test_an_opening_balance_has_its_own_dates_and_is_stored_once(bill, clerk):
    assert [len(open_with(clerk, OLD).new) for _ in range(2)] == [1, 0]
    assert owed(clerk, date(2025, 4, 30)) == (0, 0, 0)
    assert owed(clerk, date(2025, 5, 26)) == (3_650_000, 3_650_000, 10_000)  # the law's 10% for 10 days


def test_an_opening_credit_pays_the_oldest_debt(bill, clerk):
    open_with(clerk, ("MILL", "ADV-0001", "2025-05-01", "", -1000))
    assert still_open(bill) == [MILL_TOTAL - 1000]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        (("KILN", *OLD[1:]), "KILN is not one of your sites"),
        ((*OLD[:4], 5), "already given with another date or amount"),
        (("MILL", "TD-EVNSPC-2025-000001", *OLD[2:]), "was issued here"),
        (("MILL", "B", "2026-01-20", "2026-01-21", 5), "in the future"),
        (("MILL", "B", "2025-05-20", "2025-05-19", 5), "not before the date"),
        (("MILL", "B", "2025-05-20", "", 5), "due"),
        (("MILL", "B", *OLD[2:4], "5.5"), "a whole amount"),
    ],
)
def test_one_wrong_opening_balance_stores_none(clerk, row, problem):
    with pytest.raises(InputError, match=f"row 3.*{problem}"):
        open_with(clerk, OLD, row)
    assert not OpenItem.objects.filter(kind="opening").exists()


def test_an_advance_pays_the_next_bill_as_it_is_issued(bill, account, clerk):
    receive(account, clerk, MILL_TOTAL + 700)
    assert account_of(bill).balance == -700
    assert still_open(bill, another(bill, 1000)) == [0, 300]


def test_an_allocation_is_undone_and_the_money_set_elsewhere(bill, account, clerk):
    other = another(bill, 400, due_on=late(1))
    receive(account, clerk, 1000)
    first = Allocation.objects.get()
    undo_allocation(first, clerk)
    with pytest.raises(InputError, match="already undone"):
        undo_allocation(first, clerk)
    with pytest.raises(InputError, match="no more than either has open"):
        allocate(first.source, other.item, clerk, amount=401)
    with pytest.raises(InputError, match="of one account"):
        allocate(Document.objects.get(party="KILN").item, other.item, clerk)
    allocate(first.source, other.item, clerk)
    assert (still_open(bill, other), account_of(bill).balance) == ([MILL_TOTAL, 0], MILL_TOTAL - 600)


def test_a_waiting_receipt_has_suggestions_and_counts_from_its_day(bill, account, clerk):
    bank(clerk, (DUE, MILL_TOTAL, "?", ""), (DUE, 9, "CT TNHH COTTON MILL ck", ""), (DUE, 8, "lai tien gui", ""))
    waiting = list(Receipt.objects.waiting().order_by("pk"))
    found = suggestions_for(waiting, clerk.organisation)
    assert [[(one.account, one.item) for one in found[receipt]] for receipt in waiting] == [
        [(account, bill.item)],
        [(account, None)],
        [],
    ]
    clearing.match_receipt(waiting[0], account, clerk)
    clearing.set_aside(waiting[2], clerk, reason="The bank's interest")
    assert (owed(clerk), unallocated(clerk.organisation, today())) == ((0, 0, 0), 9)


def test_a_receipt_is_split_and_never_matched_beyond_itself_or_by_another(bill, account, users):
    clerk = users["EVNSPC"]
    bank(clerk, (DUE, 1000, "?", ""))
    receipt = Receipt.objects.get()
    theirs = account_of(Document.objects.get(party="KILN"))
    for by, chosen, problem in ((clerk, theirs, "your own accounts"), (users["EVNNPC"], theirs, "Another org")):
        with pytest.raises(InputError, match=problem):
            clearing.match_receipt(receipt, chosen, by)
    clearing.match_receipt(receipt, account, clerk, amount=600)
    with pytest.raises(InputError, match="Only 400 VND"):
        clearing.match_receipt(receipt, account, clerk, amount=401)
    clearing.match_receipt(receipt, account, clerk, as_deposit=True)
    assert (account_of(bill).balance, account_of(bill).deposit) == (MILL_TOTAL - 600, 400)
    clearing.reverse_receipt(receipt, clerk, reason="Another company's")
    assert (account_of(bill).balance, account_of(bill).deposit) == (MILL_TOTAL, 0)
    assert unallocated(clerk.organisation, today()) == 1000


def test_a_deposit_is_held_apart_until_it_is_drawn_or_returned(bill, account, clerk, chief):
    receipt = receive(account, clerk, 5000, as_deposit=True)
    assert (lines_of(receipt.entries.get()), still_open(bill)) == ({"bank": 5000, "deposits": -5000}, [MILL_TOTAL])
    draw_deposit(account, clerk, amount=3000, reason="Unpaid")
    for too_much in (
        lambda: draw_deposit(account, clerk, amount=2001, reason="Unpaid"),
        lambda: request(account, clerk, "deposit_return", 2001),
        lambda: clearing.reverse_receipt(receipt, clerk, reason="a"),
    ):
        with pytest.raises(InputError, match="The deposit is only 2,000"):
            too_much()
    answer_request(request(account, clerk, "deposit_return", 2000), chief)
    assert (account_of(bill).deposit, still_open(bill)) == (0, [MILL_TOTAL - 3000])


def test_a_refund_takes_a_second_user_and_has_a_numbered_paper(bill, account, clerk, chief):
    receive(account, clerk, MILL_TOTAL + 700)
    with pytest.raises(InputError, match="Only 700 VND"):
        request(account, clerk, "refund", 701)
    asked = request(account, clerk, "refund", 700)
    assert account_of(bill).balance == -700
    own_token = valid_token(add_token(clerk.organisation, clerk, name="a", scopes=["approve"], days=1)).user
    for same_person in (clerk, own_token):
        with pytest.raises(InputError, match="waits for another user"):
            answer_request(asked, same_person)
    with pytest.raises(PermissionDenied):
        answer_request(asked, User.objects.create(username="p", role="preparer", organisation=clerk.organisation))
    answer_request(asked, chief)
    assert (asked.entry.number, asked.entry.approved_by) == ("HT-EVNSPC-2025-000001", chief)
    assert (lines_of(asked.entry), account_of(bill).balance) == ({"bank": -700, "receivable": 700}, 0)
    assert Mail.objects.filter(to="mill@example.invalid", subject__contains=asked.entry.number).exists()
    with pytest.raises(InputError, match="waits for another user"):
        answer_request(asked, chief)


def test_a_refund_is_not_approved_once_its_credit_has_been_used(bill, account, clerk, chief):
    receive(account, clerk, MILL_TOTAL + 700)
    asked = request(account, clerk, "refund", 700)
    another(bill, 100)
    with pytest.raises(InputError, match="Only 600 VND"):
        answer_request(asked, chief)
    answer_request(asked, clerk, refusal="Overtaken")
    assert (asked.status, Task.objects.filter(topic__startswith="money").count()) == ("declined", 0)


def test_the_other_party_keeps_no_part_of_the_account(account, users):
    for stranger in (users["MILL"], users["EVNNPC"]):
        for step in (receive, lambda account, by, amount: request(account, by, "write_off", amount)):
            with pytest.raises(PermissionDenied):
                step(account, stranger, 5)
    open_with(users["EVNSPC"], OLD)
    with pytest.raises(PermissionDenied):
        reverse_entry(JournalEntry.objects.get(kind="opening"), users["MILL"], reason="a")


def test_a_write_off_and_its_reversal_each_take_two(bill, account, clerk, chief):
    asked = request(account, clerk, "write_off", 1000)
    answer_request(asked, chief)
    assert (lines_of(asked.entry), still_open(bill)) == (
        {"written_off": 1000, "receivable": -1000},
        [MILL_TOTAL - 1000],
    )
    with pytest.raises(InputError, match="only with the reversal"):
        undo_allocation(Allocation.objects.get(), clerk)
    undoing = reverse_entry(asked.entry, clerk, reason="It paid after all")
    assert still_open(bill) == [MILL_TOTAL - 1000]
    answer_request(undoing, chief)
    assert still_open(bill) == [MILL_TOTAL]


def test_a_credit_on_a_written_off_debt_is_no_money_to_claim(bill, account, clerk, settings):
    settings.DPPA_SECOND_USER = False
    pay(bill, clerk, MILL_TOTAL - 1000)
    request(account, clerk, "write_off", 1000)
    adjust(bill, -400)
    assert account_of(bill).balance == 0
    adjust(bill, -700)
    assert account_of(bill).balance == -100


def test_a_documents_entry_is_never_reversed_by_hand(bill, clerk):
    with pytest.raises(InputError, match="a document's"):
        reverse_entry(JournalEntry.objects.get(document=bill), clerk, reason="a")


@pytest.mark.parametrize(("level", "least", "most"), [(672, None, None), (700, 636_417_600, 954_626_400)])
def test_security_is_ten_to_fifteen_days_at_the_normal_price(db, dppa, case, member, clock, level, least, most):
    """700 kWh a half-hour is 1,041,600 in July, and 672 is just under a million. The normal price is 1,833."""
    office = Office(dppa, case, member)
    office.load(meters={"L1": level})
    office.issue()
    security = security_of(account_of(Document.objects.get(party="MILL")), today())
    assert ((security.least, security.most) if security else (None, None)) == (least, most)


def test_one_guarantee_is_not_held_twice(account, clerk):
    about = {"bank": "Made-up Bank", "number": "1", "amount": 5}
    add_guarantee(account, clerk, first=DUE, last=date(2025, 12, 31), **about)
    with pytest.raises(InputError, match="already recorded"):
        add_guarantee(account, clerk, first=date(2025, 12, 31), last=date(2026, 6, 30), **about)
    add_guarantee(account, clerk, first=date(2026, 1, 1), last=date(2026, 6, 30), **about)  # its extension
    assert account.guarantees.count() == 2


def test_a_guarantee_that_is_about_to_end_is_a_task_until_another_follows(account, clerk):
    about = {"bank": "Made-up Bank", "amount": 5, "first": DUE}
    add_guarantee(account, clerk, number="1", last=date(2025, 10, 6), **about)
    tasks = Task.objects.filter(topic__startswith="guarantee")
    assert not tasks.exists()
    warn_of_ending_guarantees(date(2025, 9, 6))
    assert {task.organisation.code for task in tasks.all()} == {"EVNSPC", "MILL"}
    add_guarantee(account, clerk, number="2", last=date(2026, 10, 6), **about)
    warn_of_ending_guarantees(date(2025, 9, 6))
    assert not tasks.exists()
