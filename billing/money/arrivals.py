"""Booking a bank's new rows. Money is allocated by itself only on firm evidence, and the rest waits for a clerk."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum

from billing.debts import within
from billing.ledger.allocating import apply_advances, set_against, spread, take_back_needless_write_offs
from billing.ledger.books import Books, Pair
from billing.models import Allocation, BankRow, OpenItem, Receipt
from billing.money.evidence import Evidence, Named
from billing.money.receipts import book_as_unknown, book_to_account
from billing.money.twins import entered_twins, is_quoted, is_surely_the_same, reference_of, refunds_like, unlink
from dppa.accounts.models import Organisation
from dppa.inserting import new_row
from dppa.language.messages import msg
from dppa.versions.bulk import batches


class Fate(Enum):
    ALLOCATED = "allocated"
    WAITING = "waiting"
    ENTERED = "entered"
    DOUBTFUL = "doubtful"
    KNOWN = "known"


FATE_LABELS = {
    Fate.ALLOCATED: msg("Booked to its payer"),
    Fate.WAITING: msg("Payer unknown"),
    Fate.ENTERED: msg("Already entered by hand"),
    Fate.DOUBTFUL: msg("Perhaps entered by hand"),
    Fate.KNOWN: msg("Imported before"),
}


@dataclass
class Arrival:
    fate: Fate
    parties: list[int] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)  # of what it pays

    @property
    def needs_a_clerk(self) -> bool:
        return self.fate in (Fate.WAITING, Fate.DOUBTFUL)


def book_rows(
    books: Books, rows: Sequence[BankRow], holder: Organisation, *, are_separate: bool = False
) -> dict[int, Arrival]:
    """By each row's key. `are_separate` is a clerk's word that none was entered by hand."""
    evidence = Evidence(holder)
    if not are_separate:
        rows = [*rows, *_displaced_by(books, rows, holder)]
    named = {row: evidence.named_in(row.memo) for row in sorted(rows, key=lambda row: row.day)}
    twins = {} if are_separate else entered_twins(books, holder, {row: own.pairs for row, own in named.items()})
    for keys in batches({key for own in named.values() for key in own.items}):
        books.items(OpenItem.objects.filter(pk__in=keys))
    books.accounts(pair for own in named.values() if len(own.pairs) == 1 for pair in own.pairs)

    arrivals = {}
    by_item: dict[int, Arrival] = {}
    for row, own in named.items():
        if row in twins:
            arrivals[row.pk] = _link(books, row, twins[row])
        else:
            arrivals[row.pk] = _book(books, row, own, by_item)

    for key in {key for own in named.values() for key in own.items}:
        take_back_needless_write_offs(books, books.item(key))
    left_over = {books.item(key).account_id for key in by_item if books.open_of(books.item(key)) < 0}
    for allocation in apply_advances(books, left_over):
        if allocation.source_id in by_item:
            by_item[allocation.source_id].numbers.append(str(books.item(allocation.target_id)))
    return arrivals


def _displaced_by(books: Books, rows: Sequence[BankRow], holder: Organisation) -> set[BankRow]:
    """Earlier rows that were taken for a payment whose own row has now come."""
    displaced = set()
    for receipt in Receipt.objects.visible_to(holder).filter(is_doubtful=True).select_related("bank_row"):
        if receipt.bank_row and any(row.amount == receipt.amount and is_quoted(row, receipt.reference) for row in rows):
            displaced.add(receipt.bank_row)
    for row in displaced:
        unlink(books, row)
    return displaced


def _link(books: Books, row: BankRow, entered: Sequence[Receipt]) -> Arrival:
    """It counts once meanwhile. Where it is a transfer of its own after all, a clerk says so."""
    is_sure = all(is_surely_the_same(row, receipt.reference) for receipt in entered)
    for twin in entered:
        receipt = books.receipt(twin.pk)
        receipt.bank_row_id = row.pk
        receipt.is_doubtful = not is_sure
    return Arrival(Fate.ENTERED if is_sure else Fate.DOUBTFUL)


def _book(books: Books, row: BankRow, named: Named, by_item: dict[int, Arrival]) -> Arrival:
    about = {"holder_id": row.holder_id, "day": row.day, "amount": row.amount, "reference": reference_of(row)}
    receipt = books.add(new_row(Receipt, bank_row_id=row.pk, **about))
    shares = _firm_shares(books, row, named)
    if not shares:
        book_as_unknown(books, receipt, row.amount)
        return Arrival(Fate.WAITING)

    arrival = Arrival(Fate.ALLOCATED)
    for pair, account in books.accounts(shares).items():
        item = book_to_account(books, receipt, account, shares[pair])
        allocations = _pay_what_it_names(books, item, _items_of(books, named, pair), named)
        arrival.parties.append(account.issuer_id if account.party_id == row.holder_id else account.party_id)
        arrival.numbers += [books.item(allocation.target_id).number for allocation in allocations]
        by_item[item.pk] = arrival
    return arrival


def _pay_what_it_names(books: Books, money: OpenItem, debts: Sequence[OpenItem], named: Named) -> list[Allocation]:
    allocations = []
    for debt in debts:
        due_on = named.due_dates[debt.pk]
        unpaid = dict(books.debt(debt).unpaid).get(due_on, 0) if due_on != date.min else 0
        share = within(-books.open_of(money), unpaid)
        if share:
            allocations.append(set_against(books, money, debt, share, meant_for=due_on))
    allocations += spread(books, money, debts)
    for debt in debts:
        still_written_off = books.debt(debt).written_off + min(books.open_of(debt), 0)
        recovered = min(-books.open_of(money), still_written_off)
        if recovered > 0:
            allocations.append(set_against(books, money, debt, recovered))
    return allocations


def _firm_shares(books: Books, row: BankRow, named: Named) -> dict[Pair, int]:
    """How much is whose. Several accounts share a transfer only where it is exactly what it names."""
    pairs = named.pairs
    if not pairs or named.is_doubtful:
        return {}
    owed = {}
    for pair in pairs:
        turn = -1 if pair[1] == row.holder_id else 1
        owed[pair] = turn * sum(books.open_of(item) for item in _items_of(books, named, pair))
    if len(pairs) > 1:
        is_exact = all(amount > 0 for amount in owed.values()) and sum(owed.values()) == row.amount
        return owed if is_exact else {}
    [(pair, amount)] = owed.items()
    if pair[1] == row.holder_id:  # A recipient books in its issuer's journal only what is still owed, and unbooked.
        refunds = refunds_like(books.accounts([pair])[pair], day=row.day, amount=row.amount)
        if row.amount > amount or refunds.filter(receipt=None).exists():
            return {}
    return {pair: row.amount}


def _items_of(books: Books, named: Named, pair: Pair) -> list[OpenItem]:
    return [books.item(key) for key, own in named.items.items() if own == pair]
