"""Plants' and buyers' settlement for a month, or some of its days, from a folder of tables."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction

from billing.wholesale.settling_tables import (
    ALLOCATION,
    BUYERS,
    CONTRACTS,
    METERING,
    MINUTE,
    Contract,
    Machine,
    Reading,
    read_allocation,
    read_buyers,
    read_contracts,
    read_fleet,
    read_metering,
    read_orders,
    warn_of_unused,
)
from dppa.language.messages import InputError, msg
from dppa.settlement.exact import PRICE_UNIT
from dppa.settlement.periods import Month
from dppa.sheets.small_tables import Folder, needed
from dppa.sheets.wholesale import read_market
from dppa.wholesale.buyers import Purchase, allocated_ratio, from_allocated_plants, from_direct_plant
from dppa.wholesale.dispatch import Path, energy_kwh, highest_mw, instructed_path
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.plants import (
    Clearing,
    Payments,
    Quantities,
    Running,
    constrained_price,
    netted,
    over_cap,
    settle_plant,
)
from dppa.wholesale.pricing import Inputs, Interval, price_intervals
from dppa.wholesale.quantities import spread
from dppa.wholesale.schedule import KW_PER_MW, Prices

Scheduled = tuple[list[tuple[Fraction, Fraction]], Fraction]  # a unit's cumulative bid, and its scheduled power


@dataclass(frozen=True)
class PlantInterval:
    start: datetime
    clearing: Clearing
    units: dict[str, tuple[Running, Quantities]]
    payments: Payments

    @property
    def metered(self) -> Fraction:
        return sum((max(running.metered, ZERO) for running, _ in self.units.values()), ZERO)


@dataclass
class Settled:
    """Without the intervals of an intervention, in which contracts govern. `purchases` are by buyer and plant."""

    market: Market
    prices: dict[datetime, Prices]
    companies: dict[str, str]
    plants: dict[str, list[PlantInterval]] = field(default_factory=lambda: defaultdict(list))
    purchases: dict[str, dict[str | None, Purchase]] = field(default_factory=lambda: defaultdict(dict))
    differences: dict[str, dict[str, list[Fraction]]] = field(default_factory=lambda: defaultdict(dict))  # likewise: Rc
    received: dict[str, Fraction] = field(default_factory=dict)  # each buyer's kWh


def priced(folder: Folder, market: Market) -> tuple[Inputs, list[Interval]]:
    inputs = read_market(folder.files, market, folder.options, folder.report, folder.limits)
    every = price_intervals(inputs, market)
    folder.report.warnings += [
        msg("{place}: {text}", place=one.start, text=flag) for one in every for flag in one.flags
    ]
    return inputs, every


def settle_market(folder: Folder, market: Market) -> Settled:
    inputs, every = priced(folder, market)
    starts = [interval.start for interval in every]
    if len({*map(Month.of, starts)}) > 1:
        raise InputError(msg("The tables cover more than one month. Settle each month apart."))
    if not (prices := {one.start: one.prices for one in every if one.prices}):
        raise InputError(msg("Every interval is an intervention, so there is nothing to settle on the market."))
    fleet = read_fleet(folder, inputs)
    metering, contracts = read_metering(folder, fleet, inputs), read_contracts(folder, fleet, market)
    orders = read_orders(folder, fleet, starts[0], starts[-1] + market.minutes * MINUTE)
    warn_of_unused(folder, METERING, metering, fleet, inputs)
    warn_of_unused(folder, CONTRACTS, contracts, {machine.plant for machine in fleet.values()}, inputs)
    minutes = (starts[-1] - starts[0]) // MINUTE + market.minutes
    paths = {unit: instructed_path(machine.opening_mw, orders[unit], minutes) for unit, machine in fleet.items()}
    ordered = {(unit, order.minute // market.minutes) for unit, own in orders.items() for order in own}
    units_of = defaultdict(list)
    for unit, machine in fleet.items():
        units_of[machine.plant].append(unit)
    settled = Settled(market, prices, {m.plant: m.company for m in fleet.values() if m.company})
    for interval in (interval for interval in every if interval.prices):
        plants: dict[str, dict[str, Running]] = defaultdict(dict)
        bids, first = _bids(interval, list(inputs.names)), (interval.start - starts[0]) // MINUTE
        for plant, units in units_of.items():
            readings = [needed(metering, METERING, (unit, interval.start)) for unit in units]
            for unit, reading, kwh in zip(units, readings, netted([one.kwh for one in readings]), strict=True):
                path = None if reading.on_agc and (unit, first // market.minutes) not in ordered else paths[unit]
                bid = bids.get(unit, ([(ZERO, ZERO)], ZERO))
                plants[plant][unit] = _running(fleet[unit], replace(reading, kwh=kwh), bid, path, first, market)
        for plant, found in _settle_interval(interval, plants, contracts, market).items():
            settled.plants[plant].append(found)
            if found.payments.as_bid_was_negative:
                problem = msg(
                    "{plant}, {moment}: pay as bid was negative, and counts as 0.", plant=plant, moment=interval.start
                )
                folder.report.warnings.append(problem)
    _settle_buyers(folder, settled, {machine.plant for machine in fleet.values() if machine.is_direct}, inputs)
    return settled


def _running(
    machine: Machine, reading: Reading, bid: Scheduled, path: Path | None, first: int, market: Market
) -> Running:
    """With no `path`, the unit is on AGC and has no order to go by, so what it made is what it was told."""
    bands, scheduled = bid
    terminal = reading.kwh / machine.kqd if reading.terminal_kwh is None else reading.terminal_kwh
    span = (first, first + market.minutes)
    return Running(
        installed_mw=machine.installed_mw,
        is_thermal=machine.is_thermal,
        kqd=machine.kqd,
        bid=bands,
        scheduled_mw=scheduled,
        metered=reading.kwh,
        terminal=terminal,
        instructed=energy_kwh(path, *span) if path else terminal,
        instructed_or_scheduled=energy_kwh(path, *span, at_least_mw=scheduled) if path else terminal,
        highest_mw=highest_mw(path, *span) if path else terminal / market.kwh(Fraction(1)),
        on_agc=reading.on_agc,
        is_starting_or_stopping=reading.is_starting,
        reserve_kwh=reading.reserve_kwh,
    )


def _bids(interval: Interval, names: list[str]) -> dict[str, Scheduled]:
    assert interval.schedule
    order, bids = interval.schedule.order, defaultdict[int, list[tuple[Fraction, Fraction]]](list)
    for unit, kw, price in zip(order.units.tolist(), order.kw.tolist(), order.prices.tolist(), strict=True):
        bids[unit].append(
            (Fraction(kw, KW_PER_MW) + (bids[unit][-1][0] if bids[unit] else 0), Fraction(price, PRICE_UNIT))
        )
    return {names[unit]: (bids[unit], mw) for unit, mw in interval.schedule.unit_mw.items()}


def _settle_interval(
    interval: Interval,
    plants: dict[str, dict[str, Running]],
    contracts: dict[tuple[str, datetime], Contract],
    market: Market,
) -> dict[str, PlantInterval]:
    """Twice, since the charge for under-generation needs the dearest price that anyone is paid."""
    assert interval.prices and interval.schedule
    smp, lowest = Fraction(interval.prices.smp), Fraction(int(interval.schedule.order.prices[0]), PRICE_UNIT)
    first = Clearing(
        smp=smp,
        can=Fraction(interval.prices.can),
        cap=Fraction(interval.schedule.cap),
        lowest_bid=lowest,
        dearest_paid=smp,
    )

    def under(clearing: Clearing) -> dict[str, PlantInterval]:
        found = {}
        for plant, units in plants.items():
            contract, running = needed(contracts, CONTRACTS, (plant, interval.start)), list(units.values())
            quantities, payments = settle_plant(
                running,
                clearing,
                market,
                contract_kwh=contract.quantity(running, clearing.cap, market),
                contract_price=contract.price,
                runs_with_river=contract.ratio is not None,
            )
            found[plant] = PlantInterval(
                interval.start,
                clearing,
                dict(zip(units, zip(units.values(), quantities, strict=True), strict=True)),
                payments,
            )
        return found

    paid = [smp]
    for running, quantities in (unit for plant in under(first).values() for unit in plant.units.values()):
        paid += [price for _, price in over_cap(running, first.cap, market) if quantities.as_bid]
        paid += [constrained_price(running, first)] if quantities.constrained_on else []
    return under(replace(first, dearest_paid=max(paid)))


def _settle_buyers(folder: Folder, settled: Settled, direct: set[str], inputs: Inputs) -> None:
    received, forecasts = read_buyers(folder)
    if not (buyers := sorted({buyer for buyer, _ in received})):
        return
    warn_of_unused(folder, BUYERS, received, buyers, inputs)
    energies = [[needed(received, BUYERS, (buyer, start)) for start in settled.prices] for buyer in buyers]
    k, cfmp = ([Fraction(getattr(prices, name)) for prices in settled.prices.values()] for name in ("k", "cfmp"))
    ratio = allocated_ratio(*needed(read_allocation(folder), ALLOCATION, Month.of(min(settled.prices))))
    for buyer, energy in zip(buyers, energies, strict=True):
        settled.purchases[buyer][None] = from_allocated_plants(ratio, energy, cfmp)
        settled.received[buyer] = sum(energy, ZERO)
    for plant in sorted(direct):
        intervals = settled.plants[plant]
        owed = sum((one.payments.energy + one.payments.capacity for one in intervals), ZERO)
        purchases = from_direct_plant([one.metered for one in intervals], owed, energies, k, cfmp)
        if not any(sum(bought.kwh) for bought in purchases):
            folder.report.warnings.append(msg("{plant} has no energy, so its uplift is 0.", plant=plant))
        for buyer, bought in zip(buyers, purchases, strict=True):
            settled.purchases[buyer][plant] = bought
        for one in intervals if forecasts else ():
            loads = [needed(forecasts, replace(BUYERS, name="buyers, forecast_kwh"), (b, one.start)) for b in buyers]
            for buyer, share in zip(buyers, spread(one.payments.difference, loads), strict=True):
                settled.differences[buyer].setdefault(plant, []).append(share)
