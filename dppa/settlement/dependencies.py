"""What one bill or statement depends on, so that two states of a month can be compared party by party."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import TypeVar, assert_never

from dppa.language.messages import msg
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import Contract, ContractPeriod, Plant, Site, ZoneCustomer
from dppa.settlement.rates import RateName
from dppa.settlement.results import Kind
from dppa.settlement.series import Series


class Cause(StrEnum):
    TERMS = "terms"
    READINGS = "readings"
    OUTPUT = "output"
    PRICES = "prices"
    RATES = "rates"
    RULES = "rules"


CAUSE_LABELS = {
    Cause.TERMS: msg("Contract terms, shares or dates changed."),
    Cause.READINGS: msg("Meter readings changed."),
    Cause.OUTPUT: msg("The plant's output changed."),
    Cause.PRICES: msg("Spot prices changed."),
    Cause.RATES: msg("Rates changed."),
    Cause.RULES: msg("The rules or the rounding changed."),
}
Facts = dict[Cause, object]
_Dated = TypeVar("_Dated", ContractPeriod, ZoneCustomer)


class Dependencies:
    def __init__(self, inputs: MonthInputs) -> None:
        terms = inputs.terms
        self.inputs = inputs
        self.plants = {plant.code: plant for plant in terms.plants}
        self.sites = {site.code: site for site in terms.sites}
        self.site_of = {(Kind.FORWARD, contract.code): contract.site for contract in terms.contracts}
        self.site_of |= {(Kind.ZONE, customer.code): customer.site for customer in terms.zone_customers}
        self.contracts = defaultdict(list)
        for contract in terms.contracts:
            if any(period.days.overlap(inputs.month.days) for period in contract.periods):
                self.contracts[contract.site].append(contract)
        self.prices = self._series(inputs.prices.channels, ("fmp", "k", "cfmp"))

    def changes(self, earlier: "Dependencies", kind: Kind, party: str) -> list[Cause]:
        now = self._facts(kind, party)
        then = earlier._facts(kind, party)
        if not now and not then:
            return []
        if not now or not then:  # The party has come or gone.
            return [Cause.TERMS]
        return [cause for cause in now if now[cause] != then[cause]]

    def _facts(self, kind: Kind, party: str) -> Facts:
        """Empty where the month has no such party."""
        match kind:
            case Kind.BILL:
                return self._site_facts(party)
            case Kind.SPOT:
                return self._plant_facts(party)
            case Kind.FORWARD:
                site = self.site_of.get((kind, party), "")
                own = [contract for contract in self.contracts.get(site, ()) if contract.code == party]
                return self._site_facts(site, priced=own)
            case Kind.ZONE:
                site = self.site_of.get((kind, party), "")
                customers = [customer for customer in self.inputs.terms.zone_customers if customer.site == site]
                return self._site_facts(site, priced=self.contracts.get(site, ()), customers=customers)
            case Kind.WIRE | Kind.SURPLUS:
                return self._wire_facts(party)
            case _:
                assert_never(kind)

    def _plant_facts(self, code: str) -> Facts:
        plant = self.plants.get(code)
        if not plant:
            return {}
        fmp = self.prices[0]
        return {
            Cause.TERMS: self._taking_part(plant),
            Cause.OUTPUT: self._series(self.inputs.readings, plant.meters),
            Cause.PRICES: fmp,
        }

    def _site_facts(
        self, code: str, *, priced: Sequence[Contract] = (), customers: Sequence[ZoneCustomer] = ()
    ) -> Facts:
        """Every contract's share counts, but the price and quantity only of those that are `priced`."""
        site = self.sites.get(code)
        if not site:
            return {}
        inputs = self.inputs
        contracts = self.contracts[site.code]
        priced_codes = [contract.code for contract in priced]
        plants = [self.plants[contract.plant] for contract in contracts]
        plant_meters = {meter for plant in plants for meter in plant.meters}
        customer_meters = [customer.meter for customer in customers if customer.meter]
        return {
            Cause.TERMS: (
                [self._taking_part(site), *map(self._taking_part, plants)],
                (site.purpose, site.voltage_kv, site.zone_mva, site.new_hours_from, site.buys_reactive),
                [self._periods(contract, priced=contract in priced) for contract in contracts],
                self._series(inputs.scheduled_wh, priced_codes),
                self._series(inputs.scheduled_prices, priced_codes),
                self._within_month(customers),
            ),
            Cause.READINGS: (
                self._series(inputs.readings, [*site.meters, *customer_meters]),
                self._series(inputs.reactive, site.meters),
                [inputs.registers.get(meter) for meter in site.meters],
            ),
            Cause.OUTPUT: self._series(inputs.readings, sorted(plant_meters)),
            Cause.PRICES: self.prices,
            Cause.RATES: [rate for rate in inputs.terms.rates if rate.applies_to(site)],
        }

    def _wire_facts(self, code: str) -> Facts:
        terms = self.inputs.terms
        wire = next((wire for wire in terms.wires if wire.code == code), None)
        if not wire:
            return {}
        vat_rates = [rate for rate in terms.rates if rate.name is RateName.VAT_PERCENT]
        return {
            Cause.TERMS: wire.days.overlap(self.inputs.month.days),
            Cause.READINGS: self._series(self.inputs.readings, wire.meters),
            Cause.RATES: (wire.ceiling, wire.surplus_price, vat_rates),
        }

    def _taking_part(self, party: Plant | Site) -> object:
        return party.days.overlap(self.inputs.month.days), self.inputs.suspended(party.code).tobytes()

    def _periods(self, contract: Contract, *, priced: bool) -> object:
        periods = self._within_month(contract.periods)
        if priced:
            return contract.code, periods
        return contract.code, [(period.days, period.share_percent) for period in periods]

    def _within_month(self, dated: Iterable[_Dated]) -> list[_Dated]:
        """Cut to the month's days, so that a change outside them is no change."""
        within = []
        for one in dated:
            days = one.days.overlap(self.inputs.month.days)
            if days:
                within.append(replace(one, days=days))
        return within

    @staticmethod
    def _series(series: Mapping[str, Series], codes: Iterable[str]) -> list[object]:
        found = [(code, series.get(code)) for code in codes]
        return [(code, one and one.values.tobytes() + one.flags.tobytes()) for code, one in found]
