"""One transfer that reaches us twice: entered by hand, and as a bank's row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from django.db.models import QuerySet

from billing.ledger.books import Pair
from billing.models import Account, BankRow, JournalEntry, Receipt
from billing.money.receipts import LONGEST_REFERENCE
from dppa.accounts.models import Organisation

MOST_DAYS_APART = 5
_APART = timedelta(days=MOST_DAYS_APART)
_SHORTEST_PROOF = 5


def reference_of(row: BankRow) -> str:
    return f"{row.reference} {row.memo}".strip()[:LONGEST_REFERENCE]


def is_surely_the_same(row: BankRow, entered_as: str) -> bool:
    is_quoted = len(row.reference) >= _SHORTEST_PROOF and row.reference in entered_as.split()
    return is_quoted or entered_as == reference_of(row)


def entered_twins(holder: Organisation, rows: Mapping[BankRow, set[Pair]]) -> dict[BankRow, list[Receipt]]:
    """For new rows, each with the accounts that it names. A row that names its payer chooses first."""
    if not rows:
        return {}
    days = [row.day for row in rows]
    entered = Receipt.objects.visible_to(holder).filter(bank_row=None, is_reversed=False)
    offers = _offers(entered.filter(day__range=(min(days) - _APART, max(days) + _APART)))
    candidates = []
    for row, named in rows.items():
        for pair, receipts in offers.get(row.amount, ()):
            apart = abs((receipts[0].day - row.day).days)
            if apart <= MOST_DAYS_APART and (not named or pair in named):
                is_sure = is_surely_the_same(row, receipts[0].reference)
                candidates.append(((not is_sure, not named, apart, len(receipts)), row, receipts))

    twins: dict[BankRow, list[Receipt]] = {}
    taken: set[Receipt] = set()
    for _, row, receipts in sorted(candidates, key=lambda candidate: candidate[0]):
        if row not in twins and taken.isdisjoint(receipts):
            twins[row] = receipts
            taken.update(receipts)
    return twins


def waiting_twin(holders: Sequence[int], *, day: date, amount: int, reference: str) -> Receipt | None:
    """An imported receipt whose payer is unknown, and that this entry by hand is the whole of, or quotes."""
    waiting = _imported_around(holders, day).filter(unknown__gte=amount).select_related("bank_row")
    for receipt in sorted(waiting, key=lambda one: abs(one.day - day)):
        assert receipt.bank_row
        if receipt.unknown == amount or is_surely_the_same(receipt.bank_row, reference):
            return receipt
    return None


def has_booked_twin(holders: Sequence[int], account: Account, *, day: date, amount: int) -> bool:
    imported = _imported_around(holders, day).filter(amount=amount, is_entered=False)
    return JournalEntry.objects.standing().filter(receipt__in=imported, account=account).exists()


def _imported_around(holders: Sequence[int], day: date) -> QuerySet[Receipt]:
    return Receipt.objects.filter(holder__in=holders, day__range=(day - _APART, day + _APART)).exclude(bank_row=None)


def _offers(entered: QuerySet[Receipt]) -> dict[int, list[tuple[Pair, list[Receipt]]]]:
    """By amount: each receipt, and each set of them that may be the parts of one transfer."""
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
