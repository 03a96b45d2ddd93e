"""What settlement must know of a meter's life beyond the party that it is settling."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import combinations, pairwise

from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import FOREVER, Span


class Noted(StrEnum):
    """Stored with runs, so a value never changes its meaning."""

    HANDOVER = "handover"  # between the end of one bill's use and the start of another's
    IDLE = "idle"  # It has no use, and last measured `party`.
    SHARED = "shared"  # Two parties count it, which only data from an earlier release can hold.


@dataclass(frozen=True)
class MeterNote:
    noted: Noted
    meter: str
    span: Span
    kind: PartyKind | None = None
    party: str = ""


@dataclass(frozen=True, kw_only=True)
class Use:
    meter: str
    kind: PartyKind
    party: str
    span: Span
    payer: Hashable = None  # Uses of one party with the same payer are on one bill.
    is_backup: bool = False


def meter_notes(uses: Iterable[Use]) -> tuple[MeterNote, ...]:
    """`uses` must be all that each of their meters has."""
    by_meter: dict[str, list[Use]] = {}
    for use in uses:
        by_meter.setdefault(use.meter, []).append(use)
    notes: list[MeterNote] = []
    for _, own in sorted(by_meter.items()):
        own.sort(key=lambda use: use.span.start)
        billed = [use for use in own if not use.is_backup]
        notes += _handovers(billed)
        notes += _idle(own)
        notes += _shared(billed)
    return tuple(notes)


def _handovers(uses: Sequence[Use]) -> Iterator[MeterNote]:
    of_sites = [use for use in uses if use.kind is PartyKind.SITE]
    for earlier, later in pairwise(of_sites):
        if (earlier.party, earlier.payer) != (later.party, later.payer) and earlier.span.end <= later.span.start:
            yield MeterNote(Noted.HANDOVER, earlier.meter, Span(earlier.span.end, later.span.start))


def _idle(uses: Sequence[Use]) -> Iterator[MeterNote]:
    for use in uses:
        if use.is_backup or use.kind not in (PartyKind.PLANT, PartyKind.SITE):
            continue
        next_start = min((other.span.start for other in uses if other.span.end > use.span.end), default=FOREVER)
        if use.span.end < next_start:
            yield MeterNote(Noted.IDLE, use.meter, Span(use.span.end, next_start), use.kind, use.party)


def _shared(uses: Sequence[Use]) -> Iterator[MeterNote]:
    for one, other in combinations(uses, 2):
        both = one.span.overlap(other.span)
        if both:
            yield MeterNote(Noted.SHARED, one.meter, both)
