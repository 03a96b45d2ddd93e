"""Closing a month. What arrives for it later is booked in the open period."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Max, Min, Q, QuerySet, Sum

from billing.ledger.reading import AS_THEY_STAND, Pin
from billing.ledger.verifying import faults_in_books
from billing.models import Account, Allocation, Booking, Closing, JournalEntry, MoneyRequest, Receipt
from billing.money.positions import Position, positions
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import ONE_DAY, Days, Month
from dppa.versions.ledger import sole_writer

_BILLED = (Booking.DOCUMENT, Booking.INTEREST)
_RECEIVED = (Booking.RECEIPT, Booking.MATCH, Booking.DEPOSIT_DRAWN)


@dataclass(frozen=True)
class Movements:
    """`other` is opening balances, money paid out and write-offs."""

    opening: int = 0
    billed: int = 0
    received: int = 0
    other: int = 0

    @property
    def closing(self) -> int:
        return self.opening + self.billed - self.received + self.other

    @property
    def is_empty(self) -> bool:
        return self == Movements()

    def describe(self) -> Message:
        figures = {name: Decimal(getattr(self, name)) for name in ("opening", "billed", "received", "other", "closing")}
        return msg(
            "Opening {opening} + billed {billed} − received {received} + other {other} = closing {closing} VND.",
            **figures,
        )


def movements(entries: QuerySet[JournalEntry], days: Days) -> Movements:
    return Movements(**entries.filter(booked_on__lt=days.end).aggregate(**_sums(days)))


def movements_by_account(entries: QuerySet[JournalEntry], days: Days) -> dict[int, Movements]:
    rows: Any = entries.filter(booked_on__lt=days.end).values("account").annotate(**_sums(days)).order_by()
    return {row.pop("account"): Movements(**row) for row in rows}


def journal_of(issuer: Organisation) -> QuerySet[JournalEntry]:
    return JournalEntry.objects.filter(issuer.holds("issuer"))


def closing_of(issuer: int, month: Month) -> Closing | None:
    """The one that fixed this month, which may be a later month's."""
    return Closing.objects.filter(issuer=issuer, month__gte=month.first_day).order_by("month").first()


def periods_of(issuer: Organisation) -> list[Month]:
    """From its first entry's to today's, newest first."""
    first = journal_of(issuer).aggregate(first=Min("booked_on"))["first"] or today()
    return Month.of(min(first, today())).through(Month.of(today()))[::-1]


def closing_positions(issuer: Organisation, month: Month) -> Iterator[Position]:
    """At the month's end; for a closed one, as they stood when it was closed."""
    for keeper in Organisation.objects.filter(issuer.holds("pk")).order_by("pk"):
        yield from positions(Account.objects.filter(issuer=keeper), month.dates[-1], pin_of(keeper.pk, month))


def pin_of(issuer: int, month: Month) -> Pin:
    closing = closing_of(issuer, month)
    return Pin(closing.last_entry, closing.last_allocation) if closing else AS_THEY_STAND


def loose_ends(issuer: Organisation, month: Month) -> Iterator[Message]:
    """None stops the close, but each would be booked in a later period."""
    waiting = Receipt.objects.visible_to(issuer).waiting().filter(day__lt=month.days.end)
    if waiting.exists():
        yield msg("Receipts of this month or earlier that wait to be matched: {count}.", count=waiting.count())
    asked = MoneyRequest.objects.visible_to(issuer).filter(status=MoneyRequest.Status.WAITING, day__lt=month.days.end)
    if asked.exists():
        yield msg(
            "Refunds and write-offs of this month or earlier that wait for approval: {count}.", count=asked.count()
        )


def close_month(issuer: Organisation, month: Month, by: User | None) -> bool:
    """With every earlier month, and with its power companies' journals. False where all were closed already."""
    if by:
        require(by, audiences.APPROVE_BOOKS)
    if today() <= month.dates[-1]:
        raise InputError(msg("{month} is not over. Close it from {day}.", month=month, day=month.dates[-1] + ONE_DAY))
    with sole_writer():
        still_open = [one for one in Organisation.objects.filter(issuer.holds("pk")) if not closing_of(one.pk, month)]
        if not still_open:
            return False
        faults = list(faults_in_books(issuer))
        if faults:
            raise InputError(*faults)
        pin = Pin(*(model.objects.aggregate(last=Max("pk", default=0))["last"] for model in (JournalEntry, Allocation)))
        for one in still_open:
            Closing.objects.create(
                issuer=one, month=month.first_day, open_from=month.plus(1).first_day, closed_by=by, **pin._asdict()
            )
        audit(
            by,
            "close period",
            f"organisation {issuer.code}",
            after=[str(month), movements(journal_of(issuer), month.days)],
        )
    return True


def _sums(days: Days) -> dict[str, Any]:
    within = Q(booked_on__gte=days.start)
    return {
        "opening": Sum("amount", filter=~within, default=0),
        "billed": Sum("amount", filter=within & Q(kind__in=_BILLED), default=0),
        "received": -Sum("amount", filter=within & Q(kind__in=_RECEIVED), default=0),
        "other": Sum("amount", filter=within & ~Q(kind__in=(*_BILLED, *_RECEIVED)), default=0),
    }
