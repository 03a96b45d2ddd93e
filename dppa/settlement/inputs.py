"""Everything that one month's settlement depends on. Files and the database both produce this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from dppa.settlement.halts import Halts, PricesOf, borrowing
from dppa.settlement.limits import Limit
from dppa.settlement.meter_notes import MeterNote, Noted
from dppa.settlement.parties import MARKET, Contract, PartyKind, Plant, Site, Suspension, Wire, ZoneCustomer
from dppa.settlement.periods import Mask, Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.rates import Band, Rate, TimeBands
from dppa.settlement.rules import Rules
from dppa.settlement.series import Series


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The input that is not a series. A run stores this as JSON, so a new field needs a default.

    A plant or a site that changes has several rows under one code.
    """

    plants: tuple[Plant, ...] = ()
    sites: tuple[Site, ...] = ()
    contracts: tuple[Contract, ...] = ()
    suspensions: tuple[Suspension, ...] = ()
    rates: tuple[Rate, ...] = ()
    hours: tuple[TimeBands, ...] = ()
    zone_customers: tuple[ZoneCustomer, ...] = ()
    wires: tuple[Wire, ...] = ()
    meter_notes: tuple[MeterNote, ...] = ()
    limits: tuple[Limit, ...] = ()  # for plants' fallback prices
    # False leaves Decree 243's text out: for the draft, and for runs that were made without it and must still verify.
    follows_amendment: bool = True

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
            *(meter for customer in self.zone_customers for meter in customer.meters),
            *(note.meter for note in self.meter_notes if note.noted is Noted.IDLE),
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
    has_borrowed_prices: bool = False  # `with_borrowed_prices` has been through it

    def with_borrowed_prices(self, prices_of: PricesOf) -> "MonthInputs":
        """Each source of input ends with this. `prices_of` gives an earlier month's prices."""
        return replace(self, prices=self.halts.prices(self.prices, prices_of), has_borrowed_prices=True)

    def under(self, rules: Rules) -> "MonthInputs":
        """As these rules see it. Input that was built by hand borrows prices from its own month alone."""
        if not rules.is_amended and self.terms.follows_amendment:
            return replace(self, terms=replace(self.terms, follows_amendment=False))
        if not self.has_borrowed_prices and self.halts.where.any():
            return self.with_borrowed_prices(lambda month: SpotPrices.of({}, month))
        return self

    @cached_property
    def halts(self) -> Halts:
        return Halts(self.month, self._suspensions.get(MARKET, ()) if self.terms.follows_amendment else ())

    @cached_property
    def nothing(self) -> Series:
        return Series.empty(self.month)

    def reading(self, meter: str) -> Series:
        return self.readings.get(meter, self.nothing)

    def suspended(self, party: str, kind: PartyKind | None = None) -> Mask:
        """Where the party does not trade: it is suspended, or the whole market has stopped."""
        if party not in self._suspensions:
            return self._market_suspended
        mask = self._market_suspended.copy()
        for suspension in self._suspensions_of(party, kind):
            mask[self.month.between(suspension.start, suspension.end)] = True
        return mask

    def on_fallback(self, plant: str) -> Mask:
        """Where a plant's own suspension earns it the fallback price."""
        own = self._suspensions_of(plant, PartyKind.PLANT)
        if not own or not self.terms.follows_amendment:
            return self.month.never
        return borrowing(self.month, own) & ~self._market_suspended

    def _suspensions_of(self, party: str, kind: PartyKind | None) -> list[Suspension]:
        return [one for one in self._suspensions.get(party, ()) if kind is None or one.kind in (None, kind)]

    @cached_property
    def _suspensions(self) -> dict[str, list[Suspension]]:
        by_party: dict[str, list[Suspension]] = {}
        for suspension in self.terms.suspensions:
            by_party.setdefault(suspension.party, []).append(suspension)
        return by_party

    @cached_property
    def _market_suspended(self) -> Mask:
        mask = self.month.never
        for suspension in self._suspensions.get(MARKET, ()):
            mask = mask | (self.month.mask(suspension.span) & ~self.halts.where)
        return mask

    def notes_of(self, noted: Noted, subject: str) -> Sequence[MeterNote]:
        """An idle meter is noted under the party that it last measured, and the others under their own codes."""
        return self._notes.get((noted, subject), ())

    @cached_property
    def _notes(self) -> dict[tuple[Noted, str], list[MeterNote]]:
        by_subject: dict[tuple[Noted, str], list[MeterNote]] = {}
        for note in self.terms.meter_notes:
            by_subject.setdefault((note.noted, note.party or note.meter), []).append(note)
        return by_subject
