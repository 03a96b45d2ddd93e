"""Stored parties and contracts as the engine's terms. It reads plain rows, which is many times faster than models."""

from collections import defaultdict
from datetime import date
from operator import attrgetter
from typing import Any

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
from dppa.settlement.periods import Days

_BY_CODE = attrgetter("code")


def stored_terms(plants: QuerySet[models.Plant], sites: QuerySet[models.Site]) -> Terms:
    """These parties, with the sites' contracts and the plants that those draw on."""
    plants, sites = plants.filter(spot_contract__isnull=False), sites.filter(agreement__isnull=False)
    contracts = models.ForwardContract.objects.filter(site__in=sites, plant__spot_contract__isnull=False)
    drawn = {*plants.values_list("pk", flat=True), *contracts.values_list("plant", flat=True)}
    plants = models.Plant.objects.filter(pk__in=drawn)
    suspensions = models.Suspension.objects.filter(Q(plant__in=plants) | Q(site__in=sites) | Q(plant=None, site=None))
    return Terms(
        plants=_plants(plants),
        sites=_sites(sites),
        contracts=contract_terms(contracts),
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


def contract_terms(contracts: QuerySet[models.ForwardContract]) -> tuple[Contract, ...]:
    shares = _grouped(models.Share.objects.filter(contract__in=contracts), "contract", "start", "end", "percent")
    priced = models.ForwardTerm.objects.filter(contract__in=contracts)
    terms = _grouped(priced, "contract", "start", "end", "price", "quantity", "fixed_kwh", "vat")

    def periods(pk: int) -> tuple[ContractPeriod, ...]:
        return in_date_order(
            tuple(
                ContractPeriod(
                    share_percent=percent, price=price, quantity=QuantityRule(rule), fixed_kwh=fixed, vat=vat, days=days
                )
                for *shared, percent in shares[pk]
                for start, end, price, rule, fixed, vat in terms[pk]
                if (days := Days(*shared).overlap(Days(start, end)))
            )
        )

    rows = contracts.values_list("pk", "code", "plant__code", "site__code")
    found = (Contract(code=code, plant=plant, site=site, periods=periods(pk)) for pk, code, plant, site in rows)
    return tuple(sorted(found, key=_BY_CODE))


def in_date_order(periods: tuple[ContractPeriod, ...]) -> tuple[ContractPeriod, ...]:
    return tuple(sorted(periods, key=lambda period: period.days.start or date.min))


def suspension_terms(suspension: models.Suspension) -> Suspension:
    party = suspension.plant or suspension.site
    start, end = (wall_clock(moment) if moment else None for moment in (suspension.start, suspension.end))
    return Suspension(party.code if party else MARKET, start, end)


def _plants(plants: QuerySet[models.Plant]) -> tuple[Plant, ...]:
    meters = _grouped(models.Plant.meters.through.objects.filter(plant__in=plants), "plant", "meter__code")
    rows = plants.values_list(
        "pk", "code", "name", "technology", "capacity_mw", "spot_contract__start", "spot_contract__end"
    )
    found = (
        Plant(
            code=code,
            name=name,
            technology=Technology(kind),
            capacity_mw=mw,
            meters=_codes(meters[pk]),
            days=Days(*days),
        )
        for pk, code, name, kind, mw, *days in rows
    )
    return tuple(sorted(found, key=_BY_CODE))


def _sites(sites: QuerySet[models.Site]) -> tuple[Site, ...]:
    meters = _grouped(models.Site.meters.through.objects.filter(site__in=sites), "site", "meter__code")
    own = ("code", "name", "voltage_kv", "zone_mva", "new_hours_from")
    agreed = ("agreement__distributor__code", "agreement__buys_reactive", "agreement__start", "agreement__end")
    found = (
        Site(
            **dict(zip(own, facts, strict=True)),
            purpose=Purpose(purpose),
            meters=_codes(meters[pk]),
            distributor=distributor,
            buys_reactive=reactive,
            days=Days(start, end),
        )
        for pk, purpose, distributor, reactive, start, end, *facts in sites.values_list("pk", "purpose", *agreed, *own)
    )
    return tuple(sorted(found, key=_BY_CODE))


def _grouped(rows: QuerySet[Any], key: str, *fields: str) -> dict[int, list[list[Any]]]:
    groups = defaultdict(list)
    for pk, *values in rows.values_list(key, *fields):
        groups[pk].append(values)
    return groups


def _codes(rows: list[list[str]]) -> tuple[str, ...]:
    return tuple(sorted(code for [code] in rows))
