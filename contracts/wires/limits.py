"""A year's price ceilings and rooftop surplus price: the published ones, under those that the operator has entered."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Q, QuerySet

from contracts.models import WireContract, WireLimit
from contracts.models.wires import OWN_CODE, Region
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.market.published import published_wire_limits
from dppa.settlement.parties import Sale, Wire, WireSource
from dppa.settlement.periods import Days
from dppa.settlement.rates import Source, Standing
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.wires import WireRow
from dppa.versions.ledger import sole_writer


@dataclass(frozen=True)
class Limit:
    name: str
    region: str
    value: Decimal
    source: Source


Limits = dict[tuple[str, str], Limit]


def limits_of(year: int) -> Limits:
    entered = {}
    for row in WireLimit.objects.filter(year=year).order_by("pk"):
        value = Decimal(f"{row.value.normalize():f}")
        for region in [row.region] if row.region else Region.values:
            entered[row.name, region] = Limit(row.name, region, value, Source(row.document, Standing.ENTERED))
    return _published_limits(year) | entered


def _published_limits(year: int) -> Limits:
    return {
        (name, region): Limit(name, region, value, Source("", Standing(entry["standing"])))
        for name, entry in published_wire_limits(year).items()
        for region, value in zip(Region.values, entry["values"], strict=True)
    }


def enter_limit(by: User, **values: object) -> None:
    with sole_writer():
        audit(by, "enter wire limit", f"wire limit {WireLimit.objects.create(**values).pk}", after=values)


def ceiling_of(contract: WireContract | WireRow, limits: Limits) -> Decimal | None:
    """A rooftop has no ceiling of its own, and takes ground solar's."""
    source = WireSource.GROUND_SOLAR if contract.source == WireSource.ROOFTOP else contract.source
    limit = limits.get((source, contract.region))
    return limit.value if limit else None


def wire_terms(contracts: QuerySet[WireContract], year: int) -> tuple[Wire, ...]:
    rows = list(contracts.order_by("pk"))
    limits = limits_of(year) if rows else {}
    return tuple(_wire(row, row.billed_days, limits) for row in rows)


def wires_of_case(case: Case, year: int) -> list[Wire]:
    """With the published limits alone, so that it needs no database."""
    limits = _published_limits(year) if case.wires else {}
    return [_wire(row.value, row.value.days, limits) for row in case.wires]


def _wire(row: WireContract | WireRow, days: Days, limits: Limits) -> Wire:
    surplus = limits.get((WireLimit.SURPLUS_PRICE, row.region))
    return Wire(
        code=row.code,
        sale=Sale(row.sale),
        meter=row.meter_code,
        output_meter=row.output_meter_code or None,
        prices=row.prices,
        ceiling=ceiling_of(row, limits),
        surplus_price=surplus.value if surplus and row.output_meter_code else None,
        new_hours_from=row.new_hours_from,
        days=days,
    )


def wires_named(codes: list[str]) -> QuerySet[WireContract]:
    numbers = [code.removeprefix(OWN_CODE) for code in codes if code.startswith(OWN_CODE)]
    recorded = Q(given_code="", pk__in=[int(number) for number in numbers if number.isdecimal()])
    return WireContract.objects.filter(recorded | Q(given_code__in=codes))
