"""The daily and monthly statements of appendices 3 and 4. Each interval's amount is rounded, and the rest are sums."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from billing.wholesale.result import Result
from billing.wholesale.settling import PlantInterval, Settled, settle_market
from dppa.language.messages import Message, msg
from dppa.settlement.exact import nearest, rounded
from dppa.settlement.periods import Month
from dppa.sheets.small_tables import Folder
from dppa.sheets.text import fold
from dppa.sheets.writing import Tab
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.plants import constrained_price, over_cap
from dppa.wholesale.quantities import spread, whole_parts

Row = Sequence[object]
Workbooks = Iterator[tuple[str, list[Tab]]]
TIME, DAY, AMOUNT = msg("Trading interval"), msg("Day"), msg("Amount (VND)")
BID_PRICE, PAID_PRICE = msg("Bid price (VND/kWh)"), msg("Payment price (VND/kWh)")
TOTAL, SUMMARY, DIFFERENCE = msg("Total"), msg("Summary"), msg("Contract difference (Rc), invoiced apart")
ALLOCATED, DIRECT = msg("Energy from allocated plants (Cm1)"), msg("Energy from directly contracted plants (Cm2)")
ENERGY_PARTS = {
    "at_smp": msg("1. At SMP (Rsmp)"),
    "as_bid": msg("2. As bid (Rbp)"),
    "constrained_on": msg("3. Constrained on (Rcon)"),
    "deviation": msg("4. Deviation from orders (Rdu)"),
}
ENERGY, CAPACITY = msg("I. Energy"), msg("II. Capacity (Rcan)")
PLACES = {
    "MWh": 6,
    "SMP": 1,
    "CAN": 1,
    "CFMP": 7,
    "Qm1 (kWh)": 3,
    "Qm2 (kWh)": 3,
    str(BID_PRICE): 1,
    str(PAID_PRICE): 1,
}


@dataclass(frozen=True)
class Form:
    """One party's statement for a day or a month."""

    notes: Sequence[Message]

    @classmethod
    def of(cls, names: Iterable[str], period: date | Month, settled: Settled) -> "Form":
        days = period.dates if isinstance(period, Month) else [period]
        count = sum(start.date() in days for start in settled.prices)
        whole = len(days) * timedelta(days=1) // timedelta(minutes=settled.market.minutes)
        partial = msg(
            "It covers {count} of {whole} trading intervals. The rest are interventions, or were not in the tables.",
            count=count,
            whole=whole,
        )
        return cls([msg("{names}", names=[*filter(None, names), period]), *([partial] if count < whole else [])])

    def table(
        self, number: int, title: Message, headings: Sequence[Message | str], rows: Sequence[Row], *summed: int
    ) -> Tab:
        if summed:
            totals = (sum(row[n] or 0 for row in rows) if n in summed else None for n in range(1, len(headings)))  # type: ignore[misc]
            rows = [*rows, (TOTAL, *totals)]
        name = msg("Table {number}", number=number)
        return Tab(
            name,
            headings,
            rows,
            [msg("{place}: {text}", place=name, text=title), *self.notes],
            places={n: PLACES[str(heading)] for n, heading in enumerate(headings) if str(heading) in PLACES},
            bold_rows=[n for n, row in enumerate(rows) if any(cell is TOTAL for cell in row)],
        )

    def summary(self, rows: Sequence[Row]) -> Tab:
        return replace(self.table(1, SUMMARY, [msg("Item"), AMOUNT], rows), first_width=60)


def market_statements(folder: Folder, market: Market) -> Result:
    settled = settle_market(folder, market)
    rows: list[Row] = []
    workbooks: list[tuple[str, list[Tab]]] = []
    for number, (plant, intervals) in enumerate(sorted(settled.plants.items()), 1):
        rows.append(("plant", plant, _paid(intervals, *ENERGY_PARTS, "capacity", "reserve")))
        workbooks += _of_plant(_file_name("plant", number, plant), plant, settled)
    for number, (buyer, charges) in enumerate(sorted(_charges(settled).items()), 1):
        rows.append(("buyer", buyer, sum(charges.values())))
        workbooks += _of_buyer(_file_name("buyer", number, buyer), buyer, charges, settled)
    return Result(("kind", "party", "total"), rows, workbooks)


