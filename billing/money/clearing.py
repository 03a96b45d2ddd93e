"""A clerk's decisions on receipts that wait."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

from billing.ledger.allocating import apply_advances, spread
from billing.ledger.books import Books, open_books, transfer
from billing.models import Account, Booking, Heading, JournalEntry, OpenItem, Receipt
from billing.money.arrivals import book_rows
from billing.money.receipts import book_as_deposit, book_to_account, take_back
from billing.money.twins import booked_twins, stand_in_for, unlink
from contracts.inbox import Duty, assign
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.language.messages import InputError, msg
from dppa.versions.ledger import sole_writer

RECEIPTS_PAGE = "/money/receipts/"  # `reverse` would make a command import every page.


def match_receipt(
    receipt: Receipt,
    account: Account,
    by: User,
    *,
    amount: int | None = None,
    items: Sequence[OpenItem] = (),
    as_deposit: bool = False,
) -> None:
    """It pays those items first, and then the oldest debt. No amount means all that is unknown."""
    with _deciding(receipt, by, "match receipt") as (books, held):
        amount = held.unknown if amount is None else amount
        if not 0 < amount <= held.unknown:
            raise InputError(msg("Only {amount} VND of it waits for a payer.", amount=Decimal(held.unknown)))
        if not held.holder.acts_for(account.issuer_id) or any(item.account_id != account.pk for item in items):
            raise InputError(msg("Choose one of your own accounts, and only its items."))
        if as_deposit:
            book_as_deposit(books, held, account, amount)
            return
        item = book_to_account(books, held, books.account(account.pk), amount)
        spread(books, item, [books.item(one.pk) for one in items])
        apply_advances(books, [account.pk])


def set_aside(receipt: Receipt, by: User, *, reason: str) -> None:
    """Money that is no customer's, such as the bank's interest, is left to the issuer's own accounts."""
    with _deciding(receipt, by, "set receipt aside") as (books, held):
        if not held.unknown:
            raise InputError(msg("This receipt no longer waits."))
        if not reason:
            raise InputError(msg("Give the reason."))
        lines = transfer(held.unknown, debit=Heading.UNKNOWN, credit=Heading.BANK)
        books.post(Booking.SET_ASIDE, held.holder_id, held.day, lines, receipt_id=held.pk, memo=reason)


def settle_doubt(receipt: Receipt, by: User, *, is_same: bool) -> None:
    """Whether a payment that was entered by hand is the bank's row that it was taken for."""
    with _deciding(receipt, by, "confirm receipt" if is_same else "part receipts") as (books, held):
        row = held.bank_row
        if not held.is_doubtful or not row:
            raise InputError(msg("This receipt no longer waits."))
        if is_same:
            for key in row.receipts.values_list("pk", flat=True):
                books.receipt(key).is_doubtful = False
            return
        unlink(books, row)
        account = held.entries.exclude(account=None).latest("pk").account
        assert account
        alike = booked_twins([row.holder_id], account, day=held.day, amount=held.amount)
        later = alike.filter(bank_row__gt=row).first()  # The earlier rows were weighed before this one.
        if later:
            stand_in_for(books, held, later)
        book_rows(books, [row], row.holder, are_separate=True)


def reverse_receipt(receipt: Receipt, by: User, *, reason: str) -> None:
    with _deciding(receipt, by, "reverse receipt") as (books, held):
        decided = JournalEntry.objects.standing().filter(receipt=held).exclude(kind=Booking.RECEIPT, account=None)
        if not decided.exists():
            raise InputError(msg("Only a payment that your organisation recorded can be reversed, and only once."))
        if held.is_doubtful:
            raise InputError(msg("First say, under Receipts, whether this is the bank's row that it resembles."))
        accounts = set(decided.exclude(account=None).values_list("account", flat=True))
        take_back(books, held, reason=reason)
        apply_advances(books, accounts)


def ask_to_clear(holder: Organisation) -> None:
    """One task, however many receipts wait."""
    for one in Organisation.objects.filter(holder.holds("pk")):
        duty = Duty(one, msg("Some receipts wait to be matched"), RECEIPTS_PAGE)
        assign(f"receipts {one.pk}", [duty] if Receipt.objects.filter(holder=one).waiting().exists() else [])


@contextmanager
def _deciding(receipt: Receipt, by: User, action: str) -> Iterator[tuple[Books, Receipt]]:
    require(by, audiences.HANDLE_MONEY)
    if not by.member_of.acts_for(receipt.holder_id):
        raise InputError(msg("Another organisation received this money, so it decides on it."))
    with sole_writer():
        with open_books(by) as books:
            yield books, books.receipt(receipt.pk)
        audit(by, action, f"receipt {receipt.pk}", after={"day": receipt.day, "amount": receipt.amount})
        ask_to_clear(by.member_of)
