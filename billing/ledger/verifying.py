"""What must always be true of the books."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from django.db.models import F, Q, QuerySet, Sum
from django.db.models.functions import Coalesce

from billing.debts import Standing, summed
from billing.kinds import KINDS_WITHOUT_DEBT
from billing.ledger.reading import debts_of
from billing.models import Account, BankRow, Booking, Document, Heading, JournalEntry, JournalLine, OpenItem, Receipt
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.versions.bulk import batches

_BRING_MONEY: dict[str, int] = {Booking.RECEIPT: 1, Booking.DEPOSIT: 1, Booking.PAYOUT: -1}


def faults_in_books(issuer: Organisation | None = None) -> Iterator[Message]:
    """Of that issuer and its power companies, or with none, of everyone."""

    def ours(field: str) -> Q:
        return issuer.holds(field) if issuer else Q()

    faults = [
        *_unbalanced(JournalLine.objects.filter(ours("entry__issuer"))),
        *_misbooked(Document.objects.filter(ours("issuer"))),
        *_out_of_step(Account.objects.filter(ours("issuer"))),
        *_not_received_once(BankRow.objects.filter(ours("holder")), Receipt.objects.filter(ours("holder"))),
    ]
    for fault in faults:
        yield msg("{fault} Restore the database from a backup.", fault=fault)


def _unbalanced(lines: QuerySet[JournalLine]) -> Iterator[Message]:
    receivable = Sum("amount", filter=Q(heading=Heading.RECEIVABLE), default=0)
    sums = lines.values("entry").annotate(net=Sum("amount"), unbooked=receivable - F("entry__amount"))
    for key in sums.exclude(net=0, unbooked=0).values_list("entry", flat=True):
        yield msg("Entry {number} does not balance.", number=key)


def _misbooked(documents: QuerySet[Document]) -> Iterator[Message]:
    """The database allows each no second entry."""
    booked = Q(entry__amount=F("total"), entry__issuer=Coalesce("adjusts__issuer", "issuer"))
    for number in documents.exclude(kind__in=KINDS_WITHOUT_DEBT).exclude(booked).values_list("number", flat=True):
        yield msg("{number} is not booked at its total.", number=number)


def _out_of_step(accounts: QuerySet[Account]) -> Iterator[Message]:
    for batch in batches(accounts.select_related("issuer", "party").order_by("pk")):
        items = list(OpenItem.objects.filter(account__in=batch))
        debts = debts_of(item.pk for item in items)
        standings: dict[int, list[Standing]] = defaultdict(list)
        for item in items:
            standings[item.account_id].append(item.standing)
            if item.standing != debts[item.pk].standing:
                yield msg("The open amount of {number} does not follow from its entries.", number=str(item))
        booked = dict(JournalEntry.objects.filter(account__in=batch).values_list("account").annotate(Sum("amount")))
        deposits = JournalLine.objects.filter(entry__account__in=batch, heading=Heading.DEPOSITS)
        held = dict(deposits.values_list("entry__account").annotate(Sum("amount")))
        for account in batch:
            is_sum_of_items = account.standing == summed(standings[account.pk])
            is_as_booked = (account.balance, account.deposit) == (booked.get(account.pk, 0), -held.get(account.pk, 0))
            if not (is_sum_of_items and is_as_booked):
                yield msg("The account {name} is not the sum of its items and entries.", name=str(account))


def _not_received_once(rows: QuerySet[BankRow], receipts: QuerySet[Receipt]) -> Iterator[Message]:
    """A transfer that was entered by hand in parts has a receipt for each part."""
    received = Sum("receipts__amount", filter=Q(receipts__is_reversed=False), default=0)
    for row in rows.annotate(received=received).exclude(received=F("amount")):
        yield msg("The bank's credit of {day}, {reference}, is not one receipt.", day=row.day, reference=row.reference)

    banked: Counter[int] = Counter()
    unknown: Counter[int] = Counter()
    lines = JournalLine.objects.filter(entry__receipt__in=receipts)
    for key, kind, heading, amount in lines.values_list(
        "entry__receipt", "entry__kind", "heading", "amount"
    ).iterator():
        if heading == Heading.BANK:
            banked[key] += amount * _BRING_MONEY.get(kind, 0)
        elif heading == Heading.UNKNOWN:
            unknown[key] -= amount
    for key, amount, is_reversed, waiting in receipts.values_list("pk", "amount", "is_reversed", "unknown").iterator():
        if (banked[key], unknown[key]) != (0 if is_reversed else amount, waiting):
            yield msg("Receipt {number} is not booked at its amount.", number=key)
