"""What the market's statements have in common: their labels, their tables, and the rounding of an amount."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from fractions import Fraction

from billing.wholesale.settling import PlantInterval, Settled
from dppa.language.messages import Message, msg
from dppa.settlement.exact import nearest
from dppa.settlement.periods import Month
from dppa.sheets.writing import Tab

Row = Sequence[object]
Workbooks = Iterator[tuple[str, list[Tab]]]
TIME = msg("Trading interval")
DAY = msg("Day")
AMOUNT = msg("Amount (VND)")
BID_PRICE = msg("Bid price (VND/kWh)")
PAID_PRICE = msg("Payment price (VND/kWh)")
TOTAL = msg("Total")
SUMMARY = msg("Summary")
DIFFERENCE = msg("Contract difference (Rc), invoiced apart")
ALLOCATED = msg("Energy from allocated plants (Cm1)")
DIRECT = msg("Energy from directly contracted plants (Cm2)")
ENERGY_PARTS = {
    "at_smp": msg("1. At SMP (Rsmp)"),
    "as_bid": msg("2. As bid (Rbp)"),
    "constrained_on": msg("3. Constrained on (Rcon)"),
    "deviation": msg("4. Deviation from orders (Rdu)"),
}
ENERGY = msg("I. Energy")
CAPACITY = msg("II. Capacity (Rcan)")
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
        notes = [msg("{names}", names=[*filter(None, names), period])]
        if count < whole:
            partial = msg(
                "It covers {count} of {whole} trading intervals. "
                "The rest are interventions, or were not in the tables.",
                count=count,
                whole=whole,
            )
            notes.append(partial)
        return cls(notes)

    def table(
        self, number: int, title: Message, headings: Sequence[Message | str], rows: Sequence[Row], *summed: int
    ) -> Tab:
        if summed:
            totals = [_column_total(rows, n) if n in summed else None for n in range(1, len(headings))]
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


def paid(intervals: Sequence[PlantInterval], *parts: str) -> int:
    """The sum of these fields of `Payments`, each rounded in each interval."""
    return sum(dong(getattr(one.payments, part)) for one in intervals for part in parts)


def dong(amount: Fraction) -> int:
    return nearest(amount.numerator, amount.denominator)


def _column_total(rows: Sequence[Row], column: int) -> object:
    return sum(row[column] or 0 for row in rows)  # type: ignore[misc]
