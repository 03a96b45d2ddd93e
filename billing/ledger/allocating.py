"""Setting money and credits against debts, oldest first."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from billing.debts import Charge, within
from billing.ledger.books import Books, transfer
from billing.models import Allocation, Booking, Heading, OpenItem

# A credit of these kinds is money that waits for a debt. One on a document waits for its issuer's decision.
_ADVANCES = (Booking.RECEIPT, Booking.MATCH, Booking.OPENING, Booking.DEPOSIT_DRAWN)


def set_against(
    books: Books, source: OpenItem, target: OpenItem, amount: int, *, not_before: date = date.min, **fields: Any
) -> Allocation:
    """It counts from the day that the money was in hand, however much later it is set."""
    credit = books.debt(source)
    if not any(charge.due_on for charge in credit.charges):
        day = max(source.day, not_before)
        return books.allocate(source, target, amount, day=day, seen_from=max(day, target.day), **fields)

    # Until the target falls due, the credit is still the other party's, and may earn interest.
    in_hand = credit.in_hand_since(amount) or credit.standing.first_due or books.today
    needed = books.debt(target).standing.first_due or books.today
    day = min(max(in_hand, needed), books.today)
    seen_from = max(day, target.day, *(charge.day for charge in credit.charges))
    return books.allocate(source, target, amount, day=day, seen_from=seen_from, **fields)


def spread(books: Books, source: OpenItem, targets: Iterable[OpenItem], **fields: Any) -> list[Allocation]:
    """As far as both go, by each charge's due date. Only targets that are open the other way take any."""
    left = -books.open_of(source)
    shares: dict[OpenItem, int] = {}
    for _, target, amount in sorted(_open_parts(books, targets), key=lambda part: (part[0], part[1].pk)):
        share = within(left, amount)
        if share:
            shares[target] = shares.get(target, 0) + share
        left -= share
    return [set_against(books, source, target, share, **fields) for target, share in shares.items()]


def apply_advances(books: Books, accounts: Iterable[int], *, not_before: date = date.min) -> list[Allocation]:
    """The earliest money pays the oldest debt, in whatever order they were booked."""
    keys = list(accounts)
    if not_before == date.min:
        _make_way_for_earlier_money(books, keys)
    allocations = []
    for items in books.open_items(keys).values():
        debts = [item for item in items if books.open_of(item) > 0]
        for item in items:
            if debts and _is_advance(books, item):
                allocations += spread(books, item, debts, not_before=not_before, is_by_age=True)
                debts = [debt for debt in debts if books.open_of(debt) > 0]
    return allocations


def take_back_needless_write_offs(books: Books, item: OpenItem) -> None:
    """A credit or a payment on a debt that was written off must not become money that the other party can claim."""
    if books.open_of(item) >= 0 or not books.debt(item).written_off:
        return
    for allocation in allocations_of(item).filter(source__kind=Booking.WRITE_OFF):
        needless = min(allocation.amount, -books.open_of(item))
        if needless <= 0:
            return
        write_off = books.item(allocation.source_id)
        books.undo(allocation)
        lines = transfer(needless, debit=Heading.RECEIVABLE, credit=Heading.WRITTEN_OFF)
        charge = Charge(needless, books.today, None)
        books.post_to(write_off, Booking.WRITE_OFF, lines, charge=charge, number=write_off.number, memo=item.number)
        if allocation.amount > needless:
            set_against(books, write_off, item, allocation.amount - needless)


def with_advances(accounts: Sequence[int]) -> set[int]:
    credits = OpenItem.objects.filter(account__in=accounts, kind__in=_ADVANCES, open__lt=0)
    return set(credits.values_list("account", flat=True))


def allocations_of(item: OpenItem) -> QuerySet[Allocation]:
    """The stored ones that stand, on either side, newest first."""
    return Allocation.objects.standing().filter(Q(source=item) | Q(target=item)).order_by("-pk")


def _is_advance(books: Books, item: OpenItem) -> bool:
    return item.kind in _ADVANCES and books.open_of(item) < 0


def _make_way_for_earlier_money(books: Books, accounts: Sequence[int]) -> None:
    earliest = {}
    for account, items in books.open_items(accounts).items():
        days = [item.day for item in items if _is_advance(books, item)]
        if days:
            earliest[account] = min(days)
    for account, allocations in books.placed_by_age(earliest).items():
        for allocation in allocations:
            if allocation.source.day > earliest[account]:
                books.undo(allocation)


def _open_parts(books: Books, items: Iterable[OpenItem]) -> list[tuple[date, OpenItem, int]]:
    parts = []
    for item in items:
        standing = books.debt(item).standing
        parts += [(due_on, item, amount) for due_on, amount in standing.unpaid]
        undated = standing.balance - sum(amount for _, amount in standing.unpaid)
        if undated:
            parts.append((item.day, item, undated))
    return parts
