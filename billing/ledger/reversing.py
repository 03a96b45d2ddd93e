"""Reversing entries. A reversal has its original's day, so that the mistake never counted, and the open period."""

from collections.abc import Iterable

from billing.debts import Charge
from billing.ledger.allocating import allocations_of
from billing.ledger.books import Books, Line
from billing.models import Booking, JournalEntry
from dppa.language.messages import InputError, msg


def reverse_entries(books: Books, entries: Iterable[JournalEntry], *, reason: str) -> list[JournalEntry]:
    """They must be all that stand on their items. Whatever those were set against is open again."""
    newest_first = sorted(entries, key=lambda entry: -entry.pk)
    items = [books.item(key) for key in {entry.item_id for entry in newest_first if entry.item_id}]
    for allocation in {allocation for item in items for allocation in allocations_of(item)}:
        source = books.item(allocation.source_id)
        if source.kind == Booking.WRITE_OFF and source not in items:
            raise InputError(msg("Some of it is written off. Reverse {number} first.", number=source.number))
        books.undo(allocation)
    return [_reversal(books, entry, reason) for entry in newest_first]


def _reversal(books: Books, entry: JournalEntry, reason: str) -> JournalEntry:
    lines = [Line(line.heading, -line.amount, line.component) for line in entry.lines.order_by("pk")]
    about = {"number": entry.number, "reverses_id": entry.pk, "receipt_id": entry.receipt_id, "memo": reason}
    if not entry.item_id:
        return books.post(entry.kind, entry.issuer_id, entry.day, lines, account_id=entry.account_id, **about)
    charge = Charge(-entry.amount, entry.day, entry.due_on)
    return books.post_to(books.item(entry.item_id), entry.kind, lines, charge=charge, **about)
