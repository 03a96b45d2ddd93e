"""Whose a plant, a site or a contract is on each day. Each owner and distributor sees its own days, and no others."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from itertools import dropwhile, product
from typing import TypeVar, assert_never

from contracts.models import DistributorAgreement, ForwardContract, Plant, PlantRow, Site, SiteRow
from contracts.models.trading import Dated
from contracts.party_kinds import kind_of, supply_of
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, msg
from dppa.metering.register import meters_of
from dppa.settlement.history import own_time
from dppa.settlement.inputs import Terms
from dppa.settlement.periods import ALWAYS, Days, Span, joined, midnight

D = TypeVar("D", bound=Dated)
P = TypeVar("P", Plant, Site)


def rows_of(party: Plant | Site) -> list[PlantRow | SiteRow]:
    """In order of time."""
    rows: list[PlantRow | SiteRow] = [*party.rows.all()]
    return sorted(rows, key=lambda row: row.span.start)


def row_on(party: Plant | Site, day: date) -> PlantRow | SiteRow | None:
    """The last that has begun by that day's end, or else the first. None before it takes part."""
    rows = rows_of(party)
    begun = [row for row in rows if (row.start or date.min) <= day]
    if begun:
        return begun[-1]
    return rows[0] if rows else None


def owner_on(party: Plant | Site, day: date) -> Organisation:
    row = row_on(party, day)
    return row.owner if row else party.owner


def is_ours(row: PlantRow | SiteRow, organisation: Organisation) -> bool:
    return row.owner_id == organisation.pk or (isinstance(row, SiteRow) and organisation.acts_for(row.distributor_id))


def time_of(about: Plant | Site | ForwardContract, organisation: Organisation) -> list[Span]:
    """When it owns or supplies the party, or for a contract, either of its parties."""
    match about:
        case ForwardContract():
            if organisation.kind == Organisation.Kind.DISTRIBUTOR:
                return []
            return joined([*time_of(about.plant, organisation), *time_of(about.site, organisation)])
        case Plant() | Site():
            rows = rows_of(about)
            if not rows:
                return [ALWAYS] if about.owner_id == organisation.pk else []
            return own_time([(row.span, is_ours(row, organisation)) for row in rows])
        case _:
            assert_never(about)


def is_ours_on(about: Plant | Site | ForwardContract, organisation: Organisation, day: date) -> bool:
    return any(midnight(day) in span for span in time_of(about, organisation))


def is_ours_throughout(about: Plant | Site | ForwardContract, organisation: Organisation, days: Days) -> bool:
    return not Span.of(days).without(time_of(about, organisation))


def cut_to(rows: Iterable[D], spans: Sequence[Span]) -> list[D]:
    """Unsaved copies of dated rows, in order, without the days outside those spans."""
    kept = []
    for row, span in product(sorted(rows, key=lambda row: row.start or date.min), spans):
        days = row.days.overlap(span.days)
        if days:
            part = copy(row)
            part.start = days.start
            part.end = days.end
            kept.append(part)
    return kept


def seen_by(terms: Terms, organisation: Organisation) -> Terms:
    """Without the days on which its sites or plants were another's."""
    key = str(organisation.pk)
    kind = Organisation.Kind(organisation.kind)
    match kind:
        case Organisation.Kind.CUSTOMER | Organisation.Kind.ZONE_RETAILER:
            return replace(terms, sites=tuple(site for site in terms.sites if site.owner.key == key))
        case Organisation.Kind.DISTRIBUTOR:
            family = set(Organisation.objects.filter(organisation.holds("pk")).values_list("code", flat=True))
            return replace(terms, sites=tuple(site for site in terms.sites if site.distributor in family))
        case Organisation.Kind.GENERATOR:
            ours = {plant.code for plant in terms.plants if plant.owner.key == key}
            plants = tuple(plant for plant in terms.plants if plant.code not in ours or plant.owner.key == key)
            return replace(terms, plants=plants)
        case Organisation.Kind.OPERATOR | Organisation.Kind.EVN:
            return terms
        case _:
            assert_never(kind)


def refuse_days_of_others(about: Plant | Site | ForwardContract, start: date | None) -> None:
    """Today's parties cannot agree anything for days on which others were the parties."""
    parties = (about.plant, about.site) if isinstance(about, ForwardContract) else (about,)
    for party in parties:
        rows = rows_of(party)
        todays = next((row for row in rows if row.is_todays), None)
        for row in reversed(rows):
            is_past = todays and row.span.start < todays.span.start
            if todays and is_past and _hands(row, about) != _hands(todays, about) and row.days.overlap(Days(start)):
                raise InputError(
                    msg(
                        "{name} was in other hands until {day}. Start after that day.", name=row.name, day=row.days.last
                    )
                )


def refuse_days_to_come(about: Plant | Site | ForwardContract, days: Days) -> None:
    """Nor for days on which others will be, once a sale or a handover is on record."""
    parties = (about.plant, about.site) if isinstance(about, ForwardContract) else (about,)
    for party in parties:
        later = list(dropwhile(lambda row: not row.is_todays, rows_of(party)))
        for row in later:
            if _hands(row, about) != _hands(later[0], about) and row.days.overlap(days):
                raise InputError(
                    msg(
                        "{name} passes into other hands on {day}. Its new parties can record this from then on.",
                        name=party.name,
                        day=row.start,
                    )
                )


def hands_on(party: Plant | Site, day: date) -> list[int | None]:
    """The keys of its owner and of any distributor."""
    row = row_on(party, day)
    return list(_hands(row, party)) if row else []


def owners_during(party: Plant | Site, spans: Sequence[Span]) -> set[int]:
    rows = rows_of(party)
    owners = set()
    for owner in {row.owner_id for row in rows}:
        own = own_time([(row.span, row.owner_id == owner) for row in rows])
        if any(one.overlap(span) for one in own for span in spans):
            owners.add(owner)
    return owners or {party.owner_id}


def _hands(row: PlantRow | SiteRow, about: Plant | Site | ForwardContract) -> tuple[int, int | None]:
    """A distributor is a party to the site's agreement, and to no other contract."""
    return row.owner_id, row.distributor_id if isinstance(row, SiteRow) and isinstance(about, Site) else None


def as_last_held(party: P, organisation: Organisation) -> P:
    """For one that has passed it on: an unsaved copy, as it was on that organisation's last day with it."""
    supply = supply_of(party)
    holder = supply.distributor_id if isinstance(supply, DistributorAgreement) else party.owner_id
    if party.owner_id == organisation.pk or organisation.acts_for(holder) or organisation.is_operator:
        return party
    own = [row for row in rows_of(party) if is_ours(row, organisation)]
    if not own or not supply:
        return party

    last = own[-1]
    seen = copy(party)
    then = copy(supply)
    for target in (seen, then):
        for field in target._meta.concrete_fields:
            if not field.primary_key and hasattr(last, field.attname):
                setattr(target, field.attname, getattr(last, field.attname))
    then.start = own[0].start
    setattr(seen, "agreement" if isinstance(seen, Site) else "spot_contract", then)
    vars(seen)["_prefetched_objects_cache"] = {"meters": meters_of(kind_of(party), [party.code], last.span)}
    return seen
