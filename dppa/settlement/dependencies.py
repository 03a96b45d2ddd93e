"""What one bill or statement depends on, so that two states of a month can be compared party by party."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import StrEnum

from dppa.language.messages import msg
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import Contract, Plant, Site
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


class Dependencies:
    def __init__(self, inputs: MonthInputs) -> None:
        self.inputs, terms = inputs, inputs.terms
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
        now, then = self._facts(kind, party), earlier._facts(kind, party)
        if not (now and then):
            return [Cause.TERMS] if now or then else []
        return [cause for cause in now if now[cause] != then[cause]]

    def _facts(self, kind: Kind, party: str) -> Facts:
        inputs = self.inputs
        if kind is Kind.SPOT:
            plant = self.plants.get(party)
            if not plant:
                return {}
            output = self._series(inputs.readings, plant.meters)
            return {Cause.TERMS: self._taking_part(plant), Cause.OUTPUT: output, Cause.PRICES: self.prices[0]}
        if kind in (Kind.WIRE, Kind.SURPLUS):
            return self._wire_facts(party)
        site = self.sites.get(party if kind is Kind.BILL else self.site_of.get((kind, party), ""))
        if not site:
            return {}
        contracts = self.contracts[site.code]
        priced = [c for c in contracts if kind is Kind.ZONE or (kind is Kind.FORWARD and c.code == party)]
        zone = [c for c in inputs.terms.zone_customers if kind is Kind.ZONE and c.site == site.code]
        plants, codes = [self.plants[contract.plant] for contract in contracts], [c.code for c in priced]
        return {
            Cause.TERMS: (
                [self._taking_part(site), *map(self._taking_part, plants)],
                (site.purpose, site.voltage_kv, site.zone_mva, site.new_hours_from, site.buys_reactive),
                [self._periods(contract, priced=contract in priced) for contract in contracts],
                self._series(inputs.scheduled_wh, codes) + self._series(inputs.scheduled_prices, codes),
                [replace(c, days=days) for c in zone if (days := c.days.overlap(inputs.month.days))],
            ),
            Cause.READINGS: (
                self._series(inputs.readings, [*site.meters, *(c.meter for c in zone if c.meter)]),
                self._series(inputs.reactive, site.meters),
                [inputs.registers.get(meter) for meter in site.meters],
            ),
            Cause.OUTPUT: self._series(inputs.readings, sorted({m for plant in plants for m in plant.meters})),
            Cause.PRICES: self.prices,
            Cause.RATES: [rate for rate in inputs.terms.rates if rate.applies_to(site)],
        }

    def _wire_facts(self, code: str) -> Facts:
        terms = self.inputs.terms
        wire = next((wire for wire in terms.wires if wire.code == code), None)
        if not wire:
            return {}
        return {
            Cause.TERMS: wire.days.overlap(self.inputs.month.days),
            Cause.READINGS: self._series(self.inputs.readings, wire.meters),
            Cause.RATES: (wire.ceiling, wire.surplus_price, [r for r in terms.rates if r.name is RateName.VAT_PERCENT]),
        }

    def _taking_part(self, party: Plant | Site) -> object:
        return party.days.overlap(self.inputs.month.days), self.inputs.suspended(party.code).tobytes()

    def _periods(self, contract: Contract, *, priced: bool) -> object:
        month = self.inputs.month.days
        within = [replace(period, days=days) for period in contract.periods if (days := period.days.overlap(month))]
        return contract.code, within if priced else [(period.days, period.share_percent) for period in within]

    @staticmethod
    def _series(series: Mapping[str, Series], codes: Iterable[str]) -> list[object]:
        found = [(code, series.get(code)) for code in codes]
        return [(code, one and one.values.tobytes() + one.flags.tobytes()) for code, one in found]
