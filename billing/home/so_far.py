"""The month that is not issued yet, settled live up to each party's last whole day."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from django.conf import settings

from billing.analysis.costs import Cost, Earnings
from billing.home.trend import S
from dppa.settlement.engine import settle
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.narrowing import with_terms
from dppa.settlement.parties import Plant, Site
from dppa.settlement.periods import Days
from dppa.settlement.results import Hold, Settlement
from dppa.settlement.rules import ROUNDINGS, RULES

P = TypeVar("P", Plant, Site)


@dataclass(frozen=True)
class SoFar(Generic[S]):
    name: str
    days: Days | None  # None: not one day is whole
    sums: S | None


def costs_so_far(inputs: MonthInputs) -> list[SoFar[Cost]]:
    inputs = with_terms(replace(inputs, registers={}), zone_customers=())  # A register covers the whole month.
    site_of = {contract.code: contract.site for contract in inputs.terms.contracts}
    holds = _settle(inputs).holds
    cut = [_until_held(s, [h for h in holds if site_of.get(h.party, h.party) == s.code]) for s in inputs.terms.sites]
    settlement = _settle(with_terms(inputs, sites=tuple(filter(None, cut))))
    held = {site_of.get(hold.party, hold.party) for hold in settlement.holds}
    rows = {
        site.code: SoFar[Cost](site.name, None, None)
        for site in inputs.terms.sites
        if site.days.overlap(inputs.month.days)
    }
    for bill in (bill for bill in settlement.bills if bill.site not in held):
        forwards = (Cost.of(forward) for forward in settlement.forwards if forward.site == bill.site)
        rows[bill.site] = SoFar(rows[bill.site].name, bill.days, sum(forwards, Cost.of(bill)))
    return list(rows.values())


def earnings_so_far(inputs: MonthInputs) -> list[SoFar[Earnings]]:
    """Spot revenue alone: a forward statement waits for the customer's readings."""
    holds = _settle(inputs).holds
    cut = [_until_held(plant, [hold for hold in holds if hold.party == plant.code]) for plant in inputs.terms.plants]
    found = {one.plant: one for one in _settle(with_terms(inputs, plants=tuple(filter(None, cut)))).plants}
    return [
        SoFar(plant.name, one.days, Earnings.of(one))
        if (one := found.get(plant.code))
        else SoFar(plant.name, None, None)
        for plant in inputs.terms.plants
        if plant.days.overlap(inputs.month.days)
    ]


def _until_held(party: P, holds: list[Hold]) -> P | None:
    starts = [span.start.date() for hold in holds for reason in hold.reasons for span in reason.spans]
    days = party.days.overlap(Days(None, min(starts, default=None)))
    return replace(party, days=days) if days else None


def _settle(inputs: MonthInputs) -> Settlement:
    return settle(inputs, rules=RULES[settings.DPPA_RULES], rounding=ROUNDINGS[settings.DPPA_ROUNDING])
