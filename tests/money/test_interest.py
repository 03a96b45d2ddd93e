from datetime import date
from fractions import Fraction
from math import floor
from random import Random

import pytest

from billing.models import Account, Document, JournalEntry
from billing.money.balances import balance_of
from billing.money.interest_notices import bill_interest, waive_interest, withdraw_waiver, workings_of
from billing.money.payments import Entered, apply_credit, record_receipt
from billing.money.requests import reverse_entry
from dppa.accounts.models import Mail
from dppa.language.messages import InputError
from tests.cases import MILL_TOTAL, seeds
from tests.history.months import JULY_BILL, KILN, Office, mill
from tests.money.books import DUE, ISSUED, account_of, adjust, agree_interest, another, late, open_with, owed, pay

MILLION = 1_000_000


@pytest.fixture
def debt(bill, clerk):
    """10,000,000 at 7.3%, which is 2,000 a day, on an account that owes nothing else."""
    agree_interest("7.3")
    pay(bill, clerk, MILL_TOTAL, ISSUED)
    return another(bill, 10 * MILLION)


def correct(document, amount, day, **changes):
    return adjust(document, amount, issued_on=late(day), due_on=late(day + 15), **changes)


def test_a_wrong_adjustment_and_its_correction_change_neither_overdue_nor_interest(db, dppa, case, member, clock):
    office = Office(dppa, case, member)
    about = {"sites": (mill() + ",7.3", KILN + ","), "further": "interest_percent"}
    office.load(**about)
    office.issue()
    clock(date(2025, 10, 10))
    for level in (320, 300):
        office.load(meters={"L1": level}, **about)
        assert office.issue()
    found = dppa("balances", "--issuer", "EVNSPC", "--as-of", "2025-10-19", "--json").json
    figures = {"balance": JULY_BILL, "overdue": 884_338_327, "interest": 10_612_060}
    assert found == {
        "as_of": "2025-10-19",
        "unallocated": 0,
        "accounts": [{"name": "Cotton Co", "sites": ["MILL"], **figures}],
    }


def test_the_first_day_late_is_the_day_after_and_the_day_of_payment_counts(debt, clerk):
    assert [owed(clerk, late(days))[1:] for days in (0, 1)] == [(0, 0), (10 * MILLION, 2000)]
    pay(debt, clerk, 10 * MILLION, late(3))
    assert [owed(clerk, late(days)) for days in (2, 3, 400)] == [(10 * MILLION,) * 2 + (4000,), *[(0, 0, 6000)] * 2]


@pytest.mark.parametrize(
    ("agreed", "on_a_bill", "on_a_forward"),
    [(None, 10, None), (0, 0, 0), (12, 12, 12), (20, 20, 20), (35, 20, 35)],
)
def test_the_law_sets_and_limits_a_customers_rate_and_not_a_forwards(bill, agreed, on_a_bill, on_a_forward):
    agree_interest(agreed)
    documents = [another(one, 365 * 100) for one in (bill, Document.objects.get(party="F1"))]
    assert [balance_of(one).interest(late(1)) for one in documents] == [on_a_bill, on_a_forward]


def test_a_credit_counts_against_the_charge_that_raised_its_component(debt, clerk):
    correct(debt, 3 * MILLION, 1, amounts={"c_dppa": 3 * MILLION})
    correct(debt, -MILLION, 2)
    assert owed(clerk, late(10)) == (12 * MILLION, 9 * MILLION, 18_000)


def test_what_was_collected_in_excess_earns_the_customer_interest_until_it_is_used(debt, clerk, clock):
    pay(debt, clerk, 10 * MILLION)
    correct(debt, -MILLION, 10)
    assert [owed(clerk, late(days)) for days in (9, 10)] == [(0, 0, 0), (-MILLION, 0, -2000)]
    clock(late(20))
    apply_credit(another(debt, MILLION, due_on=late(15)), clerk)
    assert owed(clerk, late(99)) == (0, 0, -3000)


def test_an_advance_earns_nothing_and_counts_from_the_day_that_it_was_in_hand(debt, clerk):
    record_receipt(account_of(debt), clerk, Entered(amount=15 * MILLION, paid_on=DUE, reference="a"))
    assert owed(clerk, late(30)) == (-5 * MILLION, 0, 0)
    another(debt, 6 * MILLION, issued_on=late(16), due_on=late(20))
    assert owed(clerk, late(30)) == (MILLION, MILLION, 2000)


