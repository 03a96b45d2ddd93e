"""Plants' and buyers' settlement for a month, or some of its days, from a folder of tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction

from billing.wholesale.running import Operations
from billing.wholesale.settling_tables import (
    ALLOCATION,
    BUYERS,
    CONTRACTS,
    METERING,
    MINUTE,
    Contract,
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
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.plants import (
    Clearing,
    Payments,
    Quantities,
    Running,
    constrained_price,
    over_cap,
    settle_plant,
)
from dppa.wholesale.pricing import Inputs, Interval, price_intervals
from dppa.wholesale.quantities import spread
from dppa.wholesale.schedule import Prices

# A unit's cumulative bid and its scheduled power. Unused here, and kept because it was released.
Scheduled = tuple[list[tuple[Fraction, Fraction]], Fraction]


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
    for interval in every:
        folder.report.warnings += [msg("{place}: {text}", place=interval.start, text=flag) for flag in interval.flags]
    return inputs, every


def settle_market(folder: Folder, market: Market) -> Settled:
    inputs, every = priced(folder, market)
    if len({Month.of(interval.start) for interval in every}) > 1:
        raise InputError(msg("The tables cover more than one month. Settle each month apart."))
    prices = {interval.start: interval.prices for interval in every if interval.prices}
    if not prices:
        raise InputError(msg("Every interval is an intervention, so there is nothing to settle on the market."))
    start = every[0].start
    end = every[-1].start + market.minutes * MINUTE

    fleet = read_fleet(folder, inputs)
    metering = read_metering(folder, fleet, inputs)
    contracts = read_contracts(folder, fleet, market)
    orders = read_orders(folder, fleet, start, end)
    warn_of_unused(folder, METERING, metering, fleet, inputs)
    warn_of_unused(folder, CONTRACTS, contracts, {machine.plant for machine in fleet.values()}, inputs)
    operations = Operations(fleet, metering, orders, start=start, end=end, market=market)

    companies = {machine.plant: machine.company for machine in fleet.values() if machine.company}
    settled = Settled(market, prices, companies)
    for interval in every:
        if not interval.schedule:  # An intervention.
            continue
        plants = operations.during(interval.start, interval.schedule, inputs.names)
        for plant, found in _settle_interval(interval, plants, contracts, market).items():
            settled.plants[plant].append(found)
            if found.payments.as_bid_was_negative:
                problem = msg(
                    "{plant}, {moment}: pay as bid was negative, and counts as 0.", plant=plant, moment=interval.start
                )
                folder.report.warnings.append(problem)
    direct = {machine.plant for machine in fleet.values() if machine.is_direct}
    _settle_buyers(folder, settled, direct, inputs)
    return settled


def _settle_interval(
    interval: Interval,
    plants: dict[str, dict[str, Running]],
    contracts: dict[tuple[str, datetime], Contract],
    market: Market,
) -> dict[str, PlantInterval]:
    """Twice, since the charge for under-generation needs the dearest price that anyone is paid."""
    assert interval.prices and interval.schedule

    def settle_under(clearing: Clearing) -> dict[str, PlantInterval]:
        found = {}
        for plant, units in plants.items():
            contract = needed(contracts, CONTRACTS, (plant, interval.start))
            found[plant] = _plant_interval(interval.start, units, contract, clearing, market)
        return found

    smp = Fraction(interval.prices.smp)
    trial = Clearing(
        smp=smp,
        can=Fraction(interval.prices.can),
        cap=Fraction(interval.schedule.cap),
        lowest_bid=Fraction(int(interval.schedule.order.prices[0]), PRICE_UNIT),
        dearest_paid=smp,
    )
    dearest_paid = _dearest_paid(settle_under(trial).values(), trial, market)
    return settle_under(replace(trial, dearest_paid=dearest_paid))


def _plant_interval(
    start: datetime, units: Mapping[str, Running], contract: Contract, clearing: Clearing, market: Market
) -> PlantInterval:
    running = list(units.values())
    quantities, payments = settle_plant(
        running,
        clearing,
        market,
        contract_kwh=contract.quantity(running, clearing.cap, market),
        contract_price=contract.price,
        runs_with_river=contract.ratio is not None,
    )
    by_unit = {unit: (units[unit], own) for unit, own in zip(units, quantities, strict=True)}
    return PlantInterval(start, clearing, by_unit, payments)


def _dearest_paid(plants: Iterable[PlantInterval], clearing: Clearing, market: Market) -> Fraction:
    """Pbpmax."""
    paid = [clearing.smp]
    for plant in plants:
        for running, quantities in plant.units.values():
            if quantities.as_bid:
                paid += [price for _, price in over_cap(running, clearing.cap, market)]
            if quantities.constrained_on:
                paid.append(constrained_price(running, clearing))
    return max(paid)


def _settle_buyers(folder: Folder, settled: Settled, direct: set[str], inputs: Inputs) -> None:
    received, forecasts = read_buyers(folder)
    buyers = sorted({buyer for buyer, _ in received})
    if not buyers:
        return
    warn_of_unused(folder, BUYERS, received, buyers, inputs)
    energies = []
    for buyer in buyers:
        energies.append([needed(received, BUYERS, (buyer, start)) for start in settled.prices])
    k = [Fraction(prices.k) for prices in settled.prices.values()]
    cfmp = [Fraction(prices.cfmp) for prices in settled.prices.values()]

    month = Month.of(min(settled.prices))
    contract_kwh, forecast_kwh = needed(read_allocation(folder), ALLOCATION, month)
    ratio = allocated_ratio(contract_kwh, forecast_kwh)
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
        if forecasts:
            _share_differences(settled, plant, buyers, forecasts)


def _share_differences(
    settled: Settled, plant: str, buyers: list[str], forecasts: Mapping[tuple[str, datetime], Fraction]
) -> None:
    """The buyers share a direct plant's Rc in each interval by their forecast loads."""
    layout = replace(BUYERS, name="buyers, forecast_kwh")
    for one in settled.plants[plant]:
        loads = [needed(forecasts, layout, (buyer, one.start)) for buyer in buyers]
        shares = spread(one.payments.difference, loads)
        for buyer, share in zip(buyers, shares, strict=True):
            settled.differences[buyer].setdefault(plant, []).append(share)
