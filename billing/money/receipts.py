"""Booking money that has arrived: to a payer's account, as a deposit, or as unknown."""

from typing import Any

from billing.ledger.books import Books, transfer
from billing.ledger.papers import paper_numbers
from billing.ledger.reversing import reverse_entries
from billing.models import Account, Booking, Heading, JournalEntry, OpenItem, Receipt
from dppa.accounts.models import Organisation

LONGEST_REFERENCE = 300


def book_as_unknown(books: Books, receipt: Receipt, amount: int) -> None:
    lines = transfer(amount, debit=Heading.BANK, credit=Heading.UNKNOWN)
    books.post(Booking.RECEIPT, receipt.holder_id, receipt.day, lines, receipt_id=receipt.pk)


def book_to_account(books: Books, receipt: Receipt, account: Account, amount: int) -> OpenItem:
    """Out of what is unknown, if any is. Returns the new item, which is not yet set against anything."""
    if account.party_id == receipt.holder_id:  # The issuer paid, and its recipient records it.
        _pass_on(books, receipt, amount)
        kind = Booking.PAYOUT
        lines = transfer(amount, debit=Heading.RECEIVABLE, credit=Heading.BANK)
    else:
        origin = _origin(books, receipt, account, amount)
        kind = Booking.MATCH if origin == Heading.UNKNOWN else Booking.RECEIPT
        lines = transfer(amount, debit=origin, credit=Heading.RECEIVABLE)
    item = books.open_item(account, kind, receipt.day, receipt_id=receipt.pk)
    books.post_to(item, kind, lines, receipt_id=receipt.pk)
    return item


def book_as_deposit(books: Books, receipt: Receipt, account: Account, amount: int) -> JournalEntry:
    lines = transfer(amount, debit=_origin(books, receipt, account, amount), credit=Heading.DEPOSITS)
    number = next(paper_numbers(Booking.DEPOSIT, Organisation.objects.get(pk=account.issuer_id), books.today.year))
    about = {"account_id": account.pk, "receipt_id": receipt.pk, "number": number}
    return books.post(Booking.DEPOSIT, account.issuer_id, receipt.day, lines, **about)


def move_to_account(books: Books, item: OpenItem, account: Account, amount: int) -> OpenItem:
    """Part of a receipt, from one of an issuer's accounts to another."""
    about: dict[str, Any] = {"receipt_id": item.receipt_id}
    books.post_to(item, Booking.MATCH, transfer(amount, debit=Heading.RECEIVABLE, credit=Heading.UNKNOWN), **about)
    moved = books.open_item(account, Booking.MATCH, item.day, **about)
    books.post_to(moved, Booking.MATCH, transfer(amount, debit=Heading.UNKNOWN, credit=Heading.RECEIVABLE), **about)
    return moved


def take_back(books: Books, receipt: Receipt, *, reason: str) -> None:
    """Money that the bank shows is then of an unknown payer again. Money that was only entered by hand is gone."""
    entries = list(JournalEntry.objects.standing().filter(receipt=receipt).order_by("pk"))
    came_as_unknown = entries[0].kind == Booking.RECEIPT and not entries[0].account_id
    if receipt.bank_row_id and came_as_unknown:
        del entries[0]
    reverse_entries(books, entries, reason=reason)
    if not receipt.bank_row_id:
        receipt.is_reversed = True
    elif not came_as_unknown:
        book_as_unknown(books, receipt, receipt.amount)


def _origin(books: Books, receipt: Receipt, account: Account, amount: int) -> str:
    """The heading that the money comes from, in the journal of the account's issuer."""
    if receipt.unknown and account.issuer_id == receipt.holder_id:
        return Heading.UNKNOWN
    _pass_on(books, receipt, amount)
    return Heading.BANK


def _pass_on(books: Books, receipt: Receipt, amount: int) -> None:
    """Out of the holder's journal, as when a corporation has collected for one of its companies."""
    if receipt.unknown:
        lines = transfer(amount, debit=Heading.UNKNOWN, credit=Heading.BANK)
        books.post(Booking.RECEIPT, receipt.holder_id, receipt.day, lines, receipt_id=receipt.pk)
