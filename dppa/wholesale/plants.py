"""One interval of a bidding plant's settlement (art. 86–90, 94). A DPPA plant is paid FMP on its output instead."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.quantities import limited, spread

SMALL_UNIT_MW, LEAST_TOLERANCE_KW = 100, 1500


@dataclass(frozen=True, kw_only=True)
class Running:
    """What one unit did. Energy is in kWh: `metered` at the meter, and the instructed at the terminals."""

    installed_mw: Fraction
    is_thermal: bool
    kqd: Fraction
    bid: Sequence[tuple[Fraction, Fraction]]  # cumulative MW and price
    scheduled_mw: Fraction  # Plltt
    metered: Fraction
    terminal: Fraction | None = None  # Qt, where a meter there gives it
    instructed: Fraction  # Qdd
    instructed_or_scheduled: Fraction  # Qdd*
    highest_mw: Fraction  # of the instructed path
    on_agc: bool = False
    is_starting_or_stopping: bool = False
    reserve_kwh: Fraction = ZERO  # for frequency, at the meter

    def bands_between(self, low: Fraction, high: Fraction) -> list[tuple[Fraction, Fraction]]:
        """The MW of each band that lie in that range, with its price."""
        edges = [ZERO, *(mw for mw, _ in self.bid)]
        cut = [(min(mw, high) - max(edges[n], low), price) for n, (mw, price) in enumerate(self.bid)]
        return [(mw, price) for mw, price in cut if mw > 0]


@dataclass(frozen=True, kw_only=True)
class Clearing:
    smp: Fraction
    can: Fraction
    cap: Fraction
    lowest_bid: Fraction  # Pbmin, of the whole market
    dearest_paid: Fraction  # Pbpmax, likewise


@dataclass(frozen=True)
class Quantities:
    deviation: Fraction = ZERO  # Qdu
    as_bid: Fraction = ZERO  # Qbp
    constrained_on: Fraction = ZERO  # Qcon
    at_smp: Fraction = ZERO  # Qsmp

    @property
    def accepted(self) -> Fraction:
        """A: the metered energy, less any over-generation."""
        return self.as_bid + self.constrained_on + self.at_smp


@dataclass(frozen=True, kw_only=True)
class Payments:
    at_smp: Fraction
    as_bid: Fraction
    constrained_on: Fraction
    deviation: Fraction
    capacity: Fraction
    reserve: Fraction
    difference: Fraction  # owed by the buyer where it is positive
    as_bid_was_negative: bool

    @property
    def energy(self) -> Fraction:
        return self.at_smp + self.as_bid + self.constrained_on + self.deviation


def netted(metered: Sequence[Fraction]) -> list[Fraction]:
    """Qmq is a plant's, so what an idle unit draws comes off the running ones, pro rata."""
    total = sum(metered, ZERO)
    shares = spread(total, [max(kwh, ZERO) for kwh in metered])
    return [share if kwh > 0 else min(kwh, total, ZERO) for kwh, share in zip(metered, shares, strict=True)]


def quantities_of(unit: Running, cap: Fraction, market: Market) -> Quantities:
    if unit.metered < 0:
        return Quantities()
    terminal, kqd = unit.metered / unit.kqd if unit.terminal is None else unit.terminal, unit.kqd
    is_starting = unit.is_thermal and unit.is_starting_or_stopping
    percent = 5 if unit.installed_mw < SMALL_UNIT_MW else 3
    tolerance = max(unit.instructed * percent / 100, LEAST_TOLERANCE_KW * market.hours)
    is_excused = unit.on_agc or is_starting or abs(terminal - unit.instructed) <= tolerance
    deviation = ZERO if is_excused else (terminal - unit.instructed) * kqd
    accepted = unit.metered - max(deviation, ZERO)
    under_cap = kqd * market.kwh(max((mw for mw, price in unit.bid if price <= cap), default=ZERO))
    as_bid = max(ZERO, min(accepted - under_cap, sum((kwh for kwh, _ in over_cap(unit, cap, market)), ZERO)))
    pushed = unit.instructed_or_scheduled - market.kwh(unit.scheduled_mw) + min(deviation, ZERO) / kqd
    constrained_on = ZERO if is_starting else kqd * min(terminal, max(pushed, ZERO))
    return Quantities(deviation, as_bid, constrained_on, accepted - as_bid - constrained_on)


