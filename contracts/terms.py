"""Stored parties and contracts as the engine's terms."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q, QuerySet

from contracts import models
from dppa.clock import wall_clock
from dppa.settlement.inputs import Terms
from dppa.settlement.parties import (
    MARKET,
    Contract,
    ContractPeriod,
    Plant,
    Purpose,
    QuantityRule,
    Site,
    Suspension,
    Technology,
    ZoneCustomer,
)


def stored_terms(plants: QuerySet[models.Plant], sites: QuerySet[models.Site]) -> Terms:
    """These parties, with the sites' contracts and the plants that those draw on."""
    plants, sites = plants.filter(spot_contract__isnull=False), sites.filter(agreement__isnull=False)
    contracts = models.ForwardContract.objects.filter(site__in=sites, plant__spot_contract__isnull=False)
    plants = models.Plant.objects.filter(Q(pk__in=plants) | Q(pk__in=contracts.values("plant")))
    suspensions = models.Suspension.objects.filter(Q(plant__in=plants) | Q(site__in=sites) | Q(plant=None, site=None))
    return Terms(
        plants=tuple(map(plant_terms, with_plant_terms(plants))),
        sites=tuple(map(site_terms, with_site_terms(sites))),
        contracts=tuple(map(contract_terms, with_contract_terms(contracts))),
        suspensions=tuple(map(suspension_terms, suspensions.select_related("plant", "site").order_by("pk"))),
        zone_customers=tuple(
            ZoneCustomer(code=zone_code(s), site=s.site.code, meter=s.meter_code or None, fee=s.fee, days=s.days)
            for s in models.ZoneSupply.objects.agreed().filter(site__in=sites).select_related("site").order_by("pk")
            if s.site
        ),
    )


def zone_code(supply: models.ZoneSupply) -> str:
    return f"KCN-{supply.pk:05}"


def all_terms() -> Terms:
    return stored_terms(models.Plant.objects.all(), models.Site.objects.all())


def with_plant_terms(plants: QuerySet[models.Plant]) -> QuerySet[models.Plant]:
    return plants.select_related("spot_contract", "owner").prefetch_related("meters__backup").order_by("code")


def with_site_terms(sites: QuerySet[models.Site]) -> QuerySet[models.Site]:
    return sites.select_related("agreement__distributor", "owner").prefetch_related("meters__backup").order_by("code")


def with_contract_terms(contracts: QuerySet[models.ForwardContract]) -> QuerySet[models.ForwardContract]:
    return contracts.select_related("plant", "site").prefetch_related("shares", "terms").order_by("code")


def plant_terms(plant: models.Plant) -> Plant:
    return Plant(
        code=plant.code,
        name=plant.name,
        technology=Technology(plant.technology),
        capacity_mw=plant.capacity_mw,
        meters=tuple(sorted(meter.code for meter in plant.meters.all())),
        days=plant.spot_contract.days,
    )


def site_terms(site: models.Site) -> Site:
    return Site(
        code=site.code,
        name=site.name,
        distributor=site.agreement.distributor.code,
        purpose=Purpose(site.purpose),
        voltage_kv=site.voltage_kv,
        meters=tuple(sorted(meter.code for meter in site.meters.all())),
        days=site.agreement.days,
        new_hours_from=site.new_hours_from,
        zone_mva=site.zone_mva,
        buys_reactive=site.agreement.buys_reactive,
    )


def contract_terms(contract: models.ForwardContract) -> Contract:
    periods = in_date_order(tuple(_periods(contract)))
    return Contract(code=contract.code, plant=contract.plant.code, site=contract.site.code, periods=periods)


def in_date_order(periods: tuple[ContractPeriod, ...]) -> tuple[ContractPeriod, ...]:
    return tuple(sorted(periods, key=lambda period: period.days.start or date.min))


def suspension_terms(suspension: models.Suspension) -> Suspension:
    party = suspension.plant or suspension.site
    start, end = (wall_clock(moment) if moment else None for moment in (suspension.start, suspension.end))
    return Suspension(party.code if party else MARKET, start, end)


def _periods(contract: models.ForwardContract) -> Iterator[ContractPeriod]:
    for share in contract.shares.all():
        for term in contract.terms.all():
            if days := share.days.overlap(term.days):
                yield ContractPeriod(
                    share_percent=share.percent,
                    price=term.price,
                    quantity=QuantityRule(term.quantity),
                    fixed_kwh=term.fixed_kwh,
                    vat=term.vat,
                    days=days,
                )
