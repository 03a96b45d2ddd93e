"""A year's price ceilings and rooftop surplus price: the published ones, under those that the operator has entered."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from contracts.models import WireContract, WireLimit
from contracts.models.wires import Region
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.market.published import published_wire_limits
from dppa.settlement.parties import Sale, Wire, WireSource
from dppa.settlement.rates import Source, Standing
from dppa.versions.ledger import sole_writer


@dataclass(frozen=True)
class Limit:
    name: str
    region: str
    value: Decimal
    source: Source


Limits = dict[tuple[str, str], Limit]


def limits_of(year: int) -> Limits:
    found = [
        Limit(name, region, value, Source("", Standing(entry["standing"])))
        for name, entry in published_wire_limits(year).items()
        for region, value in zip(Region.values, entry["values"], strict=True)
    ]
    found += [
        Limit(row.name, region, Decimal(f"{row.value.normalize():f}"), Source(row.document, Standing.ENTERED))
        for row in WireLimit.objects.filter(year=year).order_by("pk")
        for region in ([row.region] if row.region else Region.values)
    ]
    return {(limit.name, limit.region): limit for limit in found}


def enter_limit(by: User, **values: object) -> None:
    with sole_writer():
        audit(by, "enter wire limit", f"wire limit {WireLimit.objects.create(**values).pk}", after=values)


def ceiling_of(contract: WireContract, limits: Limits) -> Decimal | None:
    """A rooftop has no ceiling of its own, and takes ground solar's."""
    source = WireSource.GROUND_SOLAR if contract.source == WireSource.ROOFTOP else contract.source
    limit = limits.get((source, contract.region))
    return limit.value if limit else None


def wire_terms(contracts: QuerySet[WireContract], year: int) -> tuple[Wire, ...]:
    rows = list(contracts.order_by("pk"))
    limits = limits_of(year) if rows else {}

    def surplus_price(row: WireContract) -> Decimal | None:
        limit = limits.get((WireLimit.SURPLUS_PRICE, row.region))
        return limit.value if limit and row.output_meter_code else None

    return tuple(
        Wire(
            code=row.code,
            sale=Sale(row.sale),
            meter=row.meter_code,
            output_meter=row.output_meter_code or None,
            prices=row.prices,
            ceiling=ceiling_of(row, limits),
            surplus_price=surplus_price(row),
            new_hours_from=row.new_hours_from,
            days=row.billed_days,
        )
        for row in rows
    )


def wires_named(codes: list[str]) -> QuerySet[WireContract]:
    return WireContract.objects.filter(pk__in=[int(code.rpartition("-")[2]) for code in codes])
