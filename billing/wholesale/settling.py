"""Plants' and buyers' settlement for a month, or some of its days, from a folder of tables."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from billing.wholesale.contract_quantities import RATIO
from dppa.language.messages import InputError, msg
from dppa.settlement.exact import PRICE_UNIT
from dppa.settlement.periods import Month
from dppa.sheets.bounded import CONTRACT_PRICE, FACTOR, QUANTITY, Range
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, Layout, exact, exact_if_given, moment, needed
from dppa.sheets.wholesale import ENERGY, POWER, UNIT_KINDS, read_market
from dppa.wholesale.buyers import Purchase, allocated_ratio, from_allocated_plants, from_direct_plant
from dppa.wholesale.dispatch import Order, Path, energy_kwh, highest_mw, instructed_path
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.plants import (
    Clearing,
    Payments,
    Quantities,
    Running,
    constrained_price,
    over_cap,
    quantities_of,
    settle_plant,
)
from dppa.wholesale.pricing import Inputs, Interval, price_intervals
from dppa.wholesale.quantities import cut_to, excused_by_failure, run_of_river, spread
from dppa.wholesale.schedule import KW_PER_MW, Prices

METERED, RAMP = replace(QUANTITY, least=-QUANTITY.most), replace(POWER, least=Decimal("0.001"))
MONTHLY = Range(3, ENERGY.least, Decimal(10**12))
MINUTE = timedelta(minutes=1)
FLEET = Layout("fleet", "unit plant kind installed_mw kqd ramp opening_mw", "company direct")
METERING = Layout("metering", "unit start kwh", "agc starting reserve_kwh")
CONTRACTS = Layout("contracts", "plant start price", "kwh ratio_percent")
ORDERS = Layout("orders", "unit time mw", may_be_absent=True)
OUTAGES = Layout("outages", "plant cause from", "to", may_be_absent=True)
BUYERS = Layout("buyers", "buyer start kwh", "forecast_kwh", may_be_absent=True)
ALLOCATION = Layout("allocation", "month contract_kwh forecast_kwh", may_be_absent=True)
TABLES = (FLEET, METERING, CONTRACTS, ORDERS, OUTAGES, BUYERS, ALLOCATION)
CAUSES = {"failure": ["failure", "sự cố"], "maintenance": ["maintenance", "sửa chữa"], "fuel": ["fuel", "nhiên liệu"]}


@dataclass(frozen=True)
class Machine:
    plant: str
    company: str
    is_direct: bool
    is_thermal: bool
    installed_mw: Fraction
    kqd: Fraction
    ramp: Fraction
    opening_mw: Fraction


@dataclass(frozen=True)
class Contract:
    """For one interval. Hydro with under two days of storage has a `ratio` of its output in place of `kwh`."""

    price: Fraction
    kwh: Fraction = ZERO
    ratio: Fraction | None = None
    is_excused: bool = False  # by an outage, from delivering more than it did (art. 39)

    def quantity(self, units: list[Running], cap: Fraction, market: Market) -> Fraction:
        if self.ratio is not None:
            deviations = [(max(u.metered, ZERO), quantities_of(u, cap, market).deviation) for u in units]
            return sum((run_of_river(self.ratio, *pair) for pair in deviations), ZERO)
        return cut_to([self.kwh], [sum((unit.metered for unit in units), ZERO) if self.is_excused else None])[0]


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


def priced(folder: Folder, market: Market) -> tuple[Inputs, list[Interval]]:
    inputs = read_market(folder.files, market, folder.options, folder.report, folder.limits)
    every = price_intervals(inputs, market)
    folder.report.warnings += [
        msg("{place}: {text}", place=one.start, text=flag) for one in every for flag in one.flags
    ]
    return inputs, every


def settle_market(folder: Folder, market: Market) -> Settled:
    inputs, every = priced(folder, market)
    if len({Month.of(interval.start) for interval in every}) > 1:
        raise InputError(msg("The tables cover more than one month. Settle each month apart."))
    fleet, metering = folder.table(FLEET, _machine), folder.table(METERING, _metering)
    contracts = _contracts(folder, fleet, market)
    for unit, _ in metering:
        needed(fleet, FLEET, unit)
    origin, paths = every[0].start, _paths(folder, fleet, every[0].start, every[-1].start + market.minutes * MINUTE)
    settled = Settled(
        market, {one.start: one.prices for one in every if one.prices}, {m.plant: m.company for m in fleet.values()}
    )
    for interval in (interval for interval in every if interval.prices):
        plants: dict[str, dict[str, Running]] = defaultdict(dict)
        bids, first = _bids(interval, list(inputs.names)), (interval.start - origin) // MINUTE
        for unit, machine in fleet.items():
            (bid, scheduled), span = bids.get(unit, ([(ZERO, ZERO)], ZERO)), (first, first + market.minutes)
            metered, agc, starting, reserve = needed(metering, METERING, (unit, interval.start))
            follows_agc = agc and len(paths[unit]) == 2  # It has no orders to go by.
            plants[machine.plant][unit] = Running(
                installed_mw=machine.installed_mw,
                is_thermal=machine.is_thermal,
                kqd=machine.kqd,
                bid=bid,
                scheduled_mw=scheduled,
                metered=metered,
                instructed=energy_kwh(paths[unit], *span),
                instructed_or_scheduled=metered / machine.kqd
                if follows_agc
                else energy_kwh(paths[unit], *span, at_least_mw=scheduled),
                highest_mw=metered / machine.kqd / market.kwh(Fraction(1))
                if follows_agc
                else highest_mw(paths[unit], *span),
                on_agc=agc,
                is_starting_or_stopping=starting,
                reserve_kwh=reserve,
            )
        for plant, found in _settle_interval(interval, plants, contracts, market).items():
            settled.plants[plant].append(found)
            if found.payments.as_bid_was_negative:
                folder.report.warnings.append(
                    msg(
                        "{plant}, {moment}: pay as bid was negative, and counts as 0.",
                        plant=plant,
                        moment=interval.start,
                    )
                )
    if folder.has(BUYERS):
        _settle_buyers(folder, settled, {machine.plant for machine in fleet.values() if machine.is_direct})
    return settled


def _machine(record: Record) -> tuple[str, Machine]:
    return record.code("unit"), Machine(
        record.code("plant"),
        record.optional_text("company"),
        record.yes("direct"),
        record.choice("kind", UNIT_KINDS),
        *(
            exact(record, name, bounds)
            for name, bounds in (("installed_mw", POWER), ("kqd", FACTOR), ("ramp", RAMP), ("opening_mw", POWER))
        ),
    )


def _metering(record: Record) -> tuple[tuple[str, datetime], tuple[Fraction, bool, bool, Fraction]]:
    reserve = exact(record, "reserve_kwh", QUANTITY) if record.has("reserve_kwh") else ZERO
    return (record.code("unit"), moment(record)), (
        exact(record, "kwh", METERED),
        record.yes("agc"),
        record.yes("starting"),
        reserve,
    )


def _contracts(folder: Folder, fleet: dict[str, Machine], market: Market) -> dict[tuple[str, datetime], Contract]:
    def outage(record: Record) -> tuple[tuple[str, datetime, str], datetime]:
        plant, first = record.code("plant"), moment(record, "from")
        needed({machine.plant: None for machine in fleet.values()}, FLEET, plant)
        if (end := moment(record, "to") if record.has("to") else datetime.max) <= first:
            raise record.ends_before_it_starts()
        return (plant, first, record.choice("cause", CAUSES)), end

    def contract(record: Record) -> tuple[tuple[str, datetime], Contract]:
        plant, start, price = record.code("plant"), moment(record), exact(record, "price", CONTRACT_PRICE)
        if record.has("ratio_percent"):
            if record.has("kwh") or any(m.is_thermal for m in fleet.values() if m.plant == plant):
                raise record.error(msg("ratio_percent is for run-of-river hydro, in place of kwh. Keep one of them."))
            return (plant, start), Contract(price, ratio=exact(record, "ratio_percent", RATIO) / 100)
        is_excused = any(
            cause != "failure" or excused_by_failure((start - first) // MINUTE // market.minutes, market.minutes)
            for (own, first, cause), end in outages.items()
            if own == plant and first <= start < end
        )
        return (plant, start), Contract(price, exact(record, "kwh", QUANTITY), is_excused=is_excused)

    outages = folder.table_if_given(OUTAGES, outage)
    return folder.table(CONTRACTS, contract)


def _paths(folder: Folder, fleet: dict[str, Machine], start: datetime, end: datetime) -> dict[str, Path]:
    def order(record: Record) -> tuple[tuple[str, datetime], Fraction]:
        if not start <= moment(record, "time") < end:
            raise record.error(msg("the order is outside the intervals that are settled. Leave it out."))
        return (record.code("unit"), moment(record, "time")), exact(record, "mw", POWER)

    orders = defaultdict(list)
    for (unit, time), mw in folder.table_if_given(ORDERS, order).items():
        orders[unit].append(Order(Fraction((time - start) // MINUTE), mw, needed(fleet, FLEET, unit).ramp))
    return {unit: instructed_path(m.opening_mw, orders[unit], (end - start) // MINUTE) for unit, m in fleet.items()}


def _bids(interval: Interval, names: list[str]) -> dict[str, tuple[list[tuple[Fraction, Fraction]], Fraction]]:
    """Each unit's cumulative bid, and its scheduled power."""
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


