"""What November's test counts besides a customer's own sites: private wires and zone supplies (art. 5.2.b, 5.3)."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from contracts.models import SiteRow, WireContract, ZoneSupply
from dppa.accounts.models import Organisation
from dppa.settlement.parties import Sale
from dppa.settlement.periods import ALWAYS, BEGINNING, Span

_Review = tuple[int, int]  # a customer and its distributor


class _Purchase(NamedTuple):
    customer: int
    area: int | None  # its distributor, where that is known
    meter: str
    span: Span


def other_purchases(reviewed: Collection[_Review]) -> Iterator[tuple[_Review, str, Span]]:
    """Each with the review that it counts in, its meter and its time."""
    parents = dict(Organisation.objects.filter(kind=Organisation.Kind.DISTRIBUTOR).values_list("pk", "parent"))
    for purchase in (*_over_wires(), *_from_zone_retailers()):
        review = _review_of(purchase, reviewed, parents)
        if review:
            yield review, purchase.meter, purchase.span


def _review_of(purchase: _Purchase, reviewed: Collection[_Review], parents: Mapping[int, int | None]) -> _Review | None:
    """A wire may name a power company where the site names its corporation, or the reverse."""
    area = purchase.area
    own = sorted(distributor for customer, distributor in reviewed if customer == purchase.customer)
    if area in own:
        return purchase.customer, area
    for distributor in own:
        if area is None or parents[area] == distributor or parents[distributor] == area:
            return purchase.customer, distributor
    return None


def _over_wires() -> Iterator[_Purchase]:
    for wire in WireContract.objects.agreed().filter(sale__in=(Sale.SUPPLY, Sale.SURPLUS_TO_ZONE)):
        yield _Purchase(wire.buyer_id, wire.distributor_id, wire.meter_code, Span.of(wire.days))


def _from_zone_retailers() -> Iterator[_Purchase]:
    for supply in ZoneSupply.objects.agreed().exclude(meter_code="").select_related("wire"):
        for area, span in _areas_of(supply):
            supplied = span.overlap(Span.of(supply.days))
            if supplied:
                yield _Purchase(supply.customer_id, area, supply.meter_code, supplied)


def _areas_of(supply: ZoneSupply) -> list[tuple[int | None, Span]]:
    """Before the retailer's own site took part, it lay where it did on its first day."""
    rows = sorted(SiteRow.objects.filter(site=supply.site_id), key=lambda row: row.span.start)
    if not rows:
        return [(supply.wire.distributor_id if supply.wire else None, ALWAYS)]
    first, *later = rows
    return [(first.distributor_id, Span(BEGINNING, first.span.end)), *((row.distributor_id, row.span) for row in later)]
