"""The daily and monthly statements of appendices 3 and 4. Each interval's amount is rounded, and the rest are sums."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from billing.wholesale.result import Result
from billing.wholesale.settling import PlantInterval, Settled, settle_market
from dppa.language.messages import Message, msg
from dppa.settlement.exact import nearest, rounded
from dppa.settlement.periods import Month
from dppa.sheets.small_tables import Folder
from dppa.sheets.writing import Tab
from dppa.wholesale.buyers import Purchase
from dppa.wholesale.market import Market
from dppa.wholesale.plants import constrained_price, over_cap

Row = Sequence[object]
Workbooks = Iterator[tuple[str, list[Tab]]]
TIME, DAY, AMOUNT, PRICE = msg("Trading interval"), msg("Day"), msg("Amount (VND)"), msg("Price (VND/kWh)")
DIFFERENCE = msg("Contract difference (Rc), invoiced apart")
ENERGY_PARTS = {
    "at_smp": msg("1. At SMP (Rsmp)"),
    "as_bid": msg("2. As bid (Rbp)"),
    "constrained_on": msg("3. Constrained on (Rcon)"),
    "deviation": msg("4. Deviation from orders (Rdu)"),
}


def market_statements(folder: Folder, market: Market) -> Result:
    settled = settle_market(folder, market)
    rows: list[Row] = [
        ("plant", plant, sum(_paid(own, part) for part in (*ENERGY_PARTS, "capacity", "reserve")))
        for plant, own in sorted(settled.plants.items())
    ]
    rows += [("buyer", buyer, sum(map(_cost, own.values()))) for buyer, own in sorted(settled.purchases.items())]
    return Result(("kind", "party", "total"), rows, list(statements(settled)))


def statements(settled: Settled) -> Workbooks:
    for number, (plant, intervals) in enumerate(sorted(settled.plants.items()), 1):
        yield from _of_plant(
            _file_name("plant", number, plant), [settled.companies[plant], plant], intervals, settled.market
        )
    for number, (buyer, purchases) in enumerate(sorted(settled.purchases.items()), 1):
        yield from _of_buyer(_file_name("buyer", number, buyer), buyer, purchases, settled)


def _of_plant(name: str, heading: list[str], intervals: list[PlantInterval], market: Market) -> Workbooks:
    days = defaultdict(list)
    for one in intervals:
        days[one.start.date()].append(one)
    for day, own in days.items():
        notes = [msg("{names}", names=[*filter(None, heading), day])]
        at_smp = [
            (
                o.start,
                _mwh(sum(q.at_smp for _, q in o.units.values())),
                _price(o.clearing.smp),
                _dong(o.payments.at_smp),
            )
            for o in own
        ]
        capacity = [(o.start, _mwh(o.metered), _price(o.clearing.can), _dong(o.payments.capacity)) for o in own]
        by_unit: list[Message | str] = [TIME, msg("Generating unit"), "MWh", PRICE, AMOUNT]
        yield (
            f"{name}-{day}",
            [
                _summary(own, notes),
                _table(2, [TIME, "MWh", "SMP", AMOUNT], at_smp, notes, summed=(1, 3)),
                _table(3, by_unit, [row for one in own for row in _as_bid(one, market)], notes, summed=(2, 4)),
                _table(4, by_unit, [row for one in own for row in _constrained_on(one)], notes, summed=(2, 4)),
                _table(5, [TIME, "MWh", "CAN", AMOUNT], capacity, notes, summed=(1, 3)),
            ],
        )
    month = Month.of(intervals[0].start)
    notes = [msg("{names}", names=[*filter(None, heading), month])]
    energy = [(day, *(parts := [_paid(own, part) for part in ENERGY_PARTS]), sum(parts)) for day, own in days.items()]
    yield (
        f"{name}-{month}",
        [
            _summary(intervals, notes),
            _table(2, [DAY, *ENERGY_PARTS.values(), msg("Total")], energy, notes, summed=range(1, 6)),
            _table(3, [DAY, "Rcan"], [(day, _paid(own, "capacity")) for day, own in days.items()], notes, summed=(1,)),
        ],
    )


def _summary(intervals: Sequence[PlantInterval], notes: Sequence[Message]) -> Tab:
    parts = [(label, _paid(intervals, part)) for part, label in ENERGY_PARTS.items()]
    energy, capacity, other = (
        sum(amount for _, amount in parts),
        _paid(intervals, "capacity"),
        _paid(intervals, "reserve"),
    )
    rows = [
        (msg("I. Energy"), energy),
        *parts,
        (msg("II. Capacity (Rcan)"), capacity),
        (msg("III. Other: frequency reserve (Rdt)"), other),
        (msg("Total"), energy + capacity + other),
        (DIFFERENCE, _paid(intervals, "difference")),
    ]
    return Tab(msg("Table {number}", number=1), [msg("Item"), AMOUNT], rows, notes, first_width=45)


def _as_bid(one: PlantInterval, market: Market) -> Iterator[Row]:
    """The scheduled bands above the cap, and then whatever of them is not paid as bid."""
    bands = [
        (unit, *band)
        for unit, (running, _) in one.units.items()
        for band in over_cap(running, one.clearing.cap, market)
    ]
    yield from ((one.start, unit, _mwh(kwh), _price(price), _dong(kwh * price)) for unit, kwh, price in bands)
    unpaid = sum(kwh for _, kwh, _ in bands) - sum(quantities.as_bid for _, quantities in one.units.values())
    rest = _dong(one.payments.as_bid) - sum(_dong(kwh * price) for _, kwh, price in bands)
    if unpaid or rest:
        yield one.start, msg("Not paid as bid"), _mwh(-unpaid), _price(max(price for *_, price in bands)), rest


def _constrained_on(one: PlantInterval) -> Iterator[Row]:
    """Rounding the running total makes the units' amounts add up to the plant's."""
    so_far = Fraction(0)
    for unit, (running, quantities) in one.units.items():
        if kwh := quantities.constrained_on:
            price = constrained_price(running, one.clearing)
            yield one.start, unit, _mwh(kwh), _price(price), _dong(so_far + kwh * price) - _dong(so_far)
            so_far += kwh * price


def _of_buyer(name: str, buyer: str, purchases: dict[str | None, Purchase], settled: Settled) -> Workbooks:
    lines: dict[str | None, dict[date, list[tuple[datetime, Decimal, Decimal, int]]]] = {}
    for plant, bought in purchases.items():
        lines[plant] = defaultdict(list)
        for (start, prices), kwh, amount in zip(settled.prices.items(), bought.kwh, bought.cost, strict=True):
            lines[plant][start.date()].append((start, rounded(kwh, 3), prices.cfmp, _dong(amount)))
    direct = [plant for plant in purchases if plant]
    for day, allocated in lines[None].items():
        notes = [msg("{names}", names=[buyer, day])]
        by_plant = [(plant, *line) for plant in direct for line in lines[plant][day]]
        yield (
            f"{name}-{day}",
            [
                _table(6, [TIME, "Qm1 (kWh)", "CFMP", "Cm1"], allocated, notes, summed=(1, 3)),
                _table(7, [msg("Plant"), TIME, "Qm2 (kWh)", "CFMP", "Cm2"], by_plant, notes, summed=(2, 4)),
            ],
        )

    def cost(plant: str | None, *days: date) -> int:
        return sum(line[3] for day in days or lines[plant] for line in lines[plant][day])

    month = Month.of(next(iter(settled.prices)))
    notes, rows, totals = [msg("{names}", names=[buyer, month])], list[Row](), {}
    for plant in direct:
        bought = purchases[plant]
        totals[plant] = _cost(bought)
        rows += [(plant, day, cost(plant, day), sum(line[1] for line in own)) for day, own in lines[plant].items()]
        energy = sum(line[1] for own in lines[plant].values() for line in own)
        rows.append((plant, msg("Total"), cost(plant), energy, rounded(bought.uplift, 6), totals[plant]))
    summary: list[Row] = [("Cm1", cost(None)), *((f"TCm2, {plant}", total) for plant, total in totals.items())]
    summary.append((msg("Total"), cost(None) + sum(totals.values())))
    for plant, amounts in settled.differences[buyer].items():
        summary.append((msg("{names}", names=[DIFFERENCE, plant]), sum(map(_dong, amounts))))
    yield (
        f"{name}-{month}",
        [
            Tab(msg("Table {number}", number=1), [msg("Item"), AMOUNT], summary, notes, first_width=45),
            _table(4, [DAY, "Cm1"], [(day, cost(None, day)) for day in lines[None]], notes, summed=(1,)),
            Tab(
                msg("Table {number}", number=5), [msg("Plant"), DAY, "Cm2", "Qm2 (kWh)", "Uplift", "TCm2"], rows, notes
            ),
        ],
    )


def _table(
    number: int,
    headings: Sequence[Message | str],
    rows: Sequence[Row],
    notes: Sequence[Message],
    *,
    summed: Sequence[int],
) -> Tab:
    total = [sum(row[n] for row in rows) if n in summed else None for n in range(1, len(headings))]  # type: ignore[misc]
    return Tab(msg("Table {number}", number=number), headings, [*rows, (msg("Total"), *total)], notes)


def _paid(intervals: Sequence[PlantInterval], part: str) -> int:
    return sum(_dong(getattr(one.payments, part)) for one in intervals)


def _cost(bought: Purchase) -> int:
    return sum(map(_dong, bought.cost)) + _dong(bought.uplift * sum(bought.kwh))


def _dong(amount: Fraction) -> int:
    return nearest(amount.numerator, amount.denominator)


def _mwh(kwh: Fraction | int) -> Decimal:
    return rounded(Fraction(kwh, 1000), 6)


def _price(price: Fraction) -> Decimal:
    return rounded(price, 1)


def _file_name(kind: str, number: int, code: str) -> str:
    """The number tells apart codes that differ only in what a file's name cannot hold."""
    return f"{kind}{number}-{re.sub(r'[^0-9A-Za-z]+', '_', code)}"
