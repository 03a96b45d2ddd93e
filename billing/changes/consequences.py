"""What a change would do to the money: it is tried, the months are settled again, and all of it is rolled back."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from django.conf import settings
from django.db.models import Q, QuerySet

from billing.inputs import inputs_at, terms_now, wire_terms_now
from billing.models import Document
from billing.months import months_with_readings
from contracts.models import Plant, Site, WireContract
from contracts.party_kinds import Party
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.metering.models import Meter
from dppa.settlement.engine import settle
from dppa.settlement.history import Sides
from dppa.settlement.periods import Days, Month
from dppa.settlement.results import KIND_LABELS, Entry, Hold, Kind
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.versions.bulk import batches
from dppa.versions.ledger import latest_version, on_trial

MOST_MONTHS = 24
_Entries = dict[tuple[Kind, str, Sides], Entry]


@dataclass(frozen=True, kw_only=True)
class Moved:
    """One document of a month. None is a total that cannot be known, because it is held or not the reader's to see."""

    kind: Kind
    party: str
    sides: Sides
    before: int | None
    after: int | None
    is_hidden: bool = False
    hold: Message | None = None  # why it would be held

    @property
    def title(self) -> Message:
        return KIND_LABELS[self.kind]

    @property
    def between(self) -> Message:
        names = (self.sides.distributor, self.sides.seller.name, self.sides.owner.name)
        return msg("{text}", text=" → ".join(filter(None, names)))

    @property
    def change(self) -> int | None:
        return None if self.before is None or self.after is None else self.after - self.before


@dataclass(frozen=True)
class Touched:
    month: Month
    is_issued: bool  # and so needs an adjustment
    moved: Sequence[Moved]


def consequences(
    act: Callable[[], Collection[Days]], party: Party | None, reader: Organisation | None, *, only_issued: bool = False
) -> list[Touched]:
    """`act` makes the change and returns the days that it touches. A refusal of it is raised.

    No party means everyone, and no reader an administrator. Only the newest months with readings are looked at.
    """
    with on_trial():
        touched = act()
        issued = {Month.of(day) for day in _documents(party).values_list("month", flat=True).distinct()}
        known = sorted(issued) if only_issued else months_with_readings(Meter.objects.all())[::-1]
        months = [month for month in known if any(days.overlap(month.days) for days in touched)][-MOST_MONTHS:]
        after = {month: _entries(month, party) for month in months}
    found = []
    for month in months:
        moved = _moved(_entries(month, party), after[month], reader)
        if moved:
            found.append(Touched(month, month in issued, moved))
    return found


def _parties(party: Party | None) -> tuple[QuerySet[Plant], QuerySet[Site]]:
    if isinstance(party, Plant):
        return Plant.objects.filter(pk=party.pk), Site.objects.filter(pk__in=party.forwards.values("site"))
    if party:
        return Plant.objects.none(), Site.objects.filter(pk=party.pk)
    return Plant.objects.all(), Site.objects.all()


def _documents(party: Party | None) -> QuerySet[Document]:
    if party is None:
        return Document.objects.all()
    plants, sites = _parties(party)
    return Document.objects.filter(
        Q(kind=Kind.SPOT, party__in=plants.values("code")) | Q(kind=Kind.BILL, party__in=sites.values("code"))
    )


def _entries(month: Month, party: Party | None) -> _Entries:
    version = latest_version()
    plants, sites = _parties(party)
    parts = [(terms_now(month, version, plants, Site.objects.none()), True)]
    if party is None:
        parts.append((wire_terms_now(month, version, WireContract.objects.agreed()), False))
    for batch in batches(sites.values_list("pk", flat=True)):
        parts.append((terms_now(month, version, Plant.objects.none(), Site.objects.filter(pk__in=batch)), False))

    rules = RULES[settings.DPPA_RULES]
    rounding = ROUNDINGS[settings.DPPA_ROUNDING]
    entries = {}
    for terms, with_plants in parts:
        inputs = inputs_at(month, terms, version)
        for entry in settle(inputs, rules=rules, rounding=rounding, plants=with_plants).entries:
            entries[entry.kind, entry.party, entry.outcome.sides] = entry
    return entries


def _moved(before: _Entries, after: _Entries, reader: Organisation | None) -> list[Moved]:
    distributors = set()
    if reader:
        distributors = set(Organisation.objects.filter(reader.holds("pk")).values_list("code", flat=True))
    moved = []
    for key, entry in (before | after).items():
        kind, party, _ = key
        was, becomes = _total(before.get(key)), _total(after.get(key))
        if was == becomes:
            continue
        sides = entry.outcome.sides
        if reader is None or _is_a_side(reader, distributors, kind, sides):
            moved.append(
                Moved(kind=kind, party=party, sides=sides, before=was, after=becomes, hold=_hold(after.get(key)))
            )
        elif reader.is_operator:  # It knows who trades with whom, but no forward's price.
            moved.append(Moved(kind=kind, party=party, sides=sides, before=None, after=None, is_hidden=True))
    return sorted(moved, key=lambda one: (one.kind, one.party))


def _total(entry: Entry | None) -> int | None:
    if entry is None:
        return 0
    return None if isinstance(entry.outcome, Hold) else entry.outcome.total


def _hold(entry: Entry | None) -> Message | None:
    return entry.outcome.reasons[0].describe() if entry and isinstance(entry.outcome, Hold) else None


def _is_a_side(reader: Organisation, distributors: Collection[str], kind: Kind, sides: Sides) -> bool:
    if reader.is_operator:  # It must see what its decision does to a bill.
        return kind in (Kind.BILL, Kind.SPOT)
    if reader.kind == Organisation.Kind.DISTRIBUTOR:
        return sides.distributor in distributors
    return str(reader.pk) in (sides.owner.key, sides.seller.key)