def _of_plant(name: str, plant: str, settled: Settled) -> Workbooks:
    intervals, names, days = settled.plants[plant], (settled.companies.get(plant, ""), plant), defaultdict(list)
    for one in intervals:
        days[one.start.date()].append(one)
    by_unit: list[Message | str] = [TIME, msg("Generating unit"), "MWh"]
    for day, own in days.items():
        form = Form.of(names, day, settled)
        at_smp = [
            (o.start, _mwh(sum(q.at_smp for _, q in o.units.values())), _price(o.clearing.smp), _paid([o], "at_smp"))
            for o in own
        ]
        as_bid = [row for one in own for row in _as_bid(one, settled.market)]
        constrained = [row for one in own for row in _constrained_on(one)]
        capacity = [(o.start, _mwh(o.metered), _price(o.clearing.can), _paid([o], "capacity")) for o in own]
        others = [(o.start, *(_paid([o], part) for part in ("deviation", "reserve", "difference"))) for o in own]
        tabs = [
            form.summary(_summary(own)),
            form.table(2, msg("Energy paid at SMP (Rsmp)"), [TIME, "MWh", "SMP", AMOUNT], at_smp, 1, 3),
            form.table(3, msg("Energy paid as bid (Rbp)"), [*by_unit, BID_PRICE, AMOUNT], as_bid, 2, 4),
            form.table(4, msg("Constrained-on energy (Rcon)"), [*by_unit, PAID_PRICE, AMOUNT], constrained, 2, 4),
            form.table(5, msg("Capacity (Rcan)"), [TIME, "MWh", "CAN", AMOUNT], capacity, 1, 3),
        ]
        title = msg("Other amounts")  # The forms have no such table, but without it they cannot be checked.
        extra = form.table(0, title, [TIME, "Rdu", "Rdt", "Rc"], others, 1, 2, 3)
        yield f"{name}-{day}", [*tabs, replace(extra, name=title, notes=[title, *form.notes])]
    month = Month.of(intervals[0].start)
    form = Form.of(names, month, settled)
    energy = [
        (day, *(_paid(own, part) for part in ENERGY_PARTS), _paid(own, *ENERGY_PARTS)) for day, own in days.items()
    ]
    tabs = [
        form.summary(_summary(intervals)),
        form.table(2, msg("Energy"), [DAY, *ENERGY_PARTS.values(), TOTAL], energy, *range(1, 6)),
        form.table(
            3, msg("Capacity (Rcan)"), [DAY, "Rcan"], [(d, _paid(own, "capacity")) for d, own in days.items()], 1
        ),
    ]
    yield f"{name}-{month}", tabs


def _summary(intervals: Sequence[PlantInterval]) -> list[Row]:
    return [
        (ENERGY, _paid(intervals, *ENERGY_PARTS)),
        *((msg("    {label}", label=label), _paid(intervals, part)) for part, label in ENERGY_PARTS.items()),
        (CAPACITY, _paid(intervals, "capacity")),
        (msg("III. Other: frequency reserve (Rdt)"), _paid(intervals, "reserve")),
        (TOTAL, _paid(intervals, *ENERGY_PARTS, "capacity", "reserve")),
        (DIFFERENCE, _paid(intervals, "difference")),
    ]


def _as_bid(one: PlantInterval, market: Market) -> Iterator[Row]:
    """The scheduled bands above the cap, and then whatever of them is not paid as bid."""
    lines: list[tuple[str | Message, Fraction, Fraction]] = [
        (unit, *band)
        for unit, (running, _) in one.units.items()
        for band in over_cap(running, one.clearing.cap, market)
    ]
    if unpaid := sum(kwh for _, kwh, _ in lines) - sum(quantities.as_bid for _, quantities in one.units.values()):
        lines.append((msg("Not paid as bid"), Fraction(-unpaid), max(price for *_, price in lines)))
    yield from _priced(one.start, lines)
    if (amount := sum((kwh * price for _, kwh, price in lines), ZERO)) < 0:
        yield one.start, msg("Raised to 0"), None, None, -_dong(amount)


def _constrained_on(one: PlantInterval) -> Iterator[Row]:
    units = [(unit, running, q.constrained_on) for unit, (running, q) in one.units.items() if q.constrained_on]
    return _priced(one.start, [(unit, kwh, constrained_price(running, one.clearing)) for unit, running, kwh in units])


def _priced(start: datetime, lines: Iterable[tuple[str | Message, Fraction, Fraction]]) -> Iterator[Row]:
    """Rounding the running total makes the lines add up to the plant's amount."""
    so_far = ZERO
    for label, kwh, price in lines:
        yield start, label, _mwh(kwh), _price(price), _dong(so_far + kwh * price) - _dong(so_far)
        so_far += kwh * price


