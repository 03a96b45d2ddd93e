"""Money that is entered by hand, and credits that are set against debts. A mistake is reversed, never erased."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Sum

from billing.ledger.allocating import apply_advances, set_against, spread, take_back_needless_write_offs
from billing.ledger.books import Books, open_books
from billing.models import Account, Allocation, Booking, Document, JournalEntry, OpenItem, Payment, Receipt
from billing.money import reminders
from billing.money.clearing import ask_to_clear, reverse_receipt
from billing.money.keeping import require_keeper
from billing.money.receipts import book_as_deposit, book_to_account
from billing.money.twins import booked_twins, quoted_twin, refunds_like, stand_in_for, waiting_twin
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.versions.ledger import sole_writer

# Released names.
REMINDER_DAYS = reminders.REMINDER_DAYS
send_reminders = reminders.send_reminders

ALREADY_RECORDED = msg(
    "A transfer of this amount is already recorded for about that day. If this is another one, say that it is separate."
)


@dataclass(frozen=True, kw_only=True)
class Entered:
    """`is_separate` is its user's word that it is none of the equal transfers that are already recorded."""

    amount: int
    paid_on: date
    reference: str
    is_separate: bool = False


def record_payment(
    document: Document, by: User, *, amount: int, paid_on: date, reference: str, is_separate: bool = False
) -> Payment | None:
    """All of it goes to this document, even past what is open. None where that transfer is already recorded."""
    entered = Entered(amount=amount, paid_on=paid_on, reference=reference, is_separate=is_separate)
    with sole_writer():
        item = OpenItem.objects.filter(document=document.adjusts_id or document.pk).select_related("account").first()
        if not item or amount <= 0 or paid_on > today():
            raise InputError(msg("A payment is above 0, not in the future, and not for a spot statement."))
        turn = item.account.turn_for(by.member_of)
        with open_books(by) as books:
            receipt = _receipt_for(books, entered, item.account, by, item.document_id)
            if not receipt:
                return None
            if turn < 0 and item.open >= 0:
                raise InputError(msg("Nothing is owed to you on this document. Its issuer records your payments."))
            source = book_to_account(books, receipt, books.account(item.account_id), amount)
            meant_for = None if document.is_whole else document.due_on
            allocation = set_against(books, source, books.item(item.pk), turn * amount, meant_for=meant_for)
            take_back_needless_write_offs(books, books.item(item.pk))
        audit(by, "record payment", f"document {item.number}", after={**vars(entered), "amount": turn * amount})
        ask_to_clear(by.member_of)
    return Payment.objects.get(allocation=allocation)


def record_receipt(account: Account, by: User, entered: Entered, *, as_deposit: bool = False) -> Receipt:
    """It pays the oldest debt, and any rest is an advance."""
    require_keeper(account, by)
    if entered.amount <= 0 or entered.paid_on > today():
        raise InputError(msg("A payment is above 0, and not in the future."))
    with sole_writer():
        with open_books(by) as books:
            receipt = _receipt_for(books, entered, account, by, None)
            if not receipt:
                raise InputError(ALREADY_RECORDED)
            if as_deposit:
                book_as_deposit(books, receipt, account, entered.amount)
            else:
                book_to_account(books, receipt, books.account(account.pk), entered.amount)
                apply_advances(books, [account.pk])
        audit(by, "record deposit" if as_deposit else "record payment", f"account {account.pk}", after=entered)
        ask_to_clear(by.member_of)
    return receipt


def reverse_payment(payment: Payment, by: User) -> None:
    """With the whole of its receipt."""
    with sole_writer():
        allocation = Allocation.objects.standing().filter(payment=payment).select_related("source__receipt").first()
        receipt = allocation.source.receipt if allocation else _receipt_that_moved_on(payment)
        if not receipt or not by.member_of.acts_for(receipt.holder_id):
            raise InputError(msg("Only a payment that your organisation recorded can be reversed, and only once."))
        reverse_receipt(receipt, by, reason="")


def apply_credit(document: Document, by: User) -> None:
    """Sets what the issuer owes the same recipient against this document."""
    target = OpenItem.objects.filter(by.member_of.holds("account__issuer"), document=document.adjusts_id or document.pk)
    _set_off(target.first(), by, only_that=True)


def set_off_all(account: Account, by: User) -> None:
    """Every credit on the account, against the oldest debts."""
    require_keeper(account, by)
    _set_off(account.items.filter(open__gt=0).first(), by, only_that=False)


