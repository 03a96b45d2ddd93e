"""A case's plants and sites, with their owners and meters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from contracts import models
from contracts.loading.owners import Owners
from contracts.meters import Metering, set_all_meters
from contracts.terms import all_terms
from dppa.accounts.audit import audit_all, entry
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import distributor_named
from dppa.accounts.tax_codes import checked_tax_code
from dppa.language.messages import InputError, Message, msg
from dppa.metering.models import Meter
from dppa.settlement.inputs import Terms
from dppa.settlement.parties import Plant, Site
from dppa.sheets.cases.case import Case
from dppa.sheets.options import Report
from dppa.versions.bulk import save_all

_OF_PLANT = ("name", "technology", "capacity_mw")
_OF_SITE = ("name", "purpose", "voltage_kv", "zone_mva", "new_hours_from")


@dataclass(frozen=True)
class Snapshot:
    """Everything that a case says of one party, to compare and to audit."""

    party: Plant | Site
    owner: str
    backups: dict[str, str]


def store_parties(case: Case, report: Report) -> int:
    """Returns how many were added or changed."""
    distributors = _distributors(case, report)
    owners, live = Owners(), {party.code: party for party in all_terms().parties}
    plants, sites = (dict(model.objects.values_list("code", "owner")) for model in (models.Plant, models.Site))
    stored_backups = dict(Meter.objects.exclude(backup=None).values_list("code", "backup__code"))
    changed, entries = [], []
    for row in case.parties:
        party, details = row.value
        if party.code in (sites if isinstance(party, Plant) else plants):
            raise InputError(
                row.says(msg("the code {code} is stored for another kind of party. Choose another.", code=party.code))
            )
        if isinstance(party, Site):
            party = replace(party, distributor=distributors[party.distributor].code)
        current = owners.by_pk.get(plants.get(party.code) or sites.get(party.code))
        if current and party.code not in live:
            raise InputError(
                row.says(msg("{code} is still being registered in the portal. Choose another code.", code=party.code))
            )
        try:
            details = replace(details, tax_code=checked_tax_code(details.tax_code)) if details.tax_code else details
        except InputError as error:
            report.warnings.append(row.says(error.problems[0]))
        owner, before = owners.of(party, details, current), None
        if current:
            stored = live[party.code]
            before = Snapshot(
                stored, current.code, {m: stored_backups[m] for m in stored.meters if m in stored_backups}
            )
        backups = dict(zip(party.meters, details.backup_meters, strict=False))
        after = Snapshot(replace(party, meters=tuple(sorted(party.meters))), owner.code, backups)
        if before != after:
            changed.append((after, owner))
            entries.append(
                entry(None, "load", f"{type(party).__name__.lower()} {party.code}", before=before, after=after)
            )
    owners.save()
    _save(changed, distributors)
    audit_all(entries)
    return len(changed)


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


def _save(changed: list[tuple[Snapshot, Organisation]], distributors: dict[str, Organisation]) -> None:
    plants, sites, spot_contracts, agreements, meters = [], [], [], [], []
    for snapshot, owner in changed:
        party, days = snapshot.party, {"start": snapshot.party.days.start, "end": snapshot.party.days.end}
        if isinstance(party, Plant):
            plants.append(models.Plant(code=party.code, owner=owner, **{n: getattr(party, n) for n in _OF_PLANT}))
            spot_contracts.append(models.SpotContract(plant=plants[-1], **days))
            meters.append(Metering(plants[-1], party.meters, snapshot.backups, owner))
        else:
            distributor = distributors[party.distributor]
            sites.append(models.Site(code=party.code, owner=owner, **{n: getattr(party, n) for n in _OF_SITE}))
            agreements.append(
                models.DistributorAgreement(
                    site=sites[-1], distributor=distributor, buys_reactive=party.buys_reactive, **days
                )
            )
            meters.append(Metering(sites[-1], party.meters, snapshot.backups, distributor))
    save_all(plants, by="code", fields=["owner", *_OF_PLANT])
    save_all(sites, by="code", fields=["owner", *_OF_SITE])
    save_all(spot_contracts, by="plant", fields=["start", "end"])
    save_all(agreements, by="site", fields=["distributor", "buys_reactive", "start", "end"])
    set_all_meters(meters)
