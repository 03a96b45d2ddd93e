"""A statement's rows, half-hour by half-hour."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import assert_never

import numpy as np

from billing.statements import StatementRow, rows_of
from dppa.settlement.detail import bill_detail, forward_detail, sold_over_wire, spot_detail
from dppa.settlement.exact import DONG, PRICE_UNIT, WH_PER_KWH, Integers, rounded, sum_products
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.line_items import LineItem
from dppa.settlement.periods import Mask
from dppa.settlement.results import (
    AVERAGE_PLACES,
    Bill,
    Component,
    Figures,
    ForwardStatement,
    SpotStatement,
    WireStatement,
    ZoneStatement,
)
from dppa.settlement.rules import Rounding, Rules

PART_PLACES = 2  # A day's or a half-hour's amount is shown to a hundredth of a dong.


@dataclass(frozen=True)
class Part:
    energy_wh: int
    rate: Decimal | None
    amount: Decimal


@dataclass(frozen=True, eq=False)
class Working:
    """A row's amount is sign × Σ wh × prices × factor, over `where`."""

    row: StatementRow
    where: Mask
    wh: Integers
    prices: Integers
    factor: Decimal = Decimal(1)
    sign: int = 1

    @property
    def over_limit(self) -> Part | None:
        """The metered surplus that its row does not pay for, as a negative part."""
        if not self.row.is_metered:
            return None
        unpaid_wh = int(self.wh[self.where].sum()) - (self.row.energy_wh or 0)
        if not unpaid_wh:
            return None
        amount = -Fraction(unpaid_wh, WH_PER_KWH) * Fraction(self.factor)
        return Part(-unpaid_wh, self.factor, rounded(amount, PART_PLACES))

    def part(self, window: slice) -> Part:
        wh, prices = (self.wh * self.where)[window], self.prices[window]
        energy = int(wh.sum())
        exact = Fraction(sum_products(wh[np.newaxis], prices)[0], DONG) * Fraction(self.factor)
        rate: Decimal | None
        if len(wh) == 1:
            rate = rounded(Fraction(int(prices[0]), PRICE_UNIT) * Fraction(self.factor), AVERAGE_PLACES)
        else:
            rate = rounded(exact * WH_PER_KWH / energy, AVERAGE_PLACES) if energy else None
        return Part(energy, rate, rounded(self.sign * exact, PART_PLACES))

    @property
    def rough_amounts(self) -> Integers:
        """In dong, to shade a picture."""
        return np.rint(self.sign * float(self.factor) / DONG * self.prices * self.wh * self.where).astype(np.int64)


def workings(figures: Figures, inputs: MonthInputs, rules: Rules, rounding: Rounding) -> dict[int, Working]:
    """By the row's place in `rows_of`, for the rows that are summed by half-hour."""
    match figures:
        case Bill():
            return _bill_workings(figures, inputs, rules, rounding)
        case SpotStatement():
            sold = spot_detail(inputs, figures.plant, rounding)
            return {0: Working(rows_of(figures)[0], sold.where, sold.wh, inputs.prices.fmp.filled())}
        case ForwardStatement():
            return _forward_workings(figures, inputs, rounding)
        case WireStatement():
            return _wire_workings(figures, inputs, rules, rounding)
        case ZoneStatement():
            return {}
        case _:
            assert_never(figures)


def _wire_workings(figures: WireStatement, inputs: MonthInputs, rules: Rules, rounding: Rounding) -> dict[int, Working]:
    rows = rows_of(figures)
    detail = sold_over_wire(inputs, figures.code, rules, rounding)
    one = np.full(inputs.month.intervals, PRICE_UNIT)
    return {n: Working(rows[n], where, detail.sold.wh, one, line.rate) for n, (line, where) in enumerate(detail.lines)}


def _forward_workings(figures: ForwardStatement, inputs: MonthInputs, rounding: Rounding) -> dict[int, Working]:
    rows = rows_of(figures)
    fmp = inputs.prices.fmp.filled()
    agreed = forward_detail(inputs, figures.site, figures.contract, rounding)
    assert agreed.prices is not None
    last = [row.symbol for row in rows].index("R_c")
    return {
        0: Working(rows[0], agreed.where, agreed.wh, agreed.prices),
        1: Working(rows[1], agreed.where, agreed.wh, fmp, sign=-1),
        last: Working(rows[last], agreed.where, agreed.wh, agreed.prices - fmp),
    }


def _bill_workings(figures: Bill, inputs: MonthInputs, rules: Rules, rounding: Rounding) -> dict[int, Working]:
    rows = rows_of(figures)
    flows, items = bill_detail(inputs, figures.site, rules, rounding)
    found = {}
    for index, line in enumerate(figures.lines):
        item = LineItem(line.component, line.kpp or line.rate or Decimal(0), line.band)
        if item not in items:
            continue
        prices = inputs.prices.cfmp.filled() if line.kpp else np.full(inputs.month.intervals, PRICE_UNIT)
        if line.component is Component.C_BL:
            where = flows.loads[0].active
            wh = flows.consumed_wh[0] - flows.matched_wh[0]
        else:
            where = flows.live[0]
            wh = flows.matched_wh[0]
        found[index] = Working(rows[index], where & items[item].intervals, wh, prices, item.rate)
    return found
