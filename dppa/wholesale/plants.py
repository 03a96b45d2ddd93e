"""One interval of a bidding plant's settlement (art. 86–90, 94). A DPPA plant is paid FMP on its output instead."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.quantities import limited, spread

SMALL_UNIT_MW = 100
LEAST_TOLERANCE_KW = 1500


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
        bands = []
        bottom = ZERO
        for top, price in self.bid:
            mw = min(top, high) - max(bottom, low)
            if mw > 0:
                bands.append((mw, price))
            bottom = top
        return bands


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
    net = []
    for kwh, share in zip(metered, shares, strict=True):
        if kwh > 0:
            net.append(share)
        else:  # An idle unit is negative where it drew, or where the whole plant did.
            net.append(min(kwh, total))
    return net


def quantities_of(unit: Running, cap: Fraction, market: Market) -> Quantities:
    if unit.metered < 0:
        return Quantities()
    deviation = _deviation_kwh(unit, market)
    accepted = unit.metered - max(deviation, ZERO)
    as_bid = _as_bid_kwh(unit, accepted, cap, market)
    constrained_on = _constrained_on_kwh(unit, deviation, market)
    at_smp = accepted - as_bid - constrained_on
    return Quantities(deviation=deviation, as_bid=as_bid, constrained_on=constrained_on, at_smp=at_smp)


def _deviation_kwh(unit: Running, market: Market) -> Fraction:
    """Qdu. Past the tolerance, the whole gap counts."""
    if unit.on_agc or _is_thermal_start_or_stop(unit):
        return ZERO
    percent = 5 if unit.installed_mw < SMALL_UNIT_MW else 3
    tolerance = max(unit.instructed * percent / 100, LEAST_TOLERANCE_KW * market.hours)
    gap = _terminal_kwh(unit) - unit.instructed
    if abs(gap) <= tolerance:
        return ZERO
    return gap * unit.kqd


def _as_bid_kwh(unit: Running, accepted: Fraction, cap: Fraction, market: Market) -> Fraction:
    """Qbp: what was made beyond the bands within the cap, up to what was scheduled of those above it."""
    within_cap_mw = max((mw for mw, price in unit.bid if price <= cap), default=ZERO)
    made_beyond = accepted - unit.kqd * market.kwh(within_cap_mw)
    scheduled_beyond = sum((kwh for kwh, _ in over_cap(unit, cap, market)), ZERO)
    return max(min(made_beyond, scheduled_beyond), ZERO)


def _constrained_on_kwh(unit: Running, deviation: Fraction, market: Market) -> Fraction:
    """Qcon: what was instructed above the schedule, less any under-generation."""
    if _is_thermal_start_or_stop(unit):
        return ZERO
    above_schedule = unit.instructed_or_scheduled - market.kwh(unit.scheduled_mw)
    not_made = max(-deviation, ZERO) / unit.kqd
    made = max(above_schedule - not_made, ZERO)
    return unit.kqd * min(made, _terminal_kwh(unit))


def _terminal_kwh(unit: Running) -> Fraction:
    return unit.metered / unit.kqd if unit.terminal is None else unit.terminal


def _is_thermal_start_or_stop(unit: Running) -> bool:
    return unit.is_thermal and unit.is_starting_or_stopping


def adjusted(units: Sequence[Quantities], contract_kwh: Fraction) -> list[Quantities]:
    """Art. 87: energy within the contract quantity is paid at SMP."""
    if sum(unit.accepted for unit in units) <= contract_kwh:
        return [Quantities(unit.deviation, at_smp=unit.accepted) for unit in units]
    if sum(unit.at_smp for unit in units) >= contract_kwh:
        return list(units)
    found = []
    for unit, share in zip(units, _shares(units, contract_kwh), strict=True):
        rest = unit.accepted - share
        as_bid = min(unit.as_bid, rest)
        found.append(replace(unit, as_bid=as_bid, constrained_on=rest - as_bid, at_smp=share))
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
    unadjusted = [quantities_of(unit, clearing.cap, market) for unit in units]
    if runs_with_river:
        found = adjusted(unadjusted, sum((one.accepted for one in unadjusted), ZERO))
    else:
        found = adjusted(unadjusted, contract_kwh)

    as_bid = _as_bid_payment(units, found, clearing.cap, market)
    at_smp = ZERO
    constrained_on = ZERO
    deviation = ZERO
    capacity = ZERO
    reserve = ZERO
    for unit, quantities in zip(units, found, strict=True):
        at_smp += quantities.at_smp * clearing.smp
        constrained_on += quantities.constrained_on * constrained_price(unit, clearing)
        deviation += _deviation_payment(quantities.deviation, clearing)
        capacity += max(unit.metered, ZERO) * clearing.can
        reserve += _reserve_kwh(unit, market) * clearing.can
    fmp = clearing.smp + clearing.can
    return found, Payments(
        at_smp=at_smp,
        as_bid=max(as_bid, ZERO),
        constrained_on=constrained_on,
        deviation=deviation,
        capacity=capacity,
        reserve=reserve,
        difference=(contract_price - fmp) * contract_kwh,
        as_bid_was_negative=as_bid < 0 and any(one.as_bid for one in found),
    )


def _as_bid_payment(units: Sequence[Running], found: Sequence[Quantities], cap: Fraction, market: Market) -> Fraction:
    """Rbp: the scheduled bands above the cap at their prices, less what is not paid as bid at the dearest of them."""
    bands = []
    for unit in units:
        bands += over_cap(unit, cap, market)
    scheduled_value = sum((kwh * price for kwh, price in bands), ZERO)
    unpaid_kwh = sum(kwh for kwh, _ in bands) - sum(one.as_bid for one in found)
    dearest = max((price for _, price in bands), default=ZERO)
    return scheduled_value - unpaid_kwh * dearest


def _deviation_payment(deviation: Fraction, clearing: Clearing) -> Fraction:
    """Rdu. Over-generation earns the market's lowest bid. Under-generation is negative, and so is a charge."""
    if deviation > 0:
        return deviation * clearing.lowest_bid
    return deviation * (clearing.dearest_paid - clearing.smp)


