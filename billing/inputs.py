"""The engine's input from the database: as it is now, or as a run pinned it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import QuerySet

from billing.models import Draft, Part
from contracts.models import Plant, ScheduleBlock, Site, WireContract
from contracts.schedules import stored_schedules
from contracts.tenure import seen_by
from contracts.terms import stored_terms
from contracts.wires.limits import wire_terms
from dppa.accounts.models import Organisation
from dppa.market.models import PriceBlock
from dppa.market.prices import stored_prices
from dppa.market.published import published_hours
from dppa.market.rates import rates_for
from dppa.metering.models import MeterUse, MonthlyRegister, ReadingBlock
from dppa.metering.readings import readings_of
from dppa.metering.register import notes_on
from dppa.metering.registers import stored_registers
from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.narrowing import between, narrowed
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import Month
from dppa.settlement.rates import RateName
from dppa.settlement.results import Figures, Kind
from dppa.versions.ledger import latest_version


def part_inputs(part: Part, *, sites: Collection[str] | None = None, plants: Collection[str] = ()) -> MonthInputs:
    """Exactly as the run saw it, whatever has been imported or withdrawn since. `sites` narrows it."""
    terms = part.pinned_terms if sites is None else narrowed(part.pinned_terms, sites=sites, plants=plants)
    return inputs_at(part.run.billing_month, terms, part.run.version)


def draft_inputs(draft: Draft) -> MonthInputs:
    """Of its own owner's and distributor's days alone."""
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


def wire_terms_now(month: Month, version: int, wires: QuerySet[WireContract]) -> Terms:
    vat = tuple(rate for rate in rates_for(month, version) if rate.name is RateName.VAT_PERCENT and not rate.site)
    notes = notes_on(MeterUse.objects.filter(kind=PartyKind.WIRE, meter__wires__in=wires))
    return Terms(wires=wire_terms(wires, month.year), rates=vat, hours=published_hours(), meter_notes=notes)


def terms_now(month: Month, version: int, plants: QuerySet[Plant], sites: QuerySet[Site]) -> Terms:
    terms = replace(stored_terms(plants, sites), rates=rates_for(month, version), hours=published_hours())
    return narrowed(terms, sites=[site.code for site in terms.sites], plants=[plant.code for plant in terms.plants])


def inputs_at(month: Month, terms: Terms, version: int, *, meters: Collection[str] | None = None) -> MonthInputs:
    """`meters` leaves out every other meter's readings, for a comparison in which those are known to be equal."""
    meters = terms.meters if meters is None else terms.meters.intersection(meters)
    charged = [code for site in terms.sites if site.buys_reactive for code in site.meters if code in meters]
    contracts = [contract.code for contract in terms.contracts]
    return MonthInputs(
        month=month,
        terms=terms,
        prices=stored_prices(month, version),
        readings=readings_of(meters, month, version),
        reactive=readings_of(charged, month, version, ReadingBlock.REACTIVE),
        registers={code: row.by_band for (code, _), row in stored_registers([month], version, meters).items()},
        scheduled_wh=stored_schedules(month, version, ScheduleBlock.QUANTITY, contracts),
        scheduled_prices=stored_schedules(month, version, ScheduleBlock.PRICE, contracts),
    )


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
    meters = (code for rows in (readings, registers) for code in rows.values_list("meter__code", flat=True).distinct())
    return Touched(frozenset(meters), prices.exists() or schedules.exists())
