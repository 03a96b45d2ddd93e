"""The register's entries for customers behind a zone retailer's meter."""

from collections.abc import Collection, Iterator

from contracts.models import ZoneSupply
from contracts.models.deeds import Status
from contracts.zone_terms import zone_code
from dppa.metering.register import Registered, set_uses
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import BEGINNING, FOREVER, Span


def register_tenants(sites: Collection[str]) -> None:
    """After a change to these sites, which may have a new owner."""
    if sites:
        for supply in ZoneSupply.objects.agreed().exclude(meter_code="").exclude(site=None).select_related("site"):
            if supply.site and supply.site.code in sites:
                register_tenant(supply)


def register_tenant(supply: ZoneSupply) -> int | None:
    """Returns its meter's key."""
    if supply.is_direct:
        return None
    uses = list(_uses(supply)) if supply.status == Status.AGREED else []
    return set_uses([(PartyKind.ZONE, zone_code(supply))], uses).get(supply.meter_code)


def _uses(supply: ZoneSupply) -> Iterator[Registered]:
    """Whoever owns the retailer's site reads the meter."""
    rows = sorted(supply.site.rows.all(), key=lambda row: row.span.start) if supply.site else []
    changes = [(BEGINNING, rows[0].owner_id if rows else supply.retailer_id)]
    for row in rows:
        if row.owner_id != changes[-1][1]:
            changes.append((row.span.start, row.owner_id))
    ends = [*(start for start, _ in changes[1:]), FOREVER]
    for (start, reader), end in zip(changes, ends, strict=True):
        span = Span(start, end).overlap(Span.of(supply.days))
        if span:
            yield Registered(
                meter=supply.meter_code,
                kind=PartyKind.ZONE,
                party=zone_code(supply),
                span=span,
                owner=supply.customer_id,
                custodian=reader,
            )
