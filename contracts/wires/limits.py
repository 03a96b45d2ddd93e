"""Price ceilings and the yearly average price: the published ones, under those that the operator has entered."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet

from contracts.models import WireContract, WireLimit
from contracts.models.wires import OWN_CODE, Region
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.market.published import published_limits
from dppa.settlement.limits import Limit as Limit  # a released name
from dppa.settlement.parties import Sale, Wire, WireSource
from dppa.settlement.periods import Days
from dppa.settlement.rates import Source, Standing
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.wires import WireRow
from dppa.versions.ledger import sole_writer

Limits = dict[tuple[str, str], Limit]  # by name and region


def dated_limits(year: int) -> list[Limit]:
    """Of two for one day, the later wins."""
    limits = _published_limits(year)
    whole_year = Days.of_year(year)
    for row in WireLimit.objects.filter(year=year).select_related("plant").order_by("pk"):
        value = Decimal(f"{row.value.normalize():f}")
        source = Source(row.document, Standing.ENTERED)
        days = Days(row.start or whole_year.start, whole_year.end)
        if row.plant:
            limits.append(Limit(row.name, row.region, value, source, days, row.plant.code))
            continue
        limits += [
            Limit(row.name, region, value, source, days) for region in Region.values if row.region in ("", region)
        ]
    return limits


def standing_limits(year: int) -> list[Limit]:
    """Each cut to the days on which it counts."""
    standing: list[Limit] = []
    for limit in dated_limits(year):
        earlier_days = Days(None, limit.days.start)
        kept = []
        for other in standing:
            is_same = (other.name, other.region, other.plant) == (limit.name, limit.region, limit.plant)
            days = other.days.overlap(earlier_days) if is_same else other.days
            if days:
                kept.append(replace(other, days=days))
        standing = [*kept, limit]
    return standing


def limits_of(year: int) -> Limits:
    """The last of the year."""
    return {(limit.name, limit.region): limit for limit in dated_limits(year) if not limit.plant}


def limits_on(day: date) -> Limits:
    in_force = (limit for limit in dated_limits(day.year) if day in limit.days and not limit.plant)
    return {(limit.name, limit.region): limit for limit in in_force}


def enter_limit(by: User, **values: object) -> None:
    with sole_writer():
        audit(by, "enter wire limit", f"wire limit {WireLimit.objects.create(**values).pk}", after=values)


def ceiling_of(contract: WireContract | WireRow, limits: Limits) -> Decimal | None:
    limit = limits.get(_ceiling_key(contract))
    return limit.value if limit else None


def wire_terms(contracts: QuerySet[WireContract], year: int) -> tuple[Wire, ...]:
    rows = list(contracts.order_by("pk"))
    limits = dated_limits(year) if rows else []
    return tuple(_wire(row, row.billed_days, limits) for row in rows)


def wires_of_case(case: Case, year: int) -> list[Wire]:
    """With the published limits alone, so that it needs no database."""
    return [_wire(row.value, row.value.days, _published_limits(year)) for row in case.wires]


def _published_limits(year: int) -> list[Limit]:
    return [limit for limit in published_limits() if limit.days.overlap(Days.of_year(year))]


def _ceiling_key(contract: WireContract | WireRow) -> tuple[str, str]:
    """A rooftop has no ceiling of its own, and takes ground solar's."""
    source = WireSource.GROUND_SOLAR if contract.source == WireSource.ROOFTOP else contract.source
    return source, contract.region


def _wire(row: WireContract | WireRow, days: Days, limits: Sequence[Limit]) -> Wire:
    general = [limit for limit in limits if not limit.plant]
    ceilings = [limit for limit in general if (limit.name, limit.region) == _ceiling_key(row)]
    averages = [limit for limit in general if (limit.name, limit.region) == (WireLimit.SURPLUS_PRICE, row.region)]
    return Wire(
        code=row.code,
        sale=Sale(row.sale),
        source=WireSource(row.source),
        meter=row.meter_code,
        output_meter=row.output_meter_code or None,
        prices=row.prices,
        ceiling=ceilings[-1].value if ceilings else None,
        ceilings=tuple((limit.days, limit.value) for limit in ceilings),
        surplus_price=averages[-1].value if averages and row.output_meter_code else None,
        higher_cap_from=row.higher_cap_from,
        new_hours_from=row.new_hours_from,
        days=days,
    )


def wires_named(codes: list[str]) -> QuerySet[WireContract]:
    numbers = [code.removeprefix(OWN_CODE) for code in codes if code.startswith(OWN_CODE)]
    recorded = Q(given_code="", pk__in=[int(number) for number in numbers if number.isdecimal()])
    return WireContract.objects.filter(recorded | Q(given_code__in=codes))
