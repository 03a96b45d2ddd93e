"""What makes a bid valid (art. 14, 46), and what stands in for one that is not (art. 49–51)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from dppa.language.messages import Message, msg
from dppa.wholesale.market import Market

LEAST_STEP_MW = 3
PRICE_STEP = Decimal("0.1")
THERMAL_FLOOR = Decimal(1)
HYDRO_FLOOR = Decimal(0)
LEAST_STORAGE_DAYS = 2


class Band(NamedTuple):
    mw: Decimal  # cumulative
    price: Decimal


Bid = Sequence[Band]


@dataclass(frozen=True, kw_only=True)
class Unit:
    """A check whose figure is None is not made."""

    is_thermal: bool
    bid_cap: Decimal | None = None
    pmin_mw: Decimal | None = None
    declared_mw: Decimal | None = None
    earlier_declared_mw: Decimal | None = None  # on D−2; None too where a repair or failure excuses less
    storage_days: Decimal | None = None
    release_mw: Decimal | None = None  # the downstream release that it must make
    under_limit_level: bool = False  # for two weeks running

    @property
    def floor(self) -> Decimal:
        return THERMAL_FLOOR if self.is_thermal else HYDRO_FLOOR

    @property
    def runs_with_river(self) -> bool:
        return not self.is_thermal and self.storage_days is not None and self.storage_days < LEAST_STORAGE_DAYS


def biddable(cap: Fraction | Decimal) -> Decimal:
    """The highest price that a bid can name under it."""
    price = Fraction(cap) // Fraction(PRICE_STEP) * PRICE_STEP
    return cap if isinstance(cap, Decimal) and cap == price else price


def closing_time(day: date) -> datetime:
    return datetime.combine(day - timedelta(days=1), time(11, 30))


def faults(bid: Bid, market: Market, unit: Unit | None = None) -> list[Message]:
    found = list(_of_any_bid(bid, market))
    if unit:
        found += _of_unit(bid, unit)
    return list({str(fault): fault for fault in found}.values())


def bid_in_force(received: Sequence[Bid], unit: Unit, market: Market, *, monthly_default: Bid = ()) -> Bid:
    """`received` is oldest first, and ends with the day's last bid, which is empty where none came."""
    counting = received if unit.is_thermal else received[-1:]  # Hydro does not fall back on an earlier bid.
    for bid in reversed(counting):
        if bid and not faults(bid, market, unit):
            return bid
    return monthly_default if unit.is_thermal else _hydro_default(unit)


def _hydro_default(unit: Unit) -> Bid:
    if unit.declared_mw is not None and unit.runs_with_river:
        return [Band(unit.declared_mw, HYDRO_FLOOR)]
    if unit.declared_mw is None or unit.bid_cap is None:
        raise ValueError("A hydro unit's default bid needs its declared capacity and its bid cap.")
    release = min(unit.release_mw or Decimal(0), unit.declared_mw)
    cap = biddable(unit.bid_cap)
    if _is_short_step(unit.declared_mw - release):  # Rule 1 leaves room for one band, and rule 7 sets its price.
        return [Band(unit.declared_mw, HYDRO_FLOOR if release else cap)]
    return [Band(release, HYDRO_FLOOR), Band(unit.declared_mw, cap)]


def _is_short_step(mw: Decimal) -> bool:
    return 0 < mw < LEAST_STEP_MW


def _of_any_bid(bid: Bid, market: Market) -> Iterator[Message]:
    if len(bid) > market.bands:
        yield msg("it has {count} bands, and the most is {most}", count=len(bid), most=market.bands)
    for lower, upper in pairwise(bid):
        if upper.mw < lower.mw or upper.price < lower.price:
            yield msg("rules 1 and 2: MW are cumulative, and neither they nor prices may fall")
        elif _is_short_step(upper.mw - lower.mw):
            yield msg("rule 1: a step is at least 3 MW")
    if any(band.price % PRICE_STEP or band.price < 0 for band in bid):
        yield msg("rule 2: a price is a multiple of 0.1, and not negative")


def _of_unit(bid: Bid, unit: Unit) -> Iterator[Message]:
    first = bid[0]
    last = bid[-1]
    if first.price < unit.floor or (unit.bid_cap is not None and last.price > unit.bid_cap):
        yield msg("rule 2: prices lie between the floor and the unit's bid cap")
    is_under_pmin = unit.pmin_mw is not None and last.mw < unit.pmin_mw
    is_starting = is_under_pmin and (last.price == unit.floor or not last.mw)
    if unit.is_thermal and not is_starting:
        if unit.pmin_mw not in (None, first.mw) or unit.declared_mw not in (None, last.mw):
            yield msg("rule 3: a thermal bid runs from Pmin to the declared capacity")
    elif unit.runs_with_river:
        if last.price:
            yield msg("rule 6: hydro with under two days of storage bids at 0")
    elif not unit.is_thermal and unit.declared_mw not in (None, last.mw):
        yield msg("rule 4: a hydro bid ends at the declared capacity")
    if unit.earlier_declared_mw is not None and last.mw < unit.earlier_declared_mw and not is_starting:
        yield msg("rule 5: the capacity is at least that declared two days before")
    at_floor = max((band.mw for band in bid if band.price == unit.floor), default=Decimal(0))
    if unit.release_mw and at_floor < min(unit.release_mw, last.mw):
        yield msg("rule 7: the downstream release is bid at the floor")
    if unit.under_limit_level and unit.bid_cap is not None:
        release = unit.release_mw or 0
        cap = biddable(unit.bid_cap)
        has_room = not (release and _is_short_step(last.mw - release))
        if has_room and any(band.price != cap for band in bid if band.mw > release):
            yield msg("rule 8: under its limit level, hydro bids all but the release at its cap")
