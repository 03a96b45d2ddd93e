"""An entry in words."""

from django.db.models import QuerySet

from billing.models import Booking, JournalEntry
from dppa.language.messages import Message, msg

# The models' own labels, in a form that a paper can print in both languages.
KIND_TITLES: dict[str, Message] = {
    Booking.DOCUMENT: msg("Document"),
    Booking.OPENING: msg("Balance brought forward"),
    Booking.RECEIPT: msg("Money received"),
    Booking.MATCH: msg("Receipt matched"),
    Booking.SET_ASIDE: msg("Not a customer's money"),
    Booking.PAYOUT: msg("Money paid out"),
    Booking.WRITE_OFF: msg("Write-off"),
    Booking.INTEREST: msg("Interest notice"),
    Booking.DEPOSIT: msg("Deposit received"),
    Booking.DEPOSIT_DRAWN: msg("Deposit drawn"),
    Booking.DEPOSIT_RETURNED: msg("Deposit returned"),
}


def described(entries: QuerySet[JournalEntry]) -> QuerySet[JournalEntry]:
    """With all that `describe` and `voucher_of` read."""
    related = entries.select_related("document", "receipt__bank_row", "item", "account__party", "issuer", "reversal")
    return related.defer("document__figures", "document__parties", "account__unpaid", "item__unpaid")


def describe(entry: JournalEntry, *, with_reason: bool = True) -> Message:
    """The other party is not told the issuer's reasons."""
    what = KIND_TITLES[entry.kind]
    if entry.document:
        document = entry.document
        what = msg("{title} {month}, {name}", title=document.title, month=document.billing_month, name=document.name)
    elif entry.receipt and entry.receipt.reference:
        row = entry.receipt.bank_row
        what = msg("{place}: {text}", place=what, text=row.memo if row and row.memo else entry.receipt.reference)
    elif entry.kind == Booking.OPENING and entry.item:
        what = msg("{place}: {text}", place=what, text=entry.item.subject)
    if entry.reverses_id:
        what = msg("Reversal of: {what}", what=what)
    has_reason = entry.memo and (entry.reverses_id or entry.kind != Booking.OPENING)
    if has_reason and with_reason:
        what = msg("{what} ({reason})", what=what, reason=entry.memo)
    if entry.is_late:
        what = msg("{what}. It is of {day}, whose period was closed.", what=what, day=entry.day)
    return what


def voucher_of(entry: JournalEntry) -> str:
    """Its paper's number, or the bank's reference."""
    row = entry.receipt.bank_row if entry.receipt else None
    return entry.number or (row.reference if row else "") or f"#{entry.pk}"


def size_of(entry: JournalEntry) -> int:
    """What it adds to its account, or where it is on none, the money that it moves."""
    return entry.amount if entry.item_id else max(line.amount for line in entry.lines.all())