def _settle_buyers(folder: Folder, settled: Settled, direct: set[str]) -> None:
    received = folder.table(
        BUYERS,
        lambda r: ((r.code("buyer"), moment(r)), (exact(r, "kwh", ENERGY), exact_if_given(r, "forecast_kwh", ENERGY))),
    )
    plan = folder.table(
        ALLOCATION,
        lambda r: (
            r.month("month"),
            (exact(r, "contract_kwh", replace(MONTHLY, least=Decimal(0))), exact(r, "forecast_kwh", MONTHLY)),
        ),
    )
    energies = {
        buyer: [needed(received, BUYERS, (buyer, start))[0] for start in settled.prices]
        for buyer in sorted({b for b, _ in received})
    }
    k, cfmp = ([Fraction(getattr(prices, name)) for prices in settled.prices.values()] for name in ("k", "cfmp"))
    for month in {Month.of(start) for start in settled.prices}:
        for buyer, energy in energies.items():
            settled.purchases[buyer][None] = from_allocated_plants(
                allocated_ratio(*needed(plan, ALLOCATION, month)), energy, cfmp
            )
    for plant in sorted(direct & settled.plants.keys()):
        intervals = settled.plants[plant]
        owed = sum((one.payments.energy + one.payments.capacity for one in intervals), ZERO)
        if not any(one.metered for one in intervals):
            folder.report.warnings.append(msg("{plant} has no energy, so its uplift is 0.", plant=plant))
        for buyer, bought in zip(
            energies,
            from_direct_plant([one.metered for one in intervals], owed, [*energies.values()], k, cfmp),
            strict=True,
        ):
            settled.purchases[buyer][plant] = bought
        if any(forecast for _, forecast in received.values()):
            forecasts = {key: forecast for key, (_, forecast) in received.items() if forecast}
            for one in intervals:
                loads = [
                    needed(forecasts, replace(BUYERS, name="buyers, forecast_kwh"), (b, one.start)) for b in energies
                ]
                for buyer, share in zip(energies, spread(one.payments.difference, loads), strict=True):
                    settled.differences[buyer].setdefault(plant, []).append(share)
