"""The part of a month's terms that a few parties depend on."""

from collections.abc import Collection
from dataclasses import replace

from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.parties import MARKET


def narrowed(terms: Terms, *, sites: Collection[str] = (), plants: Collection[str] = ()) -> Terms:
    """These parties, with the sites' contracts and the plants that those draw on. Their results do not change."""
    sites = set(sites)
    contracts = tuple(contract for contract in terms.contracts if contract.site in sites)
    plants = {*plants, *(contract.plant for contract in contracts)}
    return replace(
        terms,
        plants=tuple(plant for plant in terms.plants if plant.code in plants),
        sites=tuple(site for site in terms.sites if site.code in sites),
        contracts=contracts,
        suspensions=tuple(s for s in terms.suspensions if s.party == MARKET or s.party in sites or s.party in plants),
        rates=tuple(rate for rate in terms.rates if rate.site is None or rate.site in sites),
        zone_customers=tuple(customer for customer in terms.zone_customers if customer.site in sites),
    )


def with_terms(inputs: MonthInputs, **changes: object) -> MonthInputs:
    return replace(inputs, terms=replace(inputs.terms, **changes))  # type: ignore[arg-type]
