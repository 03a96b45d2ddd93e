"""What the database itself refuses, and what `dppa verify` finds."""

from contextlib import contextmanager

import pytest
from django.db import DatabaseError, transaction

from billing.closing.periods import close_month
from billing.ledger.books import Line, open_books, transfer
from billing.ledger.verifying import faults_in_books
from billing.models import Account, Allocation, BankRow, Document, JournalEntry, JournalLine, OpenItem, Receipt
from dppa.inserting import insert_all
from dppa.settlement.periods import Month
from tests.cases import MILL_SUBTOTAL, MILL_TOTAL
from tests.money.books import DUE, account_of, adjust, bank, pay


@contextmanager
def refused(reason=None):
    with pytest.raises(DatabaseError, match=reason), transaction.atomic():
        yield


def test_a_bill_is_booked_by_component_and_vat_on_its_day(bill):
    lines = {(line.heading, line.component): line.amount for line in bill.entry.lines.all()}
    assert lines == {
        ("receivable", ""): MILL_TOTAL,
        ("revenue", "c_dn"): -12_000_000,  # 9,600 kWh × 1,250
        ("revenue", "c_dppa"): -3_457_344,
        ("revenue", "c_cl"): -1_566_720,
        ("revenue", "c_bl"): -9_591_800,
        ("vat", "vat"): MILL_SUBTOTAL - MILL_TOTAL,
    }
    assert (bill.entry.day, bill.entry.due_on, bill.item.site.code) == (bill.issued_on, DUE, "MILL")


def test_a_forward_is_in_its_generators_journal_and_a_spot_statement_in_none(users):
    entry = Document.objects.get(party="F1").entry
    assert (entry.issuer.code, entry.amount) == ("SUN", 2_253_600)  # 9,600 kWh × 234.75
    assert {line.heading for line in entry.lines.all()} == {"receivable", "forward"}
    assert not JournalEntry.objects.filter(document__kind="spot").exists()


def test_an_adjustment_has_its_own_entry_and_due_date_on_the_same_item(bill):
    entry = adjust(bill, -500).entry
    assert (entry.item_id, entry.amount, account_of(bill).balance) == (bill.item.pk, -500, MILL_TOTAL - 500)


@pytest.mark.parametrize("model", [JournalEntry, JournalLine, Allocation, BankRow])
def test_the_database_refuses_an_edit(bill, clerk, model):
    bank(clerk, (DUE, 5, bill.number, ""))
    with refused():
        model.objects.update(amount=1)
    with refused():
        model.objects.all()._raw_delete("default")


@pytest.mark.parametrize("lines", [[], [Line("bank", 0)], [Line("bank", 5), Line("unknown", -4)]])
def test_the_database_refuses_an_unbalanced_entry(clerk, lines):
    with refused("unbalanced_entry"), open_books(clerk) as books:
        books.post("receipt", clerk.organisation_id, DUE, lines)


def test_the_database_refuses_lines_for_an_entry_that_is_booked(bill):
    with refused("sealed_entry"):
        JournalLine.objects.bulk_create(JournalLine(entry=bill.entry, heading="bank", amount=n) for n in (5, -5))


def test_the_database_refuses_an_entry_in_a_closed_period(clerk):
    close_month(clerk.organisation, Month(2025, 8), None)
    with refused("closed_period"), open_books(clerk) as books:
        entry = books.post("receipt", clerk.organisation_id, DUE, transfer(5, debit="bank", credit="unknown"))
        entry.booked_on = DUE


def unbooked_document(bill):
    bill.pk, bill.sequence, bill.number, bill.party = None, 99, "TD-99", "OTHER"
    insert_all([bill])


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda bill: Account.objects.update(balance=1), "is not the sum of its items"),
        (lambda bill: Account.objects.update(deposit=1), "is not the sum of its items"),
        (lambda bill: OpenItem.objects.filter(document=bill).update(unpaid=[]), "does not follow from its entries"),
        (lambda bill: Receipt.objects.update(bank_row=None), "is not one receipt"),
        (lambda bill: Receipt.objects.update(unknown=3), "is not booked at its amount"),
        (unbooked_document, "TD-99 is not booked at its total"),
    ],
)
def test_verify_finds_damage_and_the_close_refuses_it(bill, clerk, dppa, damage, fault):
    pay(bill, clerk, 7)
    bank(clerk, (DUE, 5, "?", ""))
    assert dppa("verify").status == 0
    with transaction.atomic():
        damage(bill)
        assert fault in " ".join(map(str, faults_in_books()))
        closing = dppa("close", "--issuer", "EVNSPC", "--month", "2025-08")
        assert (closing.status, fault in closing.err) == (1, True)
        transaction.set_rollback(True)
