"""One transfer that reaches us twice: entered by hand, and as a bank's row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from django.db.models import Q, QuerySet

from billing.ledger.books import Books, Pair
from billing.models import Account, BankRow, Booking, JournalEntry, Receipt
from billing.money.receipts import LONGEST_REFERENCE, take_back
from dppa.accounts.models import Organisation

MOST_DAYS_APART = 5
_APART = timedelta(days=MOST_DAYS_APART)
_APART_WITH_PROOF = timedelta(days=60)
_SHORTEST_PROOF = 5


def reference_of(row: BankRow) -> str:
    return f"{row.reference} {row.memo}".strip()[:LONGEST_REFERENCE]


def is_quoted(row: BankRow, entered_as: str) -> bool:
    return len(row.reference) >= _SHORTEST_PROOF and row.reference in entered_as.split()


def is_surely_the_same(row: BankRow, entered_as: str) -> bool:
    return is_quoted(row, entered_as) or entered_as == reference_of(row)


def entered_twins(
    books: Books, holder: Organisation, rows: Mapping[BankRow, set[Pair]]
) -> dict[BankRow, list[Receipt]]:
    """For new rows, each with the accounts that it names. A row that names its payer chooses first."""
    if not rows:
        return {}
    days = [row.day for row in rows]
    entered = Receipt.objects.visible_to(holder).filter(Q(bank_row=None) | Q(is_doubtful=True), is_reversed=False)
    near = entered.filter(day__range=(min(days) - _APART_WITH_PROOF, max(days) + _APART_WITH_PROOF))
    offers = _offers(near.exclude(pk__in=[one.pk for one in near.exclude(bank_row=None) if _is_linked(books, one)]))
    candidates = []
    for row, named in rows.items():
        for pair, receipts in offers.get(row.amount, ()):
            apart = abs(receipts[0].day - row.day)
            is_near = apart <= (_APART_WITH_PROOF if is_quoted(row, receipts[0].reference) else _APART)
            if is_near and (not named or pair in named):
                is_sure = is_surely_the_same(row, receipts[0].reference)
                candidates.append(((not is_sure, not named, apart, len(receipts)), row, receipts))

    twins: dict[BankRow, list[Receipt]] = {}
    taken: set[Receipt] = set()
    for _, row, receipts in sorted(candidates, key=lambda candidate: candidate[0]):
        if row not in twins and taken.isdisjoint(receipts):
            twins[row] = receipts
            taken.update(receipts)
    return twins


def quoted_twin(holders: Sequence[int], *, day: date, reference: str) -> Receipt | None:
    """The imported receipt whose bank's reference an entry by hand quotes."""
    words = [word for word in reference.split() if len(word) >= _SHORTEST_PROOF]
    quoted = _imported(holders, day, _APART_WITH_PROOF).filter(bank_row__reference__in=words)
    return min(quoted, key=lambda receipt: (not receipt.unknown, abs(receipt.day - day)), default=None)


def waiting_twin(holders: Sequence[int], *, day: date, amount: int) -> Receipt | None:
    """An imported receipt of that amount, whose payer is unknown."""
    waiting = _imported(holders, day).filter(amount=amount, unknown=amount)
    return min(waiting, key=lambda receipt: abs(receipt.day - day), default=None)


def booked_twins(holders: Sequence[int], account: Account, *, day: date, amount: int) -> QuerySet[Receipt]:
    on_account = JournalEntry.objects.standing().filter(account=account).exclude(receipt=None).values("receipt")
    return _imported(holders, day).filter(amount=amount, pk__in=on_account).order_by("pk")


def refunds_like(account: Account, *, day: date, amount: int) -> QuerySet[JournalEntry]:
    """One that its recipient recorded has a receipt, and one that its issuer did has none."""
    refunds = JournalEntry.objects.standing().filter(account=account.pk, kind=Booking.PAYOUT, amount=amount)
    return refunds.filter(day__range=(day - _APART, day + _APART))


def stand_in_for(books: Books, entered: Receipt, imported: Receipt) -> None:
    """The transfer counts once, as it was entered, until a clerk says whether the two are the same."""
    held = books.receipt(imported.pk)
    entered.bank_row_id = held.bank_row_id
    entered.is_doubtful = True
    held.bank_row = None
    take_back(books, held, reason="")


def unlink(books: Books, row: BankRow) -> None:
    for key in row.receipts.values_list("pk", flat=True):
        part = books.receipt(key)
        part.is_doubtful = False
        part.bank_row = None


def _is_linked(books: Books, receipt: Receipt) -> bool:
    return bool(books.receipt(receipt.pk).bank_row_id)


def _imported(holders: Sequence[int], day: date, apart: timedelta = _APART) -> QuerySet[Receipt]:
    return Receipt.objects.filter(holder__in=holders, is_entered=False, day__range=(day - apart, day + apart)).exclude(
        bank_row=None
    )


def _offers(entered: QuerySet[Receipt]) -> dict[int, list[tuple[Pair, list[Receipt]]]]:
    """By amount: each receipt, and each set of them that may be the parts of one transfer."""
    if not entered.exists():  # the usual case, in which the journal need not be searched
        return {}
    entries = JournalEntry.objects.standing().filter(receipt__in=entered).exclude(account=None).order_by("pk")
    pairs = {key: (issuer, party) for key, issuer, party in entries.values_list("receipt", "issuer", "account__party")}
    by_day: dict[tuple[Pair, date], list[Receipt]] = defaultdict(list)
    for receipt in entered.order_by("pk"):
        by_day[pairs[receipt.pk], receipt.day].append(receipt)
    offers = defaultdict(list)
    for (pair, _), of_day in by_day.items():
        for receipts in _sets_among(of_day):
            offers[sum(receipt.amount for receipt in receipts)].append((pair, receipts))
    return offers


def _sets_among(receipts: list[Receipt]) -> Iterator[list[Receipt]]:
    yield from ([receipt] for receipt in receipts)
    yield receipts
    for reference in {receipt.reference for receipt in receipts}:
        yield [receipt for receipt in receipts if receipt.reference == reference]
