"""The month that is not issued yet, settled live up to each party's last whole day."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from django.conf import settings

from billing.analysis.costs import Cost, Earnings
from billing.home.trend import S
from dppa.settlement.engine import settle
from dppa.settlement.history import rows_by_code, rows_in
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.narrowing import with_terms
from dppa.settlement.parties import Plant, Site
from dppa.settlement.periods import Days
from dppa.settlement.results import Hold, Kind, Settlement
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

    def site_held(hold: Hold) -> str | None:
        if hold.kind is Kind.FORWARD:
            return site_of[hold.party]
        return hold.party if hold.kind is Kind.BILL else None

    holds = _settle(inputs).holds
    cut = [_until_held(site, [hold for hold in holds if site_held(hold) == site.code]) for site in inputs.terms.sites]
    settlement = _settle(with_terms(inputs, sites=tuple(filter(None, cut))))
    held = set(map(site_held, settlement.holds))
    rows = []
    for code, own in rows_by_code(rows_in(inputs.terms.sites, inputs.month)).items():
        bills = [bill for bill in settlement.bills if bill.site == code and code not in held]
        if not bills:
            rows.append(SoFar[Cost](own[-1].name, None, None))
            continue
        forwards = [forward for forward in settlement.forwards if forward.site == code]
        cost = sum([*map(Cost.of, bills), *map(Cost.of, forwards)], Cost())
        rows.append(SoFar(own[-1].name, Days(bills[0].days.start, bills[-1].days.end), cost))
    return rows


def earnings_so_far(inputs: MonthInputs) -> list[SoFar[Earnings]]:
    """Spot revenue alone, for one owner: a forward statement waits for the customer's readings."""
    holds = _settle(inputs).holds
    cut = [_until_held(plant, [hold for hold in holds if hold.party == plant.code]) for plant in inputs.terms.plants]
    found = {one.plant: one for one in _settle(with_terms(inputs, plants=tuple(filter(None, cut)))).plants}
    rows = []
    for code, own in rows_by_code(rows_in(inputs.terms.plants, inputs.month)).items():
        if code in found:
            rows.append(SoFar(own[-1].name, found[code].days, Earnings.of(found[code])))
        else:
            rows.append(SoFar[Earnings](own[-1].name, None, None))
    return rows


def _until_held(party: P, holds: list[Hold]) -> P | None:
    starts = [span.start.date() for hold in holds for reason in hold.reasons for span in reason.spans]
    days = party.days.overlap(Days(None, min(starts, default=None)))
    return replace(party, days=days) if days else None


def _settle(inputs: MonthInputs) -> Settlement:
    return settle(inputs, rules=RULES[settings.DPPA_RULES], rounding=ROUNDINGS[settings.DPPA_ROUNDING])
