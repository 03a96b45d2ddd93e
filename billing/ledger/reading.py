"""Reading items' debts back from their entries and allocations."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from billing.debts import Charge, Debt, Settlement, components_of
from billing.models import Allocation, Booking, JournalEntry
from dppa.versions.bulk import batches

_NO_LIMIT = 2**62


class Pin(NamedTuple):
    """The books as they stood when these were the last keys."""

    last_entry: int = _NO_LIMIT
    last_allocation: int = _NO_LIMIT


AS_THEY_STAND = Pin()


def debts_of(items: Iterable[int], pin: Pin = AS_THEY_STAND) -> dict[int, Debt]:
    debts = {item: Debt() for item in items}
    for batch in batches(debts):
        _add_charges(debts, batch, pin)
        _add_settlements(debts, batch, pin, side="target")
        _add_settlements(debts, batch, pin, side="source")
    return debts


def _add_charges(debts: dict[int, Debt], items: list[int], pin: Pin) -> None:
    entries = JournalEntry.objects.filter(item__in=items, pk__lte=pin.last_entry).order_by("pk")
    rows = list(entries.values_list("pk", "item", "amount", "day", "due_on"))
    # What a charge consists of matters only for choosing among several.
    with_several = [item for item, count in Counter(row[1] for row in rows).items() if count > 1]
    adjusted = JournalEntry.objects.filter(item__in=with_several).exclude(document=None)
    listed = adjusted.values_list("pk", "document__amounts", "document__replaces")
    documents = {pk: (amounts, replaces) for pk, amounts, replaces in listed}
    for pk, item, amount, day, due_on in rows:
        amounts, replaces = documents.get(pk, ({}, None))
        debts[item].charges.append(Charge(amount, day, due_on, components_of(amounts), bool(replaces)))


def _add_settlements(debts: dict[int, Debt], items: list[int], pin: Pin, *, side: str) -> None:
    allocations = Allocation.objects.filter(**{f"{side}__in": items}, pk__lte=pin.last_allocation)
    columns = ("pk", "undoes", side, "amount", "day", "seen_from", "meant_for", "source__kind")
    rows = list(allocations.values_list(*columns))
    undone = {undoes for _, undoes, *_ in rows}
    for pk, undoes, item, amount, day, seen_from, meant_for, kind in rows:
        if not undoes and pk not in undone:
            settled = amount if side == "target" else -amount
            debts[item].settlements.append(Settlement(settled, day, seen_from, kind != Booking.WRITE_OFF, meant_for))