def day_by_day(charges, payments, percent, through):
    """Each charge is an amount and its due day, and each credit has been taken off the charge that it corrects."""
    dong_days = 0
    for day in range(-20, through + 1):
        fallen_due = sum(amount for amount, due in charges if due < day)
        paid = sum(amount for amount, on in payments if on < day)
        dong_days += max(fallen_due - paid, 0) - max(paid - sum(amount for amount, _ in charges), 0)
    exact = dong_days * Fraction(percent) / 36500
    return floor(abs(exact) + Fraction(1, 2)) * (1 if exact > 0 else -1)


@pytest.mark.parametrize("seed", seeds(range(30), quick=6))
def test_interest_agrees_with_a_sum_over_days(debt, clerk, clock, seed):
    random = Random(seed)
    percent = random.choice(["7.3", "9.99", "18"])
    agree_interest(percent)
    clock(late(200))
    charges = {"c_bl": [10 * MILLION, 0]}
    payments = []
    for day in sorted(random.sample(range(-10, 120), 8)):
        unused = sorted({"c_dn", "c_dppa", "c_cl"} - charges.keys())
        still_open = sum(amount for amount, _ in charges.values()) - sum(amount for amount, _ in payments)
        step = random.choice(["pay", "pay", "charge", "credit"])
        if step == "pay" and still_open > 0:
            payments.append((random.choice([still_open, random.randint(1, still_open)]), day))
            pay(debt, clerk, payments[-1][0], late(day))
        elif step == "charge" and unused:
            charges[unused[0]] = [random.randint(9, 5 * MILLION), day + 15]
            correct(debt, charges[unused[0]][0], day, amounts={unused[0]: charges[unused[0]][0]})
        else:
            name = random.choice(sorted(charges))
            credit = random.randint(0, charges[name][0])
            charges[name][0] -= credit
            correct(debt, -credit, day, amounts={name: -credit})
        through = day + random.randint(0, 40)
        assert owed(clerk, late(through))[2] == day_by_day(charges.values(), payments, percent, through)


def test_billed_interest_joins_the_balance_and_bears_none_itself(debt, clerk, clock):
    [notice] = bill_interest(Account.objects.all(), late(10), clerk)
    assert (notice.amount, notice.entry.number) == (20_000, "LC-EVNSPC-2025-000001")
    assert {line.heading: line.amount for line in notice.entry.lines.all()} == {
        "receivable": 20_000,
        "interest_earned": -20_000,
    }
    assert Mail.objects.get(subject__contains=notice.entry.number).to == "mill@example.invalid"
    assert owed(clerk, late(100)) == (10_020_000, 10_020_000, 180_000)
    for day in (late(10), late(5), late(17)):
        with pytest.raises(InputError, match=r"no interest to bill|days that have come"):
            bill_interest(Account.objects.all(), day, clerk)


def test_a_later_credit_corrects_a_notice_and_is_billed_the_other_way(debt, clerk):
    pay(debt, clerk, 5 * MILLION, late(10))
    bill_interest(Account.objects.all(), late(10), clerk)
    correct(debt, -5 * MILLION, 12)
    [notice] = bill_interest(Account.objects.all(), late(16), clerk)
    assert (notice.amount, notice.entry.lines.get(amount__gt=0).heading) == (-10_000, "interest_owed")
    assert owed(clerk)[::2] == (10_000, 0)


def test_an_old_debt_that_is_entered_after_a_notice_has_all_its_days_on_the_next(debt, clerk):
    bill_interest(Account.objects.all(), late(10), clerk)
    open_with(clerk, ("MILL", "OLD-1", "2025-08-01", DUE, 5 * MILLION))
    [notice] = bill_interest(Account.objects.all(), late(16), clerk)
    rows = {row.number: (row.first, row.amount) for row in workings_of(notice)}
    assert rows == {debt.number: (late(11), 6 * 2000), "OLD-1": (late(1), 16 * 1000)}


def test_a_reversed_notice_and_a_withdrawn_waiver_accrue_again(debt, clerk):
    with pytest.raises(InputError, match="Only 32,000 VND"):
        waive_interest(account_of(debt), clerk, amount=32_001, reason="Goodwill")
    waiver = waive_interest(account_of(debt), clerk, amount=2000, reason="Goodwill")
    [notice] = bill_interest(Account.objects.all(), late(16), clerk)
    assert (notice.amount, owed(clerk)[2]) == (30_000, 0)
    reverse_entry(JournalEntry.objects.get(pk=notice.entry.pk), clerk, reason="Too early")
    withdraw_waiver(waiver, clerk)
    assert owed(clerk) == (10 * MILLION, 10 * MILLION, 32_000)
    with pytest.raises(InputError, match="already withdrawn"):
        withdraw_waiver(waiver, clerk)


def test_an_issuer_bills_only_its_own_accounts(debt, users):
    [notice] = bill_interest(Account.objects.all(), late(1), users["EVNNPC"])
    assert notice.account.party.code == "KILN"