def allocate(source: OpenItem, target: OpenItem, by: User, *, amount: int | None = None) -> Allocation:
    """A credit against a debt of the same account. No amount means as much as both allow."""
    require_keeper(target.account, by)
    with open_books(by) as books:
        credit = books.item(source.pk)
        debt = books.item(target.pk)
        most = min(-books.open_of(credit), books.open_of(debt))
        amount = most if amount is None else amount
        if credit.account_id != debt.account_id or not 0 < amount <= most:
            raise InputError(msg("Choose a credit and a debt of one account, and no more than either has open."))
        audit(by, "allocate", f"account {debt.account_id}", after=[str(credit), str(debt), amount])
        return set_against(books, credit, debt, amount)


def undo_allocation(allocation: Allocation, by: User) -> Allocation:
    """The money stays on the account."""
    require_keeper(allocation.account, by)
    with open_books(by) as books:
        if not may_undo(allocation) or not Allocation.objects.standing().filter(pk=allocation.pk).exists():
            raise InputError(msg("This is already undone, or ends only with the reversal of its entry."))
        audit(by, "undo allocation", f"account {allocation.account_id}", before=[str(allocation), allocation.amount])
        return books.undo(allocation)


def may_undo(allocation: Allocation) -> bool:
    """A refund or a write-off took two users, and so does its reversal."""
    return allocation.source.kind not in (Booking.PAYOUT, Booking.WRITE_OFF)


def _set_off(target: OpenItem | None, by: User, *, only_that: bool) -> None:
    with open_books(by) as books:
        items = books.open_items([target.account_id])[target.account_id] if target else []
        debts = [item for item in items if books.open_of(item) > 0 and (item == target or not only_that)]
        credits = [item for item in items if books.open_of(item) < 0]
        if not target or not debts or not credits:
            raise InputError(msg("There is no credit to set against this document."))
        for credit in credits:
            for allocation in spread(books, credit, debts):
                after = [str(credit), str(books.item(allocation.target_id)), allocation.amount]
                audit(by, "allocate", f"account {target.account_id}", after=after)


def _receipt_that_moved_on(payment: Payment) -> Receipt | None:
    """Its document was cancelled, and the money followed the debt."""
    moved = JournalEntry.objects.standing().filter(kind=Booking.MATCH, amount__gt=0)
    allocation = Allocation.objects.filter(payment=payment, undoes=None, source__in=moved.values("item")).first()
    return allocation.source.receipt if allocation else None


def _receipt_for(books: Books, entered: Entered, account: Account, by: User, document: int | None) -> Receipt | None:
    """A new one, or the bank's row that waited for its payer. None where the transfer is already booked."""
    holder = by.member_of if account.party_id == by.organisation_id else account.issuer
    facts: dict[str, Any] = {"day": entered.paid_on, "amount": entered.amount}
    new = Receipt(holder_id=holder.pk, is_entered=True, reference=entered.reference, document_id=document, **facts)
    if entered.is_separate:
        return books.add(new)
    holders = [holder.pk, holder.parent_id or holder.pk]
    quoted = quoted_twin(holders, day=entered.paid_on, reference=entered.reference)
    if _is_recorded(new, account) or (quoted and quoted.unknown < entered.amount):
        return None
    if quoted:
        return books.receipt(quoted.pk)
    if any(_may_have_paid(twin, document) for twin in booked_twins(holders, account, **facts)):
        return None
    books.add(new)
    waiting = waiting_twin(holders, **facts)
    if waiting:
        stand_in_for(books, new, waiting)
    return new


def _is_recorded(new: Receipt, account: Account) -> bool:
    """By hand: as this very entry, or by the issuer as the refund that its recipient is now entering."""
    same = {
        name: getattr(new, name) for name in ("holder_id", "is_entered", "reference", "document_id", "day", "amount")
    }
    if account.entries.standing().filter(receipt__in=Receipt.objects.filter(**same)).exists():
        return True
    refunds = refunds_like(account, day=new.day, amount=new.amount).filter(receipt=None)
    return new.holder_id == account.party_id and refunds.exists()


def _may_have_paid(receipt: Receipt, document: int | None) -> bool:
    """Not where all of it went to other documents that it named."""
    named = Allocation.objects.standing().filter(source__receipt=receipt, is_by_age=False)
    elsewhere = named.exclude(target__document=document).aggregate(sum=Sum("amount", default=0))["sum"]
    return not document or abs(elsewhere) < receipt.amount
