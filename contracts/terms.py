"""Stored parties and contracts as the engine's terms. It reads plain rows, which is many times faster than models."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from operator import attrgetter
from typing import Any

from django.db.models import Q, QuerySet

from contracts import models
from contracts.history.names import former_names, names_during
from contracts.zone_terms import zone_code as zone_code  # a released name
from contracts.zone_terms import zone_customers
from dppa.clock import wall_clock
from dppa.metering.models import MeterUse
from dppa.metering.register import notes_on
from dppa.settlement.halts import Halts
from dppa.settlement.history import R, rows_by_code
from dppa.settlement.inputs import Terms
from dppa.settlement.parties import (
    MARKET,
    Contract,
    ContractPeriod,
    Owner,
    PartyKind,
    Plant,
    Purpose,
    QuantityRule,
    Site,
    Suspension,
    Technology,
)
from dppa.settlement.periods import Days, Month
from dppa.versions.models import span_of

_BY_CODE = attrgetter("code")
_COMMON = ("name", "owner", "owner__name", "start", "end", "starts_at", "ends_at")


def stored_terms(plants: QuerySet[models.Plant], sites: QuerySet[models.Site]) -> Terms:
    """These parties, with the sites' contracts and the plants that those draw on."""
    plants, sites = plants.filter(spot_contract__isnull=False), sites.filter(agreement__isnull=False)
    contracts = models.ForwardContract.objects.filter(site__in=sites, plant__spot_contract__isnull=False)
    drawn = {*plants.values_list("pk", flat=True), *contracts.values_list("plant", flat=True)}
    plants = models.Plant.objects.filter(pk__in=drawn)
    suspensions = models.Suspension.objects.filter(Q(plant__in=plants) | Q(site__in=sites) | Q(plant=None, site=None))
    supplies = models.ZoneSupply.objects.agreed().filter(site__in=sites)
    uses = MeterUse.objects.filter(
        Q(kind=PartyKind.PLANT, party__in=plants.values("code"))
        | Q(kind=PartyKind.SITE, party__in=sites.values("code"))
        | Q(kind=PartyKind.ZONE, meter__in=supplies.values("meter"))
    )
    return Terms(
        meter_notes=notes_on(uses),
        plants=_plants(plants),
        sites=_sites(sites),
        contracts=contract_terms(contracts),
        suspensions=_suspensions(suspensions),
        zone_customers=zone_customers(supplies),
    )


def market_suspensions() -> tuple[Suspension, ...]:
    return _suspensions(models.Suspension.objects.filter(plant=None, site=None))


def halts_of(month: Month) -> Halts:
    return Halts(month, market_suspensions())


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
    start, end = (wall_clock(moment) if moment else None for moment in (suspension.start, suspension.end))
    if suspension.plant:
        return Suspension(suspension.plant.code, start, end, PartyKind.PLANT, suspension.terminated)
    if suspension.site:
        return Suspension(suspension.site.code, start, end, PartyKind.SITE, suspension.terminated)
    return Suspension(MARKET, start, end, terminated=suspension.terminated)


def _suspensions(rows: QuerySet[models.Suspension]) -> tuple[Suspension, ...]:
    """The market's termination is stored as a suspension with no end. Only its decision tells the two apart."""
    stored = tuple(map(suspension_terms, rows.select_related("plant", "site").order_by("pk")))
    if not any(suspension.party == MARKET for suspension in stored):
        return stored
    ends = models.Decision.objects.standing().filter(kind=models.Decision.Kind.TERMINATE, plant=None, site=None)
    return (*stored, *(Suspension(MARKET, wall_clock(end.effective), None, terminated=True) for end in ends))


def _plants(plants: QuerySet[models.Plant]) -> tuple[Plant, ...]:
    rows = models.PlantRow.objects.filter(plant__in=plants)
    found = [
        Plant(technology=Technology(technology), capacity_mw=capacity_mw, **_common(*common))
        for technology, capacity_mw, *common in rows.values_list("technology", "capacity_mw", "plant__code", *_COMMON)
    ]
    return _completed(found, plants.values("code"))


def _sites(sites: QuerySet[models.Site]) -> tuple[Site, ...]:
    own = ("distributor__code", "purpose", "voltage_kv", "zone_mva", "new_hours_from", "buys_reactive")
    rows = models.SiteRow.objects.filter(site__in=sites).values_list(*own, "site__code", *_COMMON)
    found = [
        Site(
            distributor=distributor,
            purpose=Purpose(purpose),
            voltage_kv=voltage_kv,
            zone_mva=zone_mva,
            new_hours_from=new_hours_from,
            buys_reactive=buys_reactive,
            **_common(*common),
        )
        for distributor, purpose, voltage_kv, zone_mva, new_hours_from, buys_reactive, *common in rows
    ]
    return _completed(found, sites.values("code"))


def _common(*columns: Any) -> dict[str, Any]:
    code, name, owner, owner_name, start, end, starts_at, ends_at = columns
    return {
        "code": code,
        "name": name,
        "meters": (),
        "owner": Owner(str(owner), owner_name),
        "days": Days(start, end),
        "starts_at": starts_at and wall_clock(starts_at),
        "ends_at": ends_at and wall_clock(ends_at),
    }


def _completed(rows: list[R], codes: QuerySet[Any]) -> tuple[R, ...]:
    """With their meters from the register, and cut where an owner took a new name."""
    if not rows:
        return ()
    mains = MeterUse.objects.filter(kind=rows[0].kind, party__in=codes, main=None)
    uses = _grouped(mains, "party", "meter__code", "start", "end")
    renamed = former_names({int(row.owner.key) for row in rows})
    completed = []
    for code, own in sorted(rows_by_code(rows).items()):
        for row in own:
            meters = [meter for meter, *moments in uses[code] if len(own) == 1 or span_of(*moments).overlap(row.span)]
            metered = replace(row, meters=tuple(sorted(set(meters))))
            former = renamed.get(int(row.owner.key))
            if not former:
                completed.append(metered)
                continue
            for span, name in names_during(row.span, row.owner.name, former):
                completed.append(replace(metered.during(span), owner=Owner(row.owner.key, name)))
    return tuple(completed)


def _grouped(rows: QuerySet[Any], key: str, *fields: str) -> dict[Any, list[list[Any]]]:
    groups = defaultdict(list)
    for pk, *values in rows.values_list(key, *fields):
        groups[pk].append(values)
    return groups
