"""The part of a month's terms that a few parties depend on."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import assert_never

from dppa.settlement.history import R, Sides, sides_of_bill
from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.parties import MARKET
from dppa.settlement.results import Kind


def narrowed(terms: Terms, *, sites: Collection[str] = (), plants: Collection[str] = ()) -> Terms:
    """These parties, with the sites' contracts and the plants that those draw on. Their results do not change."""
    sites = set(sites)
    contracts = tuple(contract for contract in terms.contracts if contract.site in sites)
    plants = {*plants, *(contract.plant for contract in contracts)}
    kept = replace(
        terms,
        meter_notes=(),
        plants=tuple(plant for plant in terms.plants if plant.code in plants),
        sites=tuple(site for site in terms.sites if site.code in sites),
        contracts=contracts,
        suspensions=tuple(s for s in terms.suspensions if s.party == MARKET or s.party in sites or s.party in plants),
        rates=tuple(rate for rate in terms.rates if rate.site is None or rate.site in sites),
        zone_customers=tuple(customer for customer in terms.zone_customers if customer.site in sites),
        limits=tuple(limit for limit in terms.limits if not limit.plant or limit.plant in plants),
    )
    if not terms.meter_notes:
        return kept
    meters = kept.meters
    return replace(kept, meter_notes=tuple(note for note in terms.meter_notes if note.meter in meters))


def between(terms: Terms, kind: Kind, party: str, sides: Sides) -> Terms:
    """Without the party's days under other owners or distributors. That one document's figures do not change."""
    match kind:
        case Kind.BILL:
            return replace(terms, sites=_only(terms.sites, party, lambda row: sides_of_bill(row) == sides))
        case Kind.SPOT:
            return replace(terms, plants=_only(terms.plants, party, lambda row: row.owner == sides.owner))
        case Kind.FORWARD:
            contract = next(contract for contract in terms.contracts if contract.code == party)
            sites = _only(terms.sites, contract.site, lambda row: row.owner == sides.owner)
            plants = _only(terms.plants, contract.plant, lambda row: row.owner == sides.seller)
            return replace(terms, sites=sites, plants=plants)
        case Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
            return terms  # A zone's has no half-hours to show, and a wire never changes hands.
        case _:
            assert_never(kind)


def _only(rows: tuple[R, ...], code: str, keeps: Callable[[R], bool]) -> tuple[R, ...]:
    if sum(row.code == code for row in rows) == 1:  # Figures that were stored without sides have no other rows.
        return rows
    return tuple(row for row in rows if row.code != code or keeps(row))


def with_terms(inputs: MonthInputs, **changes: object) -> MonthInputs:
    return replace(inputs, terms=replace(inputs.terms, **changes))  # type: ignore[arg-type]