def _charges(settled: Settled) -> dict[str, dict[tuple[str, str | None], int]]:
    """Each buyer's, by symbol and plant. The uplift recovers the plant's rounded total, to the dong."""
    found: dict[str, dict[tuple[str, str | None], int]] = {buyer: {} for buyer in settled.purchases}
    for plant in next(iter(settled.purchases.values()), {}):
        bought = [purchases[plant] for purchases in settled.purchases.values()]
        costs = [sum(map(_dong, one.cost)) for one in bought]
        if plant is None:
            amounts = {"Cm1": costs}
        else:
            rest = _paid(settled.plants[plant], *ENERGY_PARTS, "capacity") - sum(costs)
            uplifts = whole_parts(spread(Fraction(rest), [sum(one.kwh, ZERO) for one in bought]))
            amounts = {"TCm2": [cost + uplift for cost, uplift in zip(costs, uplifts, strict=True)]}
            if reserve := _paid(settled.plants[plant], "reserve"):  # shared by the month's energy (art. 98)
                amounts["Rdt"] = whole_parts(spread(Fraction(reserve), [settled.received[buyer] for buyer in found]))
        for symbol, shares in amounts.items():
            for charges, share in zip(found.values(), shares, strict=True):
                charges[symbol, plant] = share
    return found


def _of_buyer(name: str, buyer: str, charges: dict[tuple[str, str | None], int], settled: Settled) -> Workbooks:
    purchases = settled.purchases[buyer]
    lines: dict[str | None, dict[date, list[tuple[datetime, Decimal, Decimal, int]]]] = {}
    for plant, bought in purchases.items():
        lines[plant] = defaultdict(list)
        for (start, prices), kwh, amount in zip(settled.prices.items(), bought.kwh, bought.cost, strict=True):
            lines[plant][start.date()].append((start, rounded(kwh, 3), prices.cfmp, _dong(amount)))
    direct = [plant for plant in purchases if plant]
    for day, allocated in lines[None].items():
        form, by_plant = Form.of([buyer], day, settled), [(p, *line) for p in direct for line in lines[p][day]]
        tabs = [
            form.table(6, ALLOCATED, [TIME, "Qm1 (kWh)", "CFMP", "Cm1"], allocated, 1, 3),
            form.table(7, DIRECT, [msg("Plant"), TIME, "Qm2 (kWh)", "CFMP", "Cm2"], by_plant, 2, 4),
        ]
        yield f"{name}-{day}", tabs

    def cost(plant: str | None, *days: date) -> int:
        return sum(line[3] for day in days or lines[plant] for line in lines[plant][day])

    month, rows = Month.of(min(settled.prices)), list[Row]()
    for plant in direct:
        rows += [(plant, day, cost(plant, day), sum(line[1] for line in own)) for day, own in lines[plant].items()]
        energy = sum(line[1] for own in lines[plant].values() for line in own)
        rows.append((plant, TOTAL, cost(plant), energy, rounded(purchases[plant].uplift, 6), charges["TCm2", plant]))
    summary: list[Row] = [(", ".join(filter(None, key)), amount) for key, amount in charges.items()]
    summary.append((TOTAL, sum(charges.values())))
    for plant, amounts in settled.differences[buyer].items():
        summary.append((msg("{names}", names=[DIFFERENCE, plant]), sum(map(_dong, amounts))))
    form = Form.of([buyer], month, settled)
    tabs = [
        form.summary(summary),
        form.table(4, ALLOCATED, [DAY, "Cm1"], [(day, cost(None, day)) for day in lines[None]], 1),
        form.table(5, DIRECT, [msg("Plant"), DAY, "Cm2", "Qm2 (kWh)", "Uplift", "TCm2"], rows),
    ]
    yield f"{name}-{month}", tabs


def _paid(intervals: Sequence[PlantInterval], *parts: str) -> int:
    return sum(_dong(getattr(one.payments, part)) for one in intervals for part in parts)


def _dong(amount: Fraction) -> int:
    return nearest(amount.numerator, amount.denominator)


def _mwh(kwh: Fraction | int) -> Decimal:
    return rounded(Fraction(kwh, 1000), 6)


def _price(price: Fraction) -> Decimal:
    return rounded(price, 1)


def _file_name(kind: str, number: int, code: str) -> str:
    """The number tells apart codes that differ only in what a file's name cannot hold."""
    return f"{kind}{number}-{fold(code).replace(' ', '_')}"
