"""A case's plants and sites, with their owners and meters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from contracts import models
from contracts.meters import set_meters
from contracts.terms import plant_terms, site_terms, with_plant_terms, with_site_terms
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import distributor_named, unused_code
from dppa.accounts.tax_codes import checked_tax_code
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.inputs import Terms
from dppa.settlement.parties import Plant, Purpose, Site
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.parties import Details
from dppa.sheets.options import Report


@dataclass(frozen=True)
class Snapshot:
    """Everything that a case says of one party, to compare and to audit."""

    party: Plant | Site
    owner: str
    backups: dict[str, str]


def store_parties(case: Case, report: Report) -> int:
    """Returns how many were added or changed."""
    plants = {plant.code: plant for plant in with_plant_terms(models.Plant.objects.all())}
    sites = {site.code: site for site in with_site_terms(models.Site.objects.all())}
    distributors = _distributors(case, report)
    changed = 0
    for row in case.parties:
        party, details = row.value
        if party.code in (sites if isinstance(party, Plant) else plants):
            raise InputError(
                row.says(msg("the code {code} is stored for another kind of party. Choose another.", code=party.code))
            )
        if isinstance(party, Site):
            party = replace(party, distributor=distributors[party.distributor].code)
        stored = plants.get(party.code) or sites.get(party.code)
        if stored and not hasattr(stored, "spot_contract") and not hasattr(stored, "agreement"):
            raise InputError(
                row.says(msg("{code} is still being registered in the portal. Choose another code.", code=party.code))
            )
        try:
            details = replace(details, tax_code=checked_tax_code(details.tax_code)) if details.tax_code else details
        except InputError as error:
            report.warnings.append(row.says(error.problems[0]))
        owner = _owner(party, details, stored.owner if stored else None)
        before = _snapshot(stored) if stored else None
        backups = dict(zip(party.meters, details.backup_meters, strict=False))
        after = Snapshot(replace(party, meters=tuple(sorted(party.meters))), owner.code, backups)
        if before == after:
            continue
        if isinstance(party, Plant):
            _save_plant(party, owner, backups)
        else:
            _save_site(party, owner, distributors[party.distributor], backups)
        audit(None, "load", f"{type(party).__name__.lower()} {party.code}", before=before, after=after)
        changed += 1
    return changed


def shared_meters(case: Case, terms: Terms) -> Iterator[Message]:
    """A meter of the case that a stored party outside it also counts."""
    ours = {row.value[0].code for row in case.parties}
    others = [party for party in terms.parties if party.code not in ours]
    users: dict[str, list[Plant | Site]] = {}
    for other in others:
        for meter in other.meters:
            users.setdefault(meter, []).append(other)
    for row in case.parties:
        party, details = row.value
        for meter in (*party.meters, *details.backup_meters):
            for other in users.get(meter, ()):
                if party.days.overlap(other.days):
                    problem = msg(
                        "meter {meter} is stored for {other} on the same days. Use another code, "
                        "or list {other} in the case with the day on which it ends.",
                        meter=meter,
                        other=other.code,
                    )
                    yield row.says(problem)


def _distributors(case: Case, report: Report) -> dict[str, Organisation]:
    """By the code as the case spells it, and as it is stored."""
    distributors: dict[str, Organisation] = {}
    for row in case.sites:
        code = row.value[0].distributor
        if code not in distributors:
            distributor, unknown = distributor_named(code)
            distributors[code] = distributors[distributor.code] = distributor
            if unknown:
                problem = msg(
                    "{code} is none of the five power corporations. It was added as a distributor.", code=code
                )
                report.warnings.append(row.says(problem))
    return distributors


def _snapshot(stored: models.Plant | models.Site) -> Snapshot:
    backups = {meter.code: meter.backup.code for meter in stored.meters.all() if meter.backup}
    if isinstance(stored, models.Plant):
        return Snapshot(plant_terms(stored), stored.owner.code, backups)
    return Snapshot(site_terms(stored), stored.owner.code, backups)


def _owner(party: Plant | Site, details: Details, current: Organisation | None) -> Organisation:
    """By tax code, else by name. A party that names neither is its own owner."""
    kind = Organisation.Kind.GENERATOR if isinstance(party, Plant) else Organisation.Kind.CUSTOMER
    if isinstance(party, Site) and party.purpose is Purpose.ZONE_RETAILER:
        kind = Organisation.Kind.ZONE_RETAILER
    known = Organisation.objects.filter(kind=kind)
    owner = current
    if details.tax_code:
        owner = known.filter(tax_code=details.tax_code).first()
        # A tax code that is given for the first time belongs to the owner that users already sign in for.
        if not owner and current and not current.tax_code:
            alone = current.sites.count() + current.plants.count() == 1
            owner = current if current.name == details.owner or (alone and current.name == party.name) else None
    elif details.owner:
        owner = known.filter(name=details.owner).first()
        if not owner and current and not current.tax_code and current.name == party.name:
            owner = current
    if owner is None:
        owner = Organisation(kind=kind, code=unused_code(kind, party.code), name=party.name)
    name, tax_code = details.owner or owner.name, details.tax_code or owner.tax_code
    if owner.pk is None or (name, tax_code) != (owner.name, owner.tax_code):
        before = {"name": owner.name, "tax_code": owner.tax_code} if owner.pk else None
        owner.name, owner.tax_code = name, tax_code
        owner.save()
        audit(None, "load", f"{kind} {owner.code}", before=before, after={"name": name, "tax_code": tax_code})
    return owner


def _save_plant(party: Plant, owner: Organisation, backups: dict[str, str]) -> None:
    fields = {"name": party.name, "owner": owner, "technology": party.technology, "capacity_mw": party.capacity_mw}
    plant, _ = models.Plant.objects.update_or_create(code=party.code, defaults=fields)
    models.SpotContract.objects.update_or_create(
        plant=plant, defaults={"start": party.days.start, "end": party.days.end}
    )
    set_meters(plant, party.meters, backups, owner)


def _save_site(party: Site, owner: Organisation, distributor: Organisation, backups: dict[str, str]) -> None:
    fields = {name: getattr(party, name) for name in ("name", "purpose", "voltage_kv", "zone_mva", "new_hours_from")}
    site, _ = models.Site.objects.update_or_create(code=party.code, defaults={**fields, "owner": owner})
    agreement = {"distributor": distributor, "start": party.days.start, "end": party.days.end}
    models.DistributorAgreement.objects.update_or_create(
        site=site, defaults={**agreement, "buys_reactive": party.buys_reactive}
    )
    set_meters(site, party.meters, backups, distributor)
