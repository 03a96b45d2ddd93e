"""Everything that one month's settlement depends on. Files and the database both produce this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from dppa.settlement.parties import MARKET, Contract, Plant, Site, Suspension, Wire, ZoneCustomer
from dppa.settlement.periods import Mask, Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.rates import Band, Rate, TimeBands
from dppa.settlement.series import Series


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The input that is not a series. A run stores this as JSON, so a new field needs a default."""

    plants: tuple[Plant, ...] = ()
    sites: tuple[Site, ...] = ()
    contracts: tuple[Contract, ...] = ()
    suspensions: tuple[Suspension, ...] = ()
    rates: tuple[Rate, ...] = ()
    hours: tuple[TimeBands, ...] = ()
    zone_customers: tuple[ZoneCustomer, ...] = ()
    wires: tuple[Wire, ...] = ()

    @property
    def parties(self) -> tuple[Plant | Site, ...]:
        return (*self.plants, *self.sites)

    @property
    def codes(self) -> set[str]:
        return {party.code for party in self.parties} | {wire.code for wire in self.wires}

    @property
    def meters(self) -> set[str]:
        return {
            *(meter for party in self.parties for meter in party.meters),
            *(meter for wire in self.wires for meter in wire.meters),
            *(customer.meter for customer in self.zone_customers if customer.meter),
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class MonthInputs:
    month: Month
    terms: Terms
    prices: SpotPrices
    readings: Mapping[str, Series]  # Wh, by meter
    scheduled_wh: Mapping[str, Series] = field(default_factory=dict)  # by contract
    scheduled_prices: Mapping[str, Series] = field(default_factory=dict)
    reactive: Mapping[str, Series] = field(default_factory=dict)  # varh, by meter
    registers: Mapping[str, Mapping[Band, int]] = field(default_factory=dict)  # the month's Wh, by meter

    @cached_property
    def nothing(self) -> Series:
        return Series.empty(self.month)

    def reading(self, meter: str) -> Series:
        return self.readings.get(meter, self.nothing)

    def suspended(self, party: str) -> Mask:
        """Where the party, or the whole market, is suspended."""
        return self._suspensions.get(party, self._suspensions[MARKET])

    @cached_property
    def _suspensions(self) -> dict[str, Mask]:
        masks = {MARKET: self.month.never}
        for suspension in self.terms.suspensions:
            mask = masks.get(suspension.party, self.month.never).copy()
            mask[self.month.between(suspension.start, suspension.end)] = True
            masks[suspension.party] = mask
        for party in masks:
            if party != MARKET:
                masks[party] = masks[party] | masks[MARKET]
        return masks
