"""What one bill or statement depends on, so that two states of a month can be compared party by party."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from enum import StrEnum
from operator import attrgetter
from typing import TypeVar, assert_never

from dppa.language.messages import msg
from dppa.settlement.history import active_in, grouped, rows_by_code, rows_in
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.meter_notes import Noted
from dppa.settlement.parties import Allotment, Contract, ContractPeriod, PartyRow, Site, ZoneCustomer, ZoneWire
from dppa.settlement.periods import Span
from dppa.settlement.plants import fallback_prices
from dppa.settlement.rates import Rate, RateName
from dppa.settlement.results import Kind
from dppa.settlement.rules import DECREE_57
from dppa.settlement.series import Series
from dppa.settlement.wires import ceiling_days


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
_ByMeter = dict[str, object]
_Dated = TypeVar("_Dated", Allotment, ContractPeriod, ZoneCustomer, ZoneWire, Rate)
_CLASSED_BY = attrgetter("purpose", "voltage_kv", "zone_mva")
_PRICED_BY = attrgetter("purpose", "voltage_kv", "zone_mva", "new_hours_from", "buys_reactive", "owner", "distributor")


class Dependencies:
    def __init__(self, inputs: MonthInputs) -> None:
        terms = inputs.terms
        self.inputs = inputs
        self._plant_rows = rows_by_code(terms.plants)
        self._site_rows = rows_by_code(terms.sites)
        self.plants = {code: rows[-1] for code, rows in self._plant_rows.items()}
        self.sites = {code: rows[-1] for code, rows in self._site_rows.items()}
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
        return [cause for cause in now if _differs(now[cause], then[cause])]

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
                if not site:
                    return self._wire_fee_facts(party)
                customers = [customer for customer in self.inputs.terms.zone_customers if customer.site == site]
                return self._site_facts(site, priced=self.contracts.get(site, ()), customers=customers)
            case Kind.WIRE | Kind.SURPLUS:
                return self._wire_facts(party)
            case _:
                assert_never(kind)

    def _plant_facts(self, code: str) -> Facts:
        if code not in self.plants:
            return {}
        rows = self._plant_rows[code]
        fmp = self.prices[0]
        return {
            Cause.TERMS: self._taking_part(rows, attrgetter("owner")),
            Cause.OUTPUT: self._readings(rows),
            Cause.PRICES: fmp,
            Cause.RATES: fallback_prices(rows, self.inputs).values.tobytes(),
        }

    def _site_facts(
        self, code: str, *, priced: Sequence[Contract] = (), customers: Sequence[ZoneCustomer] = ()
    ) -> Facts:
        """Every contract's share counts, but the price, the quantity and the seller only of those that are `priced`."""
        if code not in self.sites:
            return {}
        inputs = self.inputs
        rows = self._site_rows[code]
        supplied = rows_in(rows, inputs.month)
        contracts = self.contracts[code]
        priced_codes = [contract.code for contract in priced]
        customer_meters = [meter for customer in customers for meter in customer.meters]
        meters = sorted({meter for row in supplied for meter in row.meters})

        plants = []
        outputs: _ByMeter = {}
        for contract in contracts:
            plant_rows = self._plant_rows[contract.plant]
            plants.append(self._taking_part(plant_rows, attrgetter("owner" if contract in priced else "code")))
            outputs |= self._readings(plant_rows)

        readings = self._readings(rows)
        for meter in meters:
            readings[meter] = (readings[meter], self._series(inputs.reactive, [meter]), inputs.registers.get(meter))
        for meter in customer_meters:
            readings[meter] = self._series(inputs.readings, [meter])

        return {
            Cause.TERMS: (
                self._taking_part(rows, _PRICED_BY),
                plants,
                [self._periods(contract, priced=contract in priced) for contract in contracts],
                self._series(inputs.scheduled_wh, priced_codes),
                self._series(inputs.scheduled_prices, priced_codes),
                self._customers_in_month(customers),
                self._shared(customer_meters),
                [
                    note
                    for meter in meters
                    if meter in inputs.registers
                    for note in inputs.notes_of(Noted.HANDOVER, meter)
                ],
            ),
            Cause.READINGS: readings,
            Cause.OUTPUT: outputs,
            Cause.PRICES: self.prices,
            Cause.RATES: {_CLASSED_BY(row): self._rates(row) for row in supplied} | self._gap_rates(customers),
        }

    def _rates(self, site: Site) -> list[Rate]:
        return self._within_month(rate for rate in self._real_rates if rate.applies_to(site))

    @property
    def _real_rates(self) -> list[Rate]:
        """A trial goes out of date when a real rate changes, and not because it is a trial."""
        return [rate for rate in self.inputs.terms.rates if not rate.is_assumed]

    def _gap_rates(self, customers: Sequence[ZoneCustomer]) -> dict[object, list[Rate]]:
        rates: dict[object, list[Rate]] = {}
        for gap in filter(None, (customer.gap for customer in customers)):
            for side in filter(None, (gap.customer, gap.retailer)):
                rates[side] = self._rates(Site(code="", name="", meters=(), distributor="", **vars(side)))
        return rates

    def _vat_rates(self) -> list[Rate]:
        return [rate for rate in self._real_rates if rate.name is RateName.VAT_PERCENT]

    def _wire_fee_facts(self, code: str) -> Facts:
        """Of a zone statement that rests on a wire, and on no site."""
        customers = self._customers_in_month(one for one in self.inputs.terms.zone_customers if one.code == code)
        if not customers:
            return {}
        meters = customers[0].meters
        return {
            Cause.TERMS: (customers, self._shared(meters)),
            Cause.READINGS: self._series(self.inputs.readings, meters),
            Cause.RATES: (self._gap_rates(customers), self._vat_rates()),
        }

    def _wire_facts(self, code: str) -> Facts:
        terms = self.inputs.terms
        wire = next((wire for wire in terms.wires if wire.code == code), None)
        if not wire:
            return {}
        month = self.inputs.month
        limited = ceiling_days(wire.sale, DECREE_57.name, wire.source, follows_amendment=terms.follows_amendment)
        ceilings: dict[date | str, object] = {
            day: wire.ceiling_on(day) if limited and day in limited else "none applies"
            for day in month.dates
            if day in wire.days
        }
        caps = [wire.cap_percent_on(day) for day in month.dates if wire.output_meter]
        return {
            Cause.TERMS: (wire.days.overlap(month.days), self._shared(wire.meters), caps),
            Cause.READINGS: self._series(self.inputs.readings, wire.meters),
            Cause.RATES: {**ceilings, "others": (wire.surplus_price, self._vat_rates())},
        }

    def _taking_part(self, rows: Sequence[PartyRow], facts: Callable[[PartyRow], Hashable]) -> object:
        """Where each set of facts holds, so that a row that is split by a new name is no change."""
        month = self.inputs.month
        party = rows[-1]
        stretches = {}
        for alike in grouped(rows_in(rows, month), lambda row: (facts(row), frozenset(row.meters))):
            meters = sorted(alike[0].meters)
            stretches[facts(alike[0]), *meters] = (active_in(alike, month).tobytes(), self._shared(meters))
        return stretches, self.inputs.suspended(party.code, party.kind).tobytes()

    def _shared(self, meters: Iterable[str]) -> list[Span]:
        month = Span.of(self.inputs.month.days)
        spans = (note.span.overlap(month) for meter in meters for note in self.inputs.notes_of(Noted.SHARED, meter))
        return [span for span in spans if span]

    def _readings(self, rows: Sequence[PartyRow]) -> _ByMeter:
        """Of its meters in the month, and of those that it has left idle."""
        meters = {meter for row in rows_in(rows, self.inputs.month) for meter in row.meters}
        readings: _ByMeter = {meter: self._series(self.inputs.readings, [meter]) for meter in meters}
        supplied = active_in(rows, self.inputs.month)
        for note in self.inputs.notes_of(Noted.IDLE, rows[-1].code):
            if note.meter not in meters:
                readings[note.meter] = ((self.inputs.reading(note.meter).values > 0) & supplied).tobytes()
        return readings

    def _periods(self, contract: Contract, *, priced: bool) -> object:
        periods = self._within_month(contract.periods)
        if priced:
            return contract.code, periods
        return contract.code, [(period.days, period.share_percent) for period in periods]

    def _customers_in_month(self, customers: Iterable[ZoneCustomer]) -> list[ZoneCustomer]:
        cut = []
        for customer in self._within_month(customers):
            wires = self._within_month([customer.wire] if customer.wire else [])
            allotments = tuple(self._within_month(customer.allotments))
            cut.append(replace(customer, wire=wires[0] if wires else None, allotments=allotments))
        return cut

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


def _differs(now: object, then: object) -> bool:
    """A meter or a tariff that only one side has came or went with the terms, and is no further cause."""
    if isinstance(now, dict) and isinstance(then, dict):
        return any(now[key] != then[key] for key in now.keys() & then.keys())
    return now != then
