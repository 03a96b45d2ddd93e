"""Stored zone supplies as the engine's terms."""

from collections.abc import Iterable
from decimal import Decimal

from django.db.models import QuerySet

from contracts.models import ZoneAllocation, ZoneSupply
from dppa.settlement.parties import Allotment, PriceGap, Purpose, Tariffed, ZoneCustomer, ZoneWire
from dppa.settlement.periods import Span


def zone_code(supply: ZoneSupply) -> str:
    return f"KCN-{supply.pk:05}"


def zone_customers(supplies: QuerySet[ZoneSupply]) -> tuple[ZoneCustomer, ...]:
    rows = supplies.select_related("site", "wire").prefetch_related("allocations").order_by("pk")
    return tuple(map(_customer, rows))


def standing_allotments(allocations: Iterable[ZoneAllocation]) -> tuple[Allotment, ...]:
    """In order of time, each cut by those that were recorded after it."""
    standing: list[tuple[Span, Decimal]] = []
    for allocation in sorted(allocations, key=lambda row: row.pk):
        newer = Span.of(allocation.days)
        standing = [(rest, percent) for span, percent in standing for rest in span.without([newer])]
        standing.append((newer, allocation.percent))
    standing.sort(key=lambda pair: pair[0].start)
    return tuple(Allotment(percent, span.days) for span, percent in standing if percent)


def _customer(supply: ZoneSupply) -> ZoneCustomer:
    wire = None
    if supply.wire:
        wire = ZoneWire(
            code=supply.wire.code,
            meter=supply.wire.meter_code,
            days=supply.wire.billed_days,
            new_hours_from=supply.wire.new_hours_from,
        )
    return ZoneCustomer(
        code=zone_code(supply),
        site=supply.site.code if supply.site else "",
        meter=supply.meter_code or None,
        fee=supply.fee,
        days=supply.days,
        gap=_gap(supply) if supply.fee_is_gap else None,
        wire=wire,
        is_tenant=supply.is_tenant,
        allotments=standing_allotments(supply.allocations.all()),
    )


def _gap(supply: ZoneSupply) -> PriceGap:
    customer = retailer = None
    if supply.voltage_kv is not None:
        customer = Tariffed(purpose=Purpose(supply.purpose), voltage_kv=supply.voltage_kv)
    if supply.retailer_kv is not None:
        retailer = Tariffed(purpose=Purpose.ZONE_RETAILER, voltage_kv=supply.retailer_kv, zone_mva=supply.retailer_mva)
    return PriceGap(customer=customer, retailer=retailer)
