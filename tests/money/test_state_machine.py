"""Seeded walks through issues, corrections, cancellations, statements, reversals and closes, beside a plain tally."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta
from random import Random

import pytest
from django.db.models import Sum

from billing.closing.periods import close_month, closing_positions
from billing.ledger.verifying import faults_in_books
from billing.models import Account, Document, JournalEntry, JournalLine, MoneyRequest, Receipt
from billing.money import clearing, payments
from billing.money.interest_notices import bill_interest
from billing.money.positions import balances_as_of
from billing.money.replacing import cancel_and_replace
from billing.money.requests import ask, reverse_entry
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.language.messages import InputError
from dppa.settlement.periods import Month
from tests.cases import DAY, LEVELS, readings, seeds
from tests.money.books import bank

SITES = "code,name,distributor,purpose,voltage_kv,meters,owner,from,to\nMILL,Cotton mill,EVNSPC,manufacturing,22,L1,"
STEPS = ("wait", "correct", "replace", "transfer", "transfer", "enter", "match", "reverse", "undo", "set_off")
STEPS += ("write_off", "refund", "interest", "close")


class Walk:
    def __init__(self, seed, clerk, clock, dppa, case):
        self.random, self.clerk, self.clock, self.dppa, self.case = Random(seed), clerk, clock, dppa, case
        self.issuer = clerk.organisation
        self.bank_rows = []
        self.imported = 0
        self.closed = {}
        self.level = 300
        self.owner = "Cotton mill"

    def any_of(self, rows):
        found = list(rows.order_by("pk"))
        if not found:
            raise InputError
        return self.random.choice(found)

    @property
    def accounts(self):
        return Account.objects.kept_by(self.issuer)

    @property
    def bills(self):
        return Document.objects.filter(issuer=self.issuer)

    def amount(self):
        return self.random.choice([4_000_000, 4_000_000, 15_000_000, self.random.randint(1, 9_000_000)])

    def run(self):
        sites = f"{SITES}{self.owner},{DAY},{DAY}\nKILN,Brick kiln,EVNNPC,manufacturing,110,L2,,{DAY},{DAY}"
        levels = {meter: level for meter, level in LEVELS.items() if meter != "L1B"} | {"L1": self.level}
        assert self.dppa("load", self.case(sites=sites, readings=readings(**levels))).status == 0
        self.dppa("run", "--month", "2025-07")

    def wait(self):
        self.clock(today() + timedelta(self.random.randint(1, 30)))

    def correct(self):
        self.level = self.random.randint(210, 400)
        self.run()
        assert self.dppa("issue", "--month", "2025-07").status == 0

    def replace(self):
        standing = self.bills.exclude(figures=None).latest("pk")
        mark = f"{self.bills.count()}"
        if self.random.random() < 0.5:
            self.owner = f"Owner {mark}"
        Organisation.objects.filter(pk=standing.recipient_id).update(address=mark)
        self.run()
        cancel_and_replace(standing, reason="a", prepared_by=self.clerk, approved_by=self.clerk)

    def transfer(self):
        """A statement has whole days, from any earlier one on."""
        self.clock(today() + timedelta(1))
        memos = ["?", self.any_of(self.bills).number]
        row = (today(), self.amount(), self.random.choice(memos), self.random.choice(["", f"FT{len(self.bank_rows)}"]))
        self.bank_rows += [row] * self.random.choice([1, 1, 2])
        since = self.random.choice(self.bank_rows)[0]
        bank(self.clerk, *(row for row in self.bank_rows if row[0] >= since))
        self.imported = sum(row[1] for row in self.bank_rows)

    def enter(self):
        day = today() - timedelta(self.random.randint(0, 40))
        payments.record_payment(self.any_of(self.bills), self.clerk, amount=self.amount(), paid_on=day, reference="a")

    def match(self):
        receipt = self.any_of(Receipt.objects.waiting())
        if receipt.is_doubtful:
            clearing.settle_doubt(receipt, self.clerk, is_same=self.random.random() < 0.5)
        else:
            amount = self.random.choice([None, receipt.unknown // 3])
            clearing.match_receipt(receipt, self.any_of(self.accounts), self.clerk, amount=amount)

    def reverse(self):
        entries = JournalEntry.objects.standing().filter(issuer=self.issuer, document=None)
        reverse_entry(self.any_of(entries), self.clerk, reason="a")

    def undo(self):
        payments.undo_allocation(self.any_of(self.any_of(self.accounts).allocations.standing()), self.clerk)

    def set_off(self):
        payments.set_off_all(self.any_of(self.accounts), self.clerk)

    def write_off(self, kind="write_off"):
        details = {"amount": self.amount() // 9 + 1, "day": today(), "reason": "a", "author": self.clerk}
        ask(MoneyRequest(account=self.any_of(self.accounts), kind=kind, **details))

    def refund(self):
        self.write_off("refund")

    def interest(self):
        bill_interest(self.accounts, today(), self.clerk)

    def close(self):
        month = Month.of(today()).plus(-1)
        close_month(self.issuer, month, self.clerk)
        self.closed.setdefault(month, self.as_closed(month))

    def as_closed(self, month):
        entries = JournalEntry.objects.filter(issuer=self.issuer, booked_on__lte=month.dates[-1])
        found = [one for one in closing_positions(self.issuer, month) if one.balance]
        aged = {one.account.pk: one.standing.aged(month.dates[-1]) for one in found}
        assert sum(map(sum, aged.values())) == sum(entry.amount for entry in entries)
        return set(entries), aged

    def check(self):
        assert [str(fault) for fault in faults_in_books()] == []
        lines = JournalLine.objects.filter(entry__issuer=self.issuer)
        sums = Counter(dict(lines.values_list("heading").annotate(Sum("amount"))))
        assert -sums["revenue"] - sums["vat"] == sum(bill.total for bill in self.bills)
        by_hand = sum(one.amount for one in Receipt.objects.filter(bank_row=None, is_reversed=False))
        refunds = MoneyRequest.objects.filter(kind="refund", entry__reversal=None)
        assert sums["bank"] == self.imported + by_hand - sum(one.amount for one in refunds)

        found = balances_as_of(self.issuer, today())
        assert found["unallocated"] == -sums["unknown"] >= 0
        assert [one["balance"] for one in found["accounts"]] == [
            one.balance for one in self.accounts.order_by("party__name", "pk")
        ]
        assert all(abs(one["overdue"]) <= abs(one["balance"]) for one in found["accounts"])
        for bill in self.bills.filter(revision=0):
            listed = sum(link.total for link in bill.chain) - sum(one.amount for one in bill.payments.all())
            assert listed == bill.item.open
        assert {month: self.as_closed(month) for month in self.closed} == self.closed


@pytest.mark.parametrize("seed", seeds(range(12), quick=2))
def test_the_books_stay_whole(clerk, clock, dppa, case, settings, seed):
    settings.DPPA_SECOND_USER = False
    walk = Walk(seed, clerk, clock, dppa, case)
    taken = set()
    for _ in range(45):
        step = walk.random.choice(STEPS)
        with suppress(InputError):  # What is refused must leave no trace.
            getattr(walk, step)()
            taken.add(step)
        walk.check()
    assert len(taken) >= 8
