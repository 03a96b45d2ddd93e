"""A market plant's daily and monthly statements."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from billing.wholesale.settling import PlantInterval, Settled
from billing.wholesale.statement_forms import (
    AMOUNT,
    BID_PRICE,
    CAPACITY,
    DAY,
    DIFFERENCE,
    ENERGY,
    ENERGY_PARTS,
    PAID_PRICE,
    TIME,
    TOTAL,
    Form,
    Row,
    Workbooks,
    dong,
    paid,
)
from dppa.language.messages import Message, msg
from dppa.settlement.exact import rounded
from dppa.settlement.periods import Month
from dppa.sheets.writing import Tab
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.plants import constrained_price, over_cap


class _Line(NamedTuple):
    """Some of a plant's energy in an interval, at one price."""

    label: str | Message
    kwh: Fraction
    price: Fraction


def plant_workbooks(name: str, plant: str, settled: Settled) -> Workbooks:
    intervals = settled.plants[plant]
    names = (settled.companies.get(plant, ""), plant)
    days = defaultdict(list)
    for one in intervals:
        days[one.start.date()].append(one)
    for day, own in days.items():
        yield f"{name}-{day}", _plant_day(Form.of(names, day, settled), own, settled.market)
    month = Month.of(intervals[0].start)
    yield f"{name}-{month}", _plant_month(Form.of(names, month, settled), intervals, days)


def _plant_day(form: Form, intervals: Sequence[PlantInterval], market: Market) -> list[Tab]:
    at_smp: list[Row] = []
    as_bid: list[Row] = []
    constrained: list[Row] = []
    capacity: list[Row] = []
    others: list[Row] = []
    for one in intervals:
        payments = one.payments
        at_smp_kwh = sum(quantities.at_smp for _, quantities in one.units.values())
        at_smp.append((one.start, _mwh(at_smp_kwh), _price(one.clearing.smp), dong(payments.at_smp)))
        as_bid += _as_bid(one, market)
        constrained += _constrained_on(one)
        capacity.append((one.start, _mwh(one.metered), _price(one.clearing.can), dong(payments.capacity)))
        others.append((one.start, dong(payments.deviation), dong(payments.reserve), dong(payments.difference)))
    by_unit: list[Message | str] = [TIME, msg("Generating unit"), "MWh"]
    tabs = [
        form.summary(_summary(intervals)),
        form.table(2, msg("Energy paid at SMP (Rsmp)"), [TIME, "MWh", "SMP", AMOUNT], at_smp, 1, 3),
        form.table(3, msg("Energy paid as bid (Rbp)"), [*by_unit, BID_PRICE, AMOUNT], as_bid, 2, 4),
        form.table(4, msg("Constrained-on energy (Rcon)"), [*by_unit, PAID_PRICE, AMOUNT], constrained, 2, 4),
        form.table(5, msg("Capacity (Rcan)"), [TIME, "MWh", "CAN", AMOUNT], capacity, 1, 3),
    ]
    title = msg("Other amounts")  # The forms have no such table, but without it they cannot be checked.
    extra = form.table(0, title, [TIME, "Rdu", "Rdt", "Rc"], others, 1, 2, 3)
    return [*tabs, replace(extra, name=title, notes=[title, *form.notes])]


def _plant_month(
    form: Form, intervals: Sequence[PlantInterval], days: Mapping[date, Sequence[PlantInterval]]
) -> list[Tab]:
    energy: list[Row] = []
    capacity: list[Row] = []
    for day, own in days.items():
        parts = [paid(own, part) for part in ENERGY_PARTS]
        energy.append((day, *parts, sum(parts)))
        capacity.append((day, paid(own, "capacity")))
    return [
        form.summary(_summary(intervals)),
        form.table(2, msg("Energy"), [DAY, *ENERGY_PARTS.values(), TOTAL], energy, *range(1, 6)),
        form.table(3, msg("Capacity (Rcan)"), [DAY, "Rcan"], capacity, 1),
    ]


def _summary(intervals: Sequence[PlantInterval]) -> list[Row]:
    return [
        (ENERGY, paid(intervals, *ENERGY_PARTS)),
        *((msg("    {label}", label=label), paid(intervals, part)) for part, label in ENERGY_PARTS.items()),
        (CAPACITY, paid(intervals, "capacity")),
        (msg("III. Other: frequency reserve (Rdt)"), paid(intervals, "reserve")),
        (TOTAL, paid(intervals, *ENERGY_PARTS, "capacity", "reserve")),
        (DIFFERENCE, paid(intervals, "difference")),
    ]


def _as_bid(one: PlantInterval, market: Market) -> Iterator[Row]:
    """The scheduled bands above the cap, and then whatever of them is not paid as bid."""
    lines = []
    paid_kwh = ZERO
    for unit, (running, quantities) in one.units.items():
        lines += [_Line(unit, kwh, price) for kwh, price in over_cap(running, one.clearing.cap, market)]
        paid_kwh += quantities.as_bid
    unpaid_kwh = sum(line.kwh for line in lines) - paid_kwh
    if unpaid_kwh:
        dearest = max(line.price for line in lines)
        lines.append(_Line(msg("Not paid as bid"), -unpaid_kwh, dearest))
    yield from _priced(one.start, lines)
    amount = sum((line.kwh * line.price for line in lines), ZERO)
    if amount < 0:
        yield one.start, msg("Raised to 0"), None, None, -dong(amount)


def _constrained_on(one: PlantInterval) -> Iterator[Row]:
    lines = []
    for unit, (running, quantities) in one.units.items():
        if quantities.constrained_on:
            lines.append(_Line(unit, quantities.constrained_on, constrained_price(running, one.clearing)))
    return _priced(one.start, lines)


def _priced(start: datetime, lines: Iterable[_Line]) -> Iterator[Row]:
    """Rounding the running total makes the lines add up to the plant's amount."""
    before = ZERO
    for line in lines:
        through = before + line.kwh * line.price
        yield start, line.label, _mwh(line.kwh), _price(line.price), dong(through) - dong(before)
        before = through


def _mwh(kwh: Fraction | int) -> Decimal:
    return rounded(Fraction(kwh, 1000), 6)


def _price(price: Fraction) -> Decimal:
    return rounded(price, 1)
