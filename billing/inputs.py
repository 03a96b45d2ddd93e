"""The engine's input from the database: as it is now, or as a run pinned it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from django.db.models import Q, QuerySet

from billing.models import Draft, Part
from contracts.models import Plant, ScheduleBlock, Site, WireContract, ZoneSupply
from contracts.schedules import stored_schedules
from contracts.tenure import seen_by
from contracts.terms import halts_of, stored_terms
from contracts.wires.limits import dated_limits, wire_terms, wires_of_case
from contracts.zone_terms import zone_customers
from dppa.accounts.models import Organisation
from dppa.market.models import PriceBlock
from dppa.market.prices import stored_prices
from dppa.market.published import published_hours, published_limits, published_rates
from dppa.market.rates import rates_for
from dppa.metering.models import MeterUse, MonthlyRegister, ReadingBlock
from dppa.metering.readings import readings_of
from dppa.metering.register import notes_on
from dppa.metering.registers import stored_registers
from dppa.settlement.assuming import with_assumed
from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.narrowing import between, narrowed
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import Month
from dppa.settlement.rates import RETAIL_RATES, RateName
from dppa.settlement.results import Figures, Kind
from dppa.settlement.rules import RULES
from dppa.sheets.cases.case import Case
from dppa.versions.ledger import latest_version


def part_inputs(part: Part, *, sites: Collection[str] | None = None, plants: Collection[str] = ()) -> MonthInputs:
    """Exactly as the run saw it, whatever has been imported or withdrawn since. `sites` narrows it."""
    terms = part.pinned_terms if sites is None else narrowed(part.pinned_terms, sites=sites, plants=plants)
    return inputs_at(part.run.billing_month, terms, part.run.version).under(RULES[part.run.rules])


def draft_inputs(draft: Draft) -> MonthInputs:
    """Of its own owner's and distributor's days alone."""
    if draft.wire_id:
        terms = draft.part.pinned_terms
        alone = replace(terms, wires=tuple(wire for wire in terms.wires if wire.code == draft.party))
        return inputs_at(draft.billing_month, alone, draft.run.version)
    whole = part_inputs(
        draft.part, sites=[draft.site.code] if draft.site else [], plants=[] if draft.site else [draft.party]
    )
    return inputs_behind(whole, Kind(draft.kind), draft.party, draft.result) if draft.result else whole


def inputs_behind(inputs: MonthInputs, kind: Kind, party: str, figures: Figures) -> MonthInputs:
    return replace(inputs, terms=between(inputs.terms, kind, party, figures.sides))


def stored_inputs(
    month: Month, *, sites: Collection[str] = (), plants: Collection[str] = (), reader: Organisation | None = None
) -> MonthInputs:
    """What a run of these parties would see now. For a `reader`, without the days on which they were another's."""
    version = latest_version()
    terms = terms_of_codes(month, version, sites=sites, plants=plants)
    return inputs_at(month, seen_by(terms, reader) if reader else terms, version)


def terms_of_codes(month: Month, version: int, *, sites: Collection[str], plants: Collection[str]) -> Terms:
    return terms_now(month, version, Plant.objects.filter(code__in=plants), Site.objects.filter(code__in=sites))


def case_inputs(case: Case, month: Month) -> MonthInputs:
    """With the published figures alone, so that it needs no database."""
    wires = wires_of_case(case, month.year)
    return case.inputs(
        month, published=published_rates(), hours=published_hours(), wires=wires, limits=published_limits()
    )


def with_assumed_rates(terms: Terms) -> Terms:
    """For a trial: the newest published value stands in wherever a rate is missing."""
    return replace(terms, rates=with_assumed(terms.rates, published_rates()))


def assuming_rates(inputs: MonthInputs, wanted: bool) -> MonthInputs:
    return replace(inputs, terms=with_assumed_rates(inputs.terms)) if wanted else inputs


def wire_terms_now(month: Month, version: int, wires: QuerySet[WireContract]) -> Terms:
    """With the zone statements that rest on these wires and on no site."""
    supplies = ZoneSupply.objects.agreed().filter(wire__in=wires, site=None)
    customers = zone_customers(supplies)
    names = {RateName.VAT_PERCENT}
    if any(customer.gap for customer in customers):
        names.update(RETAIL_RATES.values())
    uses = Q(kind=PartyKind.WIRE, meter__wires__in=wires) | Q(kind=PartyKind.ZONE, meter__in=supplies.values("meter"))
    return Terms(
        wires=wire_terms(wires, month.year),
        zone_customers=customers,
        rates=tuple(rate for rate in rates_for(month, version) if rate.name in names and not rate.site),
        hours=published_hours(),
        meter_notes=notes_on(MeterUse.objects.filter(uses)),
    )


def terms_now(month: Month, version: int, plants: QuerySet[Plant], sites: QuerySet[Site]) -> Terms:
    terms = replace(stored_terms(plants, sites), rates=rates_for(month, version), hours=published_hours())
    if any(suspension.kind is PartyKind.PLANT for suspension in terms.suspensions):
        limits = (limit for limit in dated_limits(month.year) if limit.days.overlap(month.days))
        terms = replace(terms, limits=tuple(limits))
    return narrowed(terms, sites=[site.code for site in terms.sites], plants=[plant.code for plant in terms.plants])


def inputs_at(month: Month, terms: Terms, version: int, *, meters: Collection[str] | None = None) -> MonthInputs:
    """`meters` leaves out every other meter's readings, for a comparison in which those are known to be equal."""
    meters = terms.meters if meters is None else terms.meters.intersection(meters)
    charged = [code for site in terms.sites if site.buys_reactive for code in site.meters if code in meters]
    contracts = [contract.code for contract in terms.contracts]
    inputs = MonthInputs(
        month=month,
        terms=terms,
        prices=stored_prices(month, version),
        readings=readings_of(meters, month, version),
        reactive=readings_of(charged, month, version, ReadingBlock.REACTIVE),
        registers={code: row.by_band for (code, _), row in stored_registers([month], version, meters).items()},
        scheduled_wh=stored_schedules(month, version, ScheduleBlock.QUANTITY, contracts),
        scheduled_prices=stored_schedules(month, version, ScheduleBlock.PRICE, contracts),
    )
    return inputs.with_borrowed_prices(partial(stored_prices, version=version))


@dataclass(frozen=True)
class Touched:
    """The series of a month that were added to or withdrawn between two versions."""

    meters: frozenset[str] = frozenset()
    others: bool = False  # prices or schedules

    def __bool__(self) -> bool:
        return bool(self.meters or self.others)


def touched(month: Month, earlier: int, later: int) -> Touched:
    if earlier == later:
        return Touched()
    models: tuple[Any, ...] = (ReadingBlock, MonthlyRegister, PriceBlock, ScheduleBlock)
    readings, registers, prices, schedules = (
        model.objects.between(*sorted((earlier, later))).filter(month=month.first_day) for model in models
    )
    lending = [lender.first_day for lender in halts_of(month).lending_months]
    lent = PriceBlock.objects.between(*sorted((earlier, later))).filter(month__in=lending)
    meters = (code for rows in (readings, registers) for code in rows.values_list("meter__code", flat=True).distinct())
    return Touched(frozenset(meters), prices.exists() or schedules.exists() or lent.exists())
