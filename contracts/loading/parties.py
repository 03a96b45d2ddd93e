"""A case's plants and sites, with their owners and meters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import assert_never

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
from dppa.sheets.cases.parties import Details
from dppa.sheets.options import Report
from dppa.sheets.records import Row
from dppa.versions.bulk import save_all

_OF_PLANT = ("name", "technology", "capacity_mw")
_OF_SITE = ("name", "purpose", "voltage_kv", "zone_mva", "new_hours_from")


@dataclass(frozen=True)
class Snapshot:
    """Everything that a case says of one party, to compare and to audit."""

    party: Plant | Site
    owner: str
    backups: dict[str, str]


class _Stored:
    """The parties as they stand before the load."""

    def __init__(self) -> None:
        self._live = {party.code: party for party in all_terms().parties}
        self._plant_owners = dict(models.Plant.objects.values_list("code", "owner"))
        self._site_owners = dict(models.Site.objects.values_list("code", "owner"))
        self._backups = dict(Meter.objects.exclude(backup=None).values_list("code", "backup__code"))

    def owner_of(self, code: str) -> int | None:
        return self._plant_owners.get(code) or self._site_owners.get(code)

    def clash(self, party: Plant | Site) -> Message | None:
        """Why a case may not use that code."""
        match party:
            case Plant():
                is_of_another_kind = party.code in self._site_owners
            case Site():
                is_of_another_kind = party.code in self._plant_owners
            case _:
                assert_never(party)
        if is_of_another_kind:
            return msg("the code {code} is stored for another kind of party. Choose another.", code=party.code)
        if self.owner_of(party.code) and party.code not in self._live:
            return msg("{code} is still being registered in the portal. Choose another code.", code=party.code)
        return None

    def snapshot(self, code: str, owner: Organisation) -> Snapshot:
        party = self._live[code]
        backups = {meter: self._backups[meter] for meter in party.meters if meter in self._backups}
        return Snapshot(party, owner.code, backups)


def store_parties(case: Case, report: Report) -> int:
    """Returns how many were added or changed."""
    distributors = _distributors(case, report)
    owners = Owners()
    stored = _Stored()
    changed = []
    entries = []
    for row in case.parties:
        party, details = row.value
        clash = stored.clash(party)
        if clash:
            raise InputError(row.says(clash))
        if isinstance(party, Site):
            party = replace(party, distributor=distributors[party.distributor].code)
        current = owners.by_pk.get(stored.owner_of(party.code))
        owner = owners.of(party, _with_checked_tax_code(row, report), current)
        before = stored.snapshot(party.code, current) if current else None
        backups = dict(zip(party.meters, details.backup_meters, strict=False))
        after = Snapshot(replace(party, meters=tuple(sorted(party.meters))), owner.code, backups)
        if before != after:
            changed.append((after, owner))
            subject = f"{type(party).__name__.lower()} {party.code}"
            entries.append(entry(None, "load", subject, before=before, after=after))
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


def _with_checked_tax_code(row: Row[tuple[Plant, Details]] | Row[tuple[Site, Details]], report: Report) -> Details:
    """One that fails its check is kept as it was typed, with a warning."""
    _, details = row.value
    if not details.tax_code:
        return details
    try:
        return replace(details, tax_code=checked_tax_code(details.tax_code))
    except InputError as error:
        report.warnings.append(row.says(error.problems[0]))
        return details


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
    plants = []
    sites = []
    spot_contracts = []
    agreements = []
    meters = []
    for snapshot, owner in changed:
        party = snapshot.party
        days = {"start": party.days.start, "end": party.days.end}
        match party:
            case Plant():
                plant = models.Plant(code=party.code, owner=owner, **{name: getattr(party, name) for name in _OF_PLANT})
                plants.append(plant)
                spot_contracts.append(models.SpotContract(plant=plant, **days))
                meters.append(Metering(plant, party.meters, snapshot.backups, owner))
            case Site():
                distributor = distributors[party.distributor]
                site = models.Site(code=party.code, owner=owner, **{name: getattr(party, name) for name in _OF_SITE})
                sites.append(site)
                agreements.append(
                    models.DistributorAgreement(
                        site=site, distributor=distributor, buys_reactive=party.buys_reactive, **days
                    )
                )
                meters.append(Metering(site, party.meters, snapshot.backups, distributor))
            case _:
                assert_never(party)
    save_all(plants, by="code", fields=["owner", *_OF_PLANT])
    save_all(sites, by="code", fields=["owner", *_OF_SITE])
    save_all(spot_contracts, by="plant", fields=["start", "end"])
    save_all(agreements, by="site", fields=["distributor", "buys_reactive", "start", "end"])
    set_all_meters(meters)
