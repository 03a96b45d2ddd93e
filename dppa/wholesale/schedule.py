"""The unconstrained schedule of one interval, and the prices that follow from it (art. 76, 79–84)."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from dppa.settlement.exact import FACTOR_PLACES, PRICE_PLACES, Integers, rounded, unscaled

KW_PER_MW = 1000
MW_PLACES = 3
PUBLISHED_PLACES = 1  # of SMP and CAN, as Circular 16/2025 has it


def _cheapest_first(prices: Integers) -> Integers:
    """Equal prices keep their order. A plain sort of price and place as one number is several times quicker."""
    bits = len(prices).bit_length()
    if int(np.abs(prices).max(initial=0)).bit_length() + bits > 62:
        return np.argsort(prices, kind="stable")
    return np.sort(prices << bits | np.arange(len(prices))) & (1 << bits) - 1


@dataclass(frozen=True, eq=False)
class MeritOrder:
    """Every band that has a width, cheapest first."""

    units: Integers
    kw: Integers
    prices: Integers  # scaled

    @classmethod
    def of(cls, units: Integers, cumulative_kw: Integers, prices: Integers) -> Self:
        """From bids whose bands stand together, in rising order."""
        widths = np.where(np.diff(units, prepend=-1) != 0, cumulative_kw, np.diff(cumulative_kw, prepend=0))
        order = np.flatnonzero(widths)
        order = order[_cheapest_first(prices[order])]
        return cls(units[order], widths[order], prices[order])


@dataclass(frozen=True, eq=False)
class Schedule:
    """`demand_kw` is the system's load, less the output that does not bid. The order must not be empty."""

    order: MeritOrder
    demand_kw: int
    cap: Decimal

    @cached_property
    def short_kw(self) -> int:
        return max(self.demand_kw - int(self.order.kw.sum()), 0)

    @cached_property
    def marginal_price(self) -> int:
        """Of the last band used: the dearest in a shortage, and the cheapest where none is needed."""
        last = int(np.searchsorted(np.cumsum(self.order.kw), self.demand_kw))
        return int(self.order.prices[min(last, len(self.order.kw) - 1)])

    @property
    def smp(self) -> Decimal:
        return min(unscaled(self.marginal_price, PRICE_PLACES), self.cap)

    @property
    def marginal_units(self) -> list[int]:
        return sorted(set(self.order.units[self.order.prices == self.marginal_price].tolist()))

    @cached_property
    def band_mw(self) -> list[Fraction]:
        """What is scheduled of each band. Bands at the marginal price share the rest by their widths."""
        order = self.order
        marginal = self.marginal_price
        cheaper_kw = int(order.kw[order.prices < marginal].sum())
        tied_kw = int(order.kw[order.prices == marginal].sum())
        rest_kw = max(self.demand_kw - self.short_kw - cheaper_kw, 0)
        scheduled = []
        for kw, price in zip(order.kw.tolist(), order.prices.tolist(), strict=True):
            if price < marginal:
                scheduled.append(Fraction(kw, KW_PER_MW))
            elif price == marginal:
                scheduled.append(Fraction(kw, KW_PER_MW) * Fraction(rest_kw, tied_kw))
            else:
                scheduled.append(Fraction(0))
        return scheduled

    @property
    def unit_mw(self) -> dict[int, Fraction]:
        """Plltt."""
        found: dict[int, Fraction] = defaultdict(Fraction)
        for unit, mw in zip(self.order.units.tolist(), self.band_mw, strict=True):
            found[unit] += mw
        return dict(found)


@dataclass(frozen=True)
class Prices:
    smp: Decimal
    can: Decimal
    k: Decimal

    @classmethod
    def published(cls, smp: Decimal, can: Decimal, generated_kwh: Decimal, received_kwh: Decimal) -> Self:
        """FMP and CFMP follow exactly from the three rounded figures."""
        k = rounded(Fraction(generated_kwh) / Fraction(received_kwh), FACTOR_PLACES)
        return cls(rounded(Fraction(smp), PUBLISHED_PLACES), rounded(Fraction(can), PUBLISHED_PLACES), k)

    @property
    def fmp(self) -> Decimal:
        return self.smp + self.can

    @property
    def cfmp(self) -> Decimal:
        return self.k * self.fmp
