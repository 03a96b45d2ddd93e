"""The register of meters: changing parties' uses, and what settlement must know of them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Any, TypeVar

from django.db.models import Q, QuerySet
from django.utils import timezone

from dppa.clock import wall_clock
from dppa.inserting import insert_all
from dppa.language.messages import InputError, Message, msg
from dppa.metering.models import Meter, MeterUse, SetAside
from dppa.settlement.meter_notes import MeterNote, Noted, Use, meter_notes
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import ALWAYS, Span
from dppa.versions.bulk import batches, save_all
from dppa.versions.models import moments_of, span_of

T = TypeVar("T")
PartyName = tuple[PartyKind, str]


@dataclass(frozen=True, kw_only=True)
class Registered:
    """One use of a meter, by codes and keys."""

    meter: str
    kind: PartyKind
    party: str
    span: Span
    owner: int
    custodian: int
    main: str = ""  # set where it is that meter's backup
    multiplier: Decimal | None = None
    is_shared: bool = False

    @property
    def party_name(self) -> PartyName:
        return self.kind, self.party


class MeterTaken(InputError):
    """Each clash is a wanted use, and the other use that stands in its way."""

    def __init__(self, clashes: Sequence[tuple[Registered, Registered]]) -> None:
        super().__init__(*(describe_clash(*clash) for clash in clashes))
        self.clashes = clashes


def describe_clash(wanted: Registered, other: Registered) -> Message:
    """It does not name the other party, which the reader may have no right to know of."""
    both = wanted.span.overlap(other.span) or wanted.span
    return msg(
        "Meter {code} is already registered for those days ({days}). Check the code, or end its other use first.",
        code=wanted.meter,
        days=both.describe(),
    )


def registered(uses: QuerySet[MeterUse]) -> list[Registered]:
    """In order of time."""
    columns = ("meter__code", "kind", "party", "start", "end", "owner", "custodian", "main__code")
    found = [
        Registered(
            meter=meter,
            kind=PartyKind(kind),
            party=party,
            span=span_of(start, end),
            owner=owner,
            custodian=custodian,
            main=main or "",
            multiplier=multiplier,
            is_shared=is_shared,
        )
        for meter, kind, party, start, end, owner, custodian, main, multiplier, is_shared in uses.values_list(
            *columns, "multiplier", "is_shared"
        )
    ]
    return sorted(found, key=lambda use: (use.span.start, use.meter))


def uses_by_meter(codes: Iterable[str]) -> dict[str, list[Registered]]:
    by_meter = defaultdict(list)
    for batch in batches(codes):
        for use in registered(MeterUse.objects.filter(meter__code__in=batch)):
            by_meter[use.meter].append(use)
    return by_meter


def uses_of(kind: PartyKind, party: str) -> list[Registered]:
    return registered(MeterUse.objects.filter(kind=kind, party=party))


def set_uses(parties: Collection[PartyName], wanted: Sequence[Registered]) -> dict[str, int]:
    """Makes these the parties' only uses, inside the caller's transaction. Returns the key of each meter touched."""
    before = []
    for rows in _uses_of_all(parties):
        before += registered(rows)
        rows.delete()
    by_meter = uses_by_meter({use.meter for use in (*before, *wanted)})
    accepted = _accepted(wanted, before, by_meter)
    keys = _save_meters(by_meter)
    insert_all(
        [
            MeterUse(
                meter_id=keys[use.meter],
                kind=use.kind.value,
                party=use.party,
                main_id=keys.get(use.main),
                owner_id=use.owner,
                custodian_id=use.custodian,
                multiplier=use.multiplier,
                is_shared=use.is_shared,
                **moments_of(use.span),
            )
            for use in accepted
        ]
    )
    return keys


def notes_on(own: QuerySet[MeterUse]) -> tuple[MeterNote, ...]:
    """For the meters of these uses. Only one with a use that ends, or that is shared, has any."""
    notable = MeterUse.objects.filter(Q(end__isnull=False) | Q(is_shared=True))
    if not notable.exists():
        return ()
    eventful = notable.filter(meter__in=own.values("meter")).values("meter")
    uses = registered(MeterUse.objects.filter(meter__in=eventful))
    aside = defaultdict(list)
    for row in SetAside.objects.filter(meter__in=eventful).select_related("meter"):
        aside[row.meter.code].append(row.span)

    notes = []
    for note in meter_notes(map(_for_settlement, uses)):
        spans = note.span.without(aside[note.meter]) if note.noted is Noted.IDLE else [note.span]
        notes += [replace(note, span=span) for span in spans]
    return tuple(notes)


def in_force_now(dated: Sequence[T], spans: Sequence[Span]) -> T:
    """Of things in order of time: the last that has begun, or else the first."""
    if len(dated) == 1:
        return dated[0]
    now: datetime = wall_clock(timezone.now())
    begun = [one for one, span in zip(dated, spans, strict=True) if span.start <= now]
    return begun[-1] if begun else dated[0]


def _for_settlement(use: Registered) -> Use:
    payer = (use.owner, use.custodian)
    return Use(meter=use.meter, kind=use.kind, party=use.party, span=use.span, payer=payer, is_backup=bool(use.main))


def _uses_of_all(parties: Collection[PartyName]) -> Iterator[QuerySet[MeterUse]]:
    for kind in PartyKind:
        for batch in batches(code for own_kind, code in parties if own_kind is kind):
            yield MeterUse.objects.filter(kind=kind, party__in=batch)


def _accepted(
    wanted: Sequence[Registered], before: Sequence[Registered], by_meter: dict[str, list[Registered]]
) -> list[Registered]:
    """Adds each to `by_meter`. An overlap stands only where an earlier release had already stored it."""
    had = defaultdict(list)
    for use in before:
        had[use.meter, use.party_name].append(use.span)
    wanted_by = {use.party_name for use in wanted}

    def is_old(use: Registered, overlap: Span) -> bool:
        return use.party_name not in wanted_by or not overlap.without(had[use.meter, use.party_name])

    accepted = []
    clashes = []
    for use in wanted:
        for other in by_meter[use.meter]:
            overlap = use.span.overlap(other.span)
            if not overlap:
                continue
            if not (is_old(use, overlap) and is_old(other, overlap)):
                clashes.append((use, other))
            elif not other.is_shared:
                use = replace(use, is_shared=True)
        accepted.append(use)
        by_meter[use.meter].append(use)
    if clashes:
        raise MeterTaken(clashes)
    return accepted


def _save_meters(by_meter: dict[str, list[Registered]]) -> dict[str, int]:
    """Each as its use is today."""
    today = {}
    for code, uses in by_meter.items():
        if uses:
            uses.sort(key=lambda use: use.span.start)
            today[code] = in_force_now(uses, [use.span for use in uses])
    meters = {
        code: Meter(
            code=code, measures_output=use.kind is PartyKind.PLANT, owner_id=use.owner, custodian_id=use.custodian
        )
        for code, use in today.items()
    }
    save_all(list(meters.values()), by="code", fields=["measures_output", "owner", "custodian", "backup"])

    backed = {}
    for code, use in today.items():
        if use.main in today and use.span.overlap(today[use.main].span):
            backed[use.main] = meters[use.main]
            backed[use.main].backup_id = meters[code].pk
    Meter.objects.bulk_update(backed.values(), ["backup"], batch_size=300)
    return {code: meter.pk for code, meter in meters.items()}


def meters_of(kind: PartyKind, parties: Iterable[str] | QuerySet[Any], span: Span = ALWAYS) -> QuerySet[Meter]:
    """The main meters that those parties have at some time within that span."""
    uses = MeterUse.objects.filter(kind=kind, party__in=parties, main=None)
    moments = moments_of(span)
    if moments["start"]:
        uses = uses.exclude(end__lte=moments["start"])
    if moments["end"]:
        uses = uses.exclude(start__gte=moments["end"])
    return Meter.objects.filter(pk__in=uses.values("meter"))
