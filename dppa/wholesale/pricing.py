"""From many intervals' bids and system data to their prices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

import numpy as np

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.exact import PRICE_PLACES, Integers, scaled, unscaled
from dppa.wholesale.bids import LEAST_STEP_MW, PRICE_STEP, Band, Unit, faults
from dppa.wholesale.market import Market
from dppa.wholesale.schedule import KW_PER_MW, MW_PLACES, MeritOrder, Prices, Schedule

MOST_FAULTS = 200


@dataclass(frozen=True, kw_only=True)
class System:
    load_mw: Decimal
    fixed_mw: Decimal
    cap: Decimal
    can: Decimal
    generated_kwh: Decimal
    received_kwh: Decimal


@dataclass(frozen=True, eq=False)
class Bands:
    """One interval's rows, in any order."""

    units: Integers  # indexes of `Inputs.names`
    kw: Integers  # cumulative
    prices: Integers  # scaled
    rows: Integers  # where each stands in its file


@dataclass(frozen=True, kw_only=True, eq=False)
class Inputs:
    system: Mapping[datetime, System | None]  # None: an intervention, or a suspended market
    bids: Mapping[datetime, Bands]
    names: Sequence[str]
    place: Message  # of the bids
    units: Mapping[str, Unit] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Interval:
    """An intervention has no schedule and no prices."""

    start: datetime
    schedule: Schedule | None = None
    prices: Prices | None = None

    @property
    def flags(self) -> Iterator[Message]:
        if not (self.schedule and self.prices):
            yield msg("an intervention, with no price")
            return
        if self.schedule.short_kw:
            yield msg("bids fall {mw} MW short", mw=unscaled(self.schedule.short_kw, MW_PLACES))
        if self.schedule.demand_kw <= 0:
            yield msg("no bid is needed, so the lowest sets the price")
        if self.prices.k < 1:
            yield msg("k is under 1")


def price_intervals(inputs: Inputs, market: Market) -> list[Interval]:
    """Refuses them all where any bid is invalid, and names the rule that each fault breaks."""
    found = []
    problems = []
    for start, system in sorted(inputs.system.items()):
        if system is None:
            found.append(Interval(start))
            continue
        bands = _in_order(inputs.bids[start]) if start in inputs.bids else None
        if bands is None or not bands.kw.any():
            lacking = msg("no capacity is bid for {moment}. Add the bids, or mark an intervention.", moment=start)
            problems.append(msg("{place}: {text}", place=inputs.place, text=lacking))
            continue
        problems += _bid_faults(start, bands, inputs, market)
        if len(problems) > MOST_FAULTS:
            break
        if not problems:
            demand = scaled(system.load_mw - system.fixed_mw, MW_PLACES)
            schedule = Schedule(MeritOrder.of(bands.units, bands.kw, bands.prices), demand, system.cap)
            prices = Prices.published(schedule.smp, system.can, system.generated_kwh, system.received_kwh)
            found.append(Interval(start, schedule, prices))
    if problems:
        raise InputError(*problems)
    return found


def _in_order(bands: Bands) -> Bands:
    """By unit and MW. A row that repeats another counts once."""
    units, kw, prices = np.diff(bands.units), np.diff(bands.kw), np.diff(bands.prices)
    if ((units > 0) | ((units == 0) & (kw > 0))).all():
        return bands
    order = np.lexsort((bands.prices, bands.kw, bands.units))
    units, kw, prices = (np.diff(values[order], prepend=-1) for values in (bands.units, bands.kw, bands.prices))
    order = order[(units | kw | prices) != 0]
    return Bands(bands.units[order], bands.kw[order], bands.prices[order], bands.rows[order])


def _bid_faults(start: datetime, bands: Bands, inputs: Inputs, market: Market) -> Iterator[Message]:
    checked = np.unique(bands.units).tolist() if inputs.units else _suspects(bands, market)
    for unit in checked:
        name = inputs.names[unit]
        own = slice(*np.searchsorted(bands.units, [unit, unit + 1]))
        pairs = zip(bands.kw[own].tolist(), bands.prices[own].tolist(), strict=True)
        bid = [Band(unscaled(kw, MW_PLACES), unscaled(price, PRICE_PLACES)) for kw, price in pairs]
        for fault in faults(bid, market, inputs.units.get(name)):
            yield msg(
                "{place}, row {row}: the bid of {unit} for {moment} is invalid ({fault}). "
                "Correct it, or give its default bid.",
                place=inputs.place,
                row=int(bands.rows[own].min()),
                unit=name,
                moment=start,
                fault=fault,
            )


def _suspects(bands: Bands, market: Market) -> list[int]:
    """The units worth asking `faults` about, which is too slow for millions of bands."""
    same, step = np.diff(bands.units) == 0, np.diff(bands.kw)
    odd = (bands.prices % scaled(PRICE_STEP, PRICE_PLACES) != 0) | (bands.prices < 0)
    odd[1:] |= same & ((np.diff(bands.prices) < 0) | ((step > 0) & (step < LEAST_STEP_MW * KW_PER_MW)))
    return sorted({*bands.units[odd].tolist(), *np.flatnonzero(np.bincount(bands.units) > market.bands).tolist()})