def adjusted(units: Sequence[Quantities], contract_kwh: Fraction) -> list[Quantities]:
    """Art. 87: energy within the contract quantity is paid at SMP."""
    if sum(unit.accepted for unit in units) <= contract_kwh:
        return [Quantities(unit.deviation, at_smp=unit.accepted) for unit in units]
    if sum(unit.at_smp for unit in units) >= contract_kwh:
        return list(units)
    found = []
    for unit, share in zip(units, _shares(units, contract_kwh), strict=True):
        as_bid = min(unit.as_bid, unit.accepted - share)
        found.append(replace(unit, as_bid=as_bid, constrained_on=unit.accepted - share - as_bid, at_smp=share))
    return found


def settle_plant(
    units: Sequence[Running],
    clearing: Clearing,
    market: Market,
    *,
    contract_kwh: Fraction,
    contract_price: Fraction,
    runs_with_river: bool = False,
) -> tuple[list[Quantities], Payments]:
    """Hydro with under two days of storage is paid SMP on all that is accepted (art. 96)."""
    smp, can, cap = clearing.smp, clearing.can, clearing.cap
    own = [quantities_of(unit, cap, market) for unit in units]
    found = adjusted(own, sum((one.accepted for one in own), ZERO) if runs_with_river else contract_kwh)
    bands = [band for unit in units for band in over_cap(unit, cap, market)]
    unpaid = sum(kwh for kwh, _ in bands) - sum(one.as_bid for one in found)
    as_bid = sum((kwh * price for kwh, price in bands), ZERO) - unpaid * max((price for _, price in bands), default=0)
    under_price = clearing.dearest_paid - smp
    return found, Payments(
        at_smp=sum(one.at_smp for one in found) * smp,
        as_bid=max(as_bid, ZERO),
        constrained_on=sum(
            (q.constrained_on * constrained_price(u, clearing) for u, q in zip(units, found, strict=True)), ZERO
        ),
        deviation=sum((q.deviation * (clearing.lowest_bid if q.deviation > 0 else under_price) for q in found), ZERO),
        capacity=can * sum(max(unit.metered, ZERO) for unit in units),
        reserve=can * sum(max(min(_declared_kwh(u, market) - u.metered, u.reserve_kwh), ZERO) for u in units),
        difference=(contract_price - smp - can) * contract_kwh,
        as_bid_was_negative=as_bid < 0 and any(one.as_bid for one in found),
    )


def constrained_price(unit: Running, clearing: Clearing) -> Fraction:
    """Pcon. Where the adjustment alone gave a unit such energy, it has no such band, and gets SMP."""
    price = max((price for _, price in unit.bands_between(unit.scheduled_mw, unit.highest_mw)), default=clearing.smp)
    return price if unit.is_thermal else min(price, clearing.cap)


def over_cap(unit: Running, cap: Fraction, market: Market) -> list[tuple[Fraction, Fraction]]:
    """The scheduled energy of a thermal unit's bands above the cap, at the meter."""
    bands = unit.bands_between(ZERO, unit.scheduled_mw) if unit.is_thermal else []
    return [(unit.kqd * market.kwh(mw), price) for mw, price in bands if price > cap]


def _declared_kwh(unit: Running, market: Market) -> Fraction:
    return unit.kqd * market.kwh(unit.bid[-1][0])


def _shares(units: Sequence[Quantities], contract_kwh: Fraction) -> list[Fraction]:
    """By Qsmp, each up to its A. What the units with a Qsmp cannot take goes to the others, by A."""
    weights, room = [max(unit.at_smp, ZERO) for unit in units], [unit.accepted for unit in units]
    taken = min(contract_kwh, sum((most for most, weight in zip(room, weights, strict=True) if weight), ZERO))
    rest = spread(contract_kwh - taken, [ZERO if weight else most for most, weight in zip(room, weights, strict=True)])
    return [first + second for first, second in zip(limited(spread(taken, weights), room), rest, strict=True)]
