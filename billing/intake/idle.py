"""Readings on a meter that has no use, while the party that it last measured goes on. They hold that party."""

from collections import defaultdict
from collections.abc import Collection

from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import InputError, msg
from dppa.metering.custody import Custody
from dppa.metering.models import Meter, MeterUse, SetAside
from dppa.metering.readings import stored_readings
from dppa.metering.register import notes_on, registered
from dppa.settlement.history import mask_of
from dppa.settlement.meter_notes import Noted
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import Mask, Month, Span
from dppa.versions.bulk import batches
from dppa.versions.ledger import sole_writer
from dppa.versions.models import moments_of


def unclaimed_time(meters: Collection[str], month: Month) -> dict[str, Mask]:
    """By meter: where energy would hold a party. Most meters have none, and are left out."""
    found: dict[str, Mask] = {}
    for batch in batches(meters):
        notes = notes_on(MeterUse.objects.filter(meter__code__in=batch))
        idle = [note for note in notes if note.noted is Noted.IDLE and note.span.overlap(Span.of(month.days))]
        supplied = _supplied([note.party for note in idle])
        for note in idle:
            where = month.mask(note.span) & mask_of(supplied[note.kind, note.party], month)
            found[note.meter] = found.get(note.meter, month.never) | where
    return found


def unclaimed_energy(meter: Meter, month: Month, version: int) -> Mask:
    series = stored_readings([meter], month, version).get(meter.code)
    where = unclaimed_time([meter.code], month).get(meter.code, month.never)
    return where & (series.values > 0) if series else month.never


def set_aside(meter: Meter, month: Month, by: User, *, reason: str) -> None:
    """Only the time that shows energy now, so that later readings are looked at afresh."""
    with sole_writer() as version:
        ours = Custody(by.member_of, [meter.code]).supplied(meter.code, month)
        spans = month.spans(unclaimed_energy(meter, month, version) & ours)
        if not spans:
            raise InputError(msg("This meter shows no energy that waits for your decision."))
        if not reason:
            raise InputError(msg("Give the reason."))
        span = Span(spans[0].start, spans[-1].end)
        SetAside.objects.create(meter=meter, reason=reason, decided_by=by, **moments_of(span))
        audit(by, "set readings aside", f"meter {meter.code}", after={"span": span, "reason": reason})


def _supplied(codes: Collection[str]) -> dict[tuple[PartyKind | None, str], list[Span]]:
    """A party is supplied exactly while it has a meter."""
    spans: dict[tuple[PartyKind | None, str], list[Span]] = defaultdict(list)
    for use in registered(MeterUse.objects.filter(party__in=codes)):
        spans[use.party_name].append(use.span)
    return spans