def _reserve_kwh(unit: Running, market: Market) -> Fraction:
    """Reserve is paid only on declared capacity that did not generate."""
    declared_mw, _ = unit.bid[-1]
    spare_kwh = unit.kqd * market.kwh(declared_mw) - unit.metered
    return max(min(spare_kwh, unit.reserve_kwh), ZERO)


def constrained_price(unit: Running, clearing: Clearing) -> Fraction:
    """Pcon. Where the adjustment alone gave a unit such energy, it has no such band, and gets SMP."""
    bands = unit.bands_between(unit.scheduled_mw, unit.highest_mw)
    price = max((price for _, price in bands), default=clearing.smp)
    return price if unit.is_thermal else min(price, clearing.cap)


def over_cap(unit: Running, cap: Fraction, market: Market) -> list[tuple[Fraction, Fraction]]:
    """The scheduled energy of a thermal unit's bands above the cap, at the meter."""
    bands = unit.bands_between(ZERO, unit.scheduled_mw) if unit.is_thermal else []
    return [(unit.kqd * market.kwh(mw), price) for mw, price in bands if price > cap]


def _shares(units: Sequence[Quantities], contract_kwh: Fraction) -> list[Fraction]:
    """By Qsmp, each up to its A. What the units with a Qsmp cannot take goes to the others, by A."""
    room = sum((unit.accepted for unit in units if unit.at_smp > 0), ZERO)
    taken = min(contract_kwh, room)
    by_smp = spread(taken, [max(unit.at_smp, ZERO) for unit in units])
    within_accepted = limited(by_smp, [unit.accepted for unit in units])
    to_others = spread(contract_kwh - taken, [ZERO if unit.at_smp > 0 else unit.accepted for unit in units])
    return [first + second for first, second in zip(within_accepted, to_others, strict=True)]
