"""What a wholesale buyer is charged, and its daily and monthly statements."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from billing.wholesale.settling import Settled
from billing.wholesale.statement_forms import (
    ALLOCATED,
    DAY,
    DIFFERENCE,
    DIRECT,
    ENERGY_PARTS,
    TIME,
    TOTAL,
    Form,
    Row,
    Workbooks,
    dong,
    paid,
)
from dppa.language.messages import msg
from dppa.settlement.exact import rounded
from dppa.settlement.periods import Month
from dppa.sheets.writing import Tab
from dppa.wholesale.buyers import Purchase
from dppa.wholesale.market import ZERO
from dppa.wholesale.quantities import spread, whole_parts


class _Bought(NamedTuple):
    """A buyer's energy from one source in an interval, rounded as its statement shows it."""

    start: datetime
    kwh: Decimal
    cfmp: Decimal
    amount: int


class _Charge(NamedTuple):
    symbol: str
    plant: str | None  # None for the allocated plants


_ByDay = Mapping[date, Sequence[_Bought]]


def buyer_charges(settled: Settled) -> dict[str, dict[_Charge, int]]:
    """Each buyer's."""
    found: dict[str, dict[_Charge, int]] = {buyer: {} for buyer in settled.purchases}
    sources = next(iter(settled.purchases.values()), {})  # Every buyer has the same ones.
    for plant in sources:
        for symbol, shares in _shares_of_source(plant, settled).items():
            for buyer, share in zip(settled.purchases, shares, strict=True):
                found[buyer][_Charge(symbol, plant)] = share
    return found


def _shares_of_source(plant: str | None, settled: Settled) -> dict[str, list[int]]:
    """By symbol, in the buyers' order. The uplift recovers the plant's rounded total, to the dong."""
    bought = [purchases[plant] for purchases in settled.purchases.values()]
    costs = [sum(map(dong, one.cost)) for one in bought]
    if plant is None:
        return {"Cm1": costs}
    intervals = settled.plants[plant]
    unrecovered = paid(intervals, *ENERGY_PARTS, "capacity") - sum(costs)
    bought_kwh = [sum(one.kwh, ZERO) for one in bought]
    uplifts = whole_parts(spread(Fraction(unrecovered), bought_kwh))
    shares = {"TCm2": [cost + uplift for cost, uplift in zip(costs, uplifts, strict=True)]}
    reserve = paid(intervals, "reserve")
    if reserve:  # Shared by the month's energy (art. 98).
        received_kwh = [settled.received[buyer] for buyer in settled.purchases]
        shares["Rdt"] = whole_parts(spread(Fraction(reserve), received_kwh))
    return shares


def buyer_workbooks(name: str, buyer: str, charges: Mapping[_Charge, int], settled: Settled) -> Workbooks:
    purchases = settled.purchases[buyer]
    allocated = _by_day(purchases[None], settled)
    direct = {plant: _by_day(purchase, settled) for plant, purchase in purchases.items() if plant}
    for day in allocated:
        yield f"{name}-{day}", _buyer_day(Form.of([buyer], day, settled), day, allocated, direct)

    allocated_rows = [(day, _cost(bought)) for day, bought in allocated.items()]
    direct_rows: list[Row] = []
    for plant, days in direct.items():
        direct_rows += _direct_rows(plant, days, purchases[plant].uplift, charges[_Charge("TCm2", plant)])
    month = Month.of(min(settled.prices))
    form = Form.of([buyer], month, settled)
    tabs = [
        form.summary(_buyer_summary(charges, settled.differences[buyer])),
        form.table(4, ALLOCATED, [DAY, "Cm1"], allocated_rows, 1),
        form.table(5, DIRECT, [msg("Plant"), DAY, "Cm2", "Qm2 (kWh)", "Uplift", "TCm2"], direct_rows),
    ]
    yield f"{name}-{month}", tabs


def _by_day(purchase: Purchase, settled: Settled) -> _ByDay:
    days = defaultdict(list)
    for start, kwh, cost in zip(settled.prices, purchase.kwh, purchase.cost, strict=True):
        days[start.date()].append(_Bought(start, rounded(kwh, 3), settled.prices[start].cfmp, dong(cost)))
    return days


def _buyer_day(form: Form, day: date, allocated: _ByDay, direct: Mapping[str, _ByDay]) -> list[Tab]:
    direct_rows: list[Row] = []
    for plant, days in direct.items():
        direct_rows += [(plant, *bought) for bought in days[day]]
    return [
        form.table(6, ALLOCATED, [TIME, "Qm1 (kWh)", "CFMP", "Cm1"], allocated[day], 1, 3),
        form.table(7, DIRECT, [msg("Plant"), TIME, "Qm2 (kWh)", "CFMP", "Cm2"], direct_rows, 2, 4),
    ]


def _direct_rows(plant: str, days: _ByDay, uplift: Fraction, charge: int) -> Iterator[Row]:
    """Each day's purchase from one plant, and then the month's with its uplift."""
    in_month: list[_Bought] = []
    for day, bought in days.items():
        yield plant, day, _cost(bought), _energy(bought)
        in_month += bought
    yield plant, TOTAL, _cost(in_month), _energy(in_month), rounded(uplift, 6), charge


def _buyer_summary(charges: Mapping[_Charge, int], differences: Mapping[str, Sequence[Fraction]]) -> list[Row]:
    rows: list[Row] = []
    for charge, amount in charges.items():
        label = f"{charge.symbol}, {charge.plant}" if charge.plant else charge.symbol
        rows.append((label, amount))
    rows.append((TOTAL, sum(charges.values())))
    for plant, amounts in differences.items():
        rows.append((msg("{names}", names=[DIFFERENCE, plant]), sum(map(dong, amounts))))
    return rows


def _cost(bought: Iterable[_Bought]) -> int:
    return sum(one.amount for one in bought)


def _energy(bought: Iterable[_Bought]) -> Decimal:
    return sum((one.kwh for one in bought), Decimal(0))
