"""A case's plants and sites, with their owners and meters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product, zip_longest
from typing import assert_never

from contracts import models
from contracts.history.facts import Statement
from contracts.history.layers import Values, plain
from contracts.loading.contacts import store_contacts
from contracts.loading.listed import CaseRow, Listed, find_owners
from contracts.loading.names import renamings
from contracts.loading.owners import Owners
from contracts.loading.reach import Said
from contracts.loading.source import Loading
from contracts.models import Topic
from dppa.accounts.audit import audit_all, entry
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import distributor_named
from dppa.accounts.tax_codes import checked_tax_code
from dppa.language.messages import InputError, Message, msg
from dppa.metering.register import MeterTaken, Registered, describe_clash
from dppa.settlement.inputs import Terms
from dppa.settlement.parties import Plant, Site
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.parties import Details
from dppa.sheets.options import Report
from dppa.sheets.records import Row

_OF_PLANT = ("name", "technology", "capacity_mw")
_OF_SITE = ("name", "purpose", "voltage_kv", "zone_mva", "new_hours_from", "buys_reactive")
_KEPT_IF_BLANK = ("address", "customer_code", "payment_days", "interest_percent")


@dataclass(frozen=True)
class Snapshot:
    """A released name. Facts have taken its place."""

    party: Plant | Site
    owner: str
    backups: dict[str, str]


def store_parties(case: Case, report: Report, loading: Loading | None = None) -> int:
    """Returns how many were added or changed."""
    loading = loading or Loading(case, report)
    reach = loading.reach
    distributors = _distributors(case, report)
    parties = [*_listed(Topic.PLANT, case.plants, loading), *_listed(Topic.SITE, case.sites, loading)]
    reach.problems += _being_registered(parties)
    brought_by = loading.author.organisation if loading.author else None
    owners = Owners((row.value[1].owner for row in case.parties), brought_by)
    for listed in parties:
        find_owners(listed, owners, reach)
    if reach.problems:
        raise InputError(*reach.problems)
    owners.save()

    # In the portal, a company's name is changed on its own page.
    statements = [] if loading.author else renamings(parties, owners, reach)
    changed = {statement.code for statement in statements}
    entries = []
    for listed in parties:
        said = [Said(row.value[0].span, _values(row, listed, distributors), row.place) for row in listed.rows]
        count_before = len(reach.changes)
        news = reach.news(listed.subject, said, absent={"supplied": False}, ends_it=True)
        statements += [Statement(listed.topic, listed.code, span, values) for span, values in news]
        if len(reach.changes) > count_before:
            changed.add(listed.subject.key)
            if not listed.subject.layers:
                reach.changes[count_before] = replace(reach.changes[count_before], owner=_whose(listed, owners))
            after = [{"days": span.days, **values} for span, values in news]
            entries.append(entry(loading.author, "load", listed.subject.key, after=after))
    try:
        loading.record(statements)
    except MeterTaken as error:
        raise InputError(*(_taken(*clash, parties, loading) for clash in error.clashes)) from None
    audit_all(entries)
    with_new_contacts = store_contacts(parties, reach, brought_by)
    return max(len(changed), owners.changed, with_new_contacts)


def shared_meters(case: Case, terms: Terms) -> Iterator[Message]:
    """A meter of the case that another party of `terms` counts. The register refuses these by itself."""
    ours = {(row.value[0].kind, row.value[0].code) for row in case.parties}
    others = [party for party in terms.parties if (party.kind, party.code) not in ours]
    for row, other in product(case.parties, others):
        party, details = row.value
        if party.span.overlap(other.span):
            shared = set(other.meters).intersection((*party.meters, *details.backup_meters))
            yield from (row.says(_stored_for(meter, other.code)) for meter in sorted(shared))


def _listed(topic: Topic, rows: Sequence[CaseRow], loading: Loading) -> list[Listed]:
    by_code: dict[str, list[CaseRow]] = {}
    for row in rows:
        party, details = row.value
        checked = Row((party, _with_checked_tax_code(row, loading.report)), row.place) if details.tax_code else row
        by_code.setdefault(party.code, []).append(checked)
    subjects = loading.subjects(topic, list(by_code))
    return [
        Listed(topic, code, subjects[code], sorted(own, key=lambda row: row.value[0].span.start))
        for code, own in by_code.items()
    ]


def _whose(listed: Listed, owners: Owners) -> Message | None:
    owner = next(iter(listed.owners.values()), None)
    if owner is None:
        return None
    if owner.pk in owners.by_pk:
        return msg("It joins {name}, which is already on record.", name=owner.name)
    return msg("Its owner, {name}, is a new company.", name=owner.name)


def _being_registered(parties: Sequence[Listed]) -> Iterator[Message]:
    waiting = {
        Topic.PLANT: set(models.Plant.objects.filter(spot_contract=None).values_list("code", flat=True)),
        Topic.SITE: set(models.Site.objects.filter(agreement=None).values_list("code", flat=True)),
    }
    for listed in parties:
        has_been_loaded = any(not layer.is_portals for layer in listed.subject.layers)
        if listed.code in waiting[listed.topic] and not has_been_loaded:
            problem = msg("{code} is still being registered in the portal. Choose another code.", code=listed.code)
            yield listed.rows[0].says(problem)


def _values(row: CaseRow, listed: Listed, distributors: Mapping[str, Organisation]) -> Values:
    party, details = row.value
    values: Values = {"supplied": True, "meters": dict(zip_longest(party.meters, details.backup_meters, fillvalue=""))}
    match party:
        case Plant():
            values |= {name: plain(getattr(party, name)) for name in _OF_PLANT}
        case Site():
            values |= {name: plain(getattr(party, name)) for name in _OF_SITE}
            values["distributor"] = distributors[party.distributor].pk
        case _:
            assert_never(party)
    owner = listed.owner_in(row)
    if owner:
        values["owner"] = owner.pk
    for name in _KEPT_IF_BLANK:
        if getattr(details, name) not in (None, ""):
            values[name] = plain(getattr(details, name))
    return values


def _taken(wanted: Registered, other: Registered, parties: Sequence[Listed], loading: Loading) -> Message:
    """Only an administrator, who may see every party, is told whose it is."""
    problem = describe_clash(wanted, other) if loading.author else _stored_for(wanted.meter, other.party)
    for use in (wanted, other):
        for row in (row for listed in parties if listed.code == use.party for row in listed.rows):
            if use.meter in (*row.value[0].meters, *row.value[1].backup_meters):
                return row.says(problem if use is wanted or loading.author else _stored_for(use.meter, wanted.party))
    return problem


def _stored_for(meter: str, other: str) -> Message:
    return msg(
        "meter {meter} is stored for {other} on the same days. Use another code, "
        "or list {other} in the case with the day on which it ends.",
        meter=meter,
        other=other,
    )


def _with_checked_tax_code(row: CaseRow, report: Report) -> Details:
    """One that fails its check is kept as it was typed, with a warning."""
    _, details = row.value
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
