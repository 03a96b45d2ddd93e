"""Settling stored data into drafts."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import msgspec
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from billing.models import Draft, Figures, Run
from contracts.models import Plant, ScheduleBlock, Site, ZoneSupply
from contracts.schedules import stored_schedules
from contracts.terms import stored_terms, zone_code
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import the_operator
from dppa.language.messages import InputError, msg
from dppa.market.prices import stored_prices
from dppa.market.published import published_hours
from dppa.market.rates import rates_for
from dppa.metering.models import ReadingBlock
from dppa.metering.readings import meters_by_code, stored_readings
from dppa.metering.registers import stored_registers
from dppa.settlement.engine import Progress, settle
from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.narrowing import narrowed
from dppa.settlement.periods import Month
from dppa.settlement.results import Hold, Kind, Settlement
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.versions.ledger import latest_version, sole_writer


def run_month(month: Month, *, rules: str, rounding: str, user: User | None = None) -> tuple[Run, Settlement]:
    """A distributor's user settles its sites, the operator's all plants, and no user, everyone."""
    run, settlement = compute_run(month, rules=rules, rounding=rounding, user=user)
    store_run(run, settlement)
    return run, settlement


def compute_run(
    month: Month, *, rules: str, rounding: str, user: User | None, progress: Progress | None = None
) -> tuple[Run, Settlement]:
    """Nothing is stored yet."""
    organisation = user.organisation if user else None
    plants, sites = _parties(organisation)
    with sole_writer() as version:  # so that the terms and the series are from the same moment
        terms = _terms(month, version, plants, sites)
        started_at = timezone.now()
    run = Run(
        month=month.first_day,
        rules=rules,
        rounding=rounding,
        version=version,
        terms=msgspec.to_builtins(terms),
        organisation=organisation,
        started_by=user,
        started_at=started_at,
    )
    settlement = settle(pinned_inputs(run), rules=RULES[rules], rounding=ROUNDINGS[rounding], progress=progress)
    if organisation and not organisation.is_operator:
        settlement = _without_plants(settlement)
    if not (settlement.bills or settlement.plants or settlement.holds or _replaced(run, plants, sites).exists()):
        raise InputError(
            msg("No stored site or plant takes part in {month}. Check the month, or load a case.", month=str(month))
        )
    return run, settlement


def pinned_inputs(run: Run) -> MonthInputs:
    """The month exactly as the run saw it, whatever has been imported or withdrawn since."""
    return _inputs(run.billing_month, run.pinned_terms, run.version)


def current_inputs(month: Month) -> MonthInputs:
    """What a run for everyone would see now."""
    version = latest_version()
    return _inputs(month, _terms(month, version, *_parties(None)), version)


def party_inputs(run: Run, *, sites: Collection[str] = (), plants: Collection[str] = ()) -> MonthInputs:
    """As much of `pinned_inputs` as these parties depend on."""
    return _inputs(run.billing_month, narrowed(run.pinned_terms, sites=sites, plants=plants), run.version)


def draft_inputs(draft: Draft) -> MonthInputs:
    if draft.site:
        return party_inputs(draft.run, sites=[draft.site.code])
    return party_inputs(draft.run, plants=[draft.party])


def stored_inputs(month: Month, *, sites: Collection[str] = (), plants: Collection[str] = ()) -> MonthInputs:
    """As much of `current_inputs` as these parties depend on."""
    version = latest_version()
    terms = _terms(month, version, Plant.objects.filter(code__in=plants), Site.objects.filter(code__in=sites))
    return _inputs(month, narrowed(terms, sites=sites, plants=plants), version)


def outcomes_of(settlement: Settlement) -> list[tuple[Kind, str, Figures | Hold]]:
    return [(kind, party, outcome) for (kind, party), outcome in settlement.outcomes.items()]


def _terms(month: Month, version: int, plants: QuerySet[Plant], sites: QuerySet[Site]) -> Terms:
    return replace(stored_terms(plants, sites), rates=rates_for(month, version), hours=published_hours())


def _replaced(run: Run, plants: QuerySet[Plant], sites: QuerySet[Site]) -> QuerySet[Draft]:
    ours = Q(site__in=sites) | Q(kind=Kind.SPOT, plant__in=plants)
    return Draft.objects.filter(ours, month=run.month, is_current=True)


def _inputs(month: Month, terms: Terms, version: int) -> MonthInputs:
    meters = meters_by_code(terms.meters)
    charged = [code for site in terms.sites if site.buys_reactive for code in site.meters]
    return MonthInputs(
        month=month,
        terms=terms,
        prices=stored_prices(month, version),
        readings=stored_readings(meters.values(), month, version),
        reactive=stored_readings([meters[code] for code in charged], month, version, ReadingBlock.REACTIVE),
        registers={code: row.by_band for (code, _), row in stored_registers([month], version).items()},
        scheduled_wh=stored_schedules(month, version, ScheduleBlock.QUANTITY),
        scheduled_prices=stored_schedules(month, version, ScheduleBlock.PRICE),
    )


def _parties(organisation: Organisation | None) -> tuple[QuerySet[Plant], QuerySet[Site]]:
    if organisation is None:
        return Plant.objects.all(), Site.objects.all()
    if organisation.is_operator:
        return Plant.objects.all(), Site.objects.none()
    return Plant.objects.none(), Site.objects.filter(organisation.holds("agreement__distributor"))


def _without_plants(settlement: Settlement) -> Settlement:
    """A distributor's run reads plants' output, but their statements are the operator's."""
    return replace(settlement, plants=(), holds=tuple(h for h in settlement.holds if h.kind is not Kind.SPOT))


def store_run(run: Run, settlement: Settlement) -> None:
    plants, sites = _parties(run.organisation)
    with sole_writer():
        run.warnings = msgspec.to_builtins(settlement.warnings)
        run.save()
        _replaced(run, plants, sites).update(is_current=False)
        Draft.objects.bulk_create(_drafts(run, settlement), batch_size=500)
        audit(run.started_by, "run", f"run {run.pk}", after={"month": run.month, "version": run.version})
        run.finished_at = timezone.now()
        run.save(update_fields=["finished_at"])


def _drafts(run: Run, settlement: Settlement) -> Iterator[Draft]:
    operator = the_operator()
    plants = {plant.code: plant for plant in Plant.objects.all()}
    sites = {site.code: site for site in Site.objects.annotate(distributor_id=F("agreement__distributor"))}
    contracts = {contract.code: contract for contract in run.pinned_terms.contracts}
    supplies = {zone_code(supply): supply for supply in ZoneSupply.objects.all()}
    for kind, party, outcome in outcomes_of(settlement):
        draft = Draft(run=run, month=run.month, kind=kind, party=party)
        if kind is Kind.BILL:
            draft.site = site = sites[party]
            draft.issuer_id, draft.recipient_id = site.distributor_id, site.owner_id
        elif kind is Kind.SPOT:
            draft.plant = plant = plants[party]
            draft.issuer_id, draft.recipient_id = operator.pk, plant.owner_id
        elif kind is Kind.ZONE:
            supply = supplies[party]
            draft.site_id, draft.issuer_id, draft.recipient_id = supply.site_id, supply.retailer_id, supply.customer_id
        else:
            draft.plant, draft.site = plant, site = plants[contracts[party].plant], sites[contracts[party].site]
            draft.issuer_id, draft.recipient_id = plant.owner_id, site.owner_id
        if isinstance(outcome, Hold):
            draft.holds = msgspec.to_builtins(outcome.reasons)
        else:
            draft.total, draft.figures = outcome.total, msgspec.to_builtins(outcome)
        yield draft
