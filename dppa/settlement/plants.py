"""A plant's output and its spot revenue (art. 12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from dppa.settlement.exact import DONG, PRICE_PLACES, Integers, nearest, scaled, sum_products
from dppa.settlement.findings import Fault, Finding, found, missing_prices
from dppa.settlement.history import active_in, grouped, row_at, rows_in, sides_of_owner
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.limits import fallback_price
from dppa.settlement.metered import Metered, metered_rows
from dppa.settlement.parties import Plant
from dppa.settlement.periods import INTERVALS_PER_DAY, Mask, Month
from dppa.settlement.results import Doubt, Hold, Kind, SpotStatement, average_price
from dppa.settlement.rules import Rounding
from dppa.settlement.series import MISSING, Series

WH_PER_MW_INTERVAL = 500_000


@dataclass(frozen=True, eq=False)
class Output:
    plant: Plant  # its last row
    metered: Metered
    wh: Integers
    trading: Mask

    @property
    def rows(self) -> list[Plant]:
        return [row for row in self.metered.rows if isinstance(row, Plant)] or [self.plant]


def plant_output(plant: Plant, inputs: MonthInputs, rounding: Rounding) -> Output:
    return output_of([plant], inputs, rounding)


def output_of(rows: Sequence[Plant], inputs: MonthInputs, rounding: Rounding) -> Output:
    """For some rows of one plant. A negative sum is its own use at night, and counts as 0."""
    rows = rows_in(rows, inputs.month) or rows[-1:]
    plant = rows[-1]
    energy = metered_rows(rows, inputs, rounding)
    trading = inputs.month.without(energy.active, inputs.suspended(plant.code, plant.kind))
    return Output(plant, energy, np.maximum(energy.wh, 0), trading)


def over_capacity(output_wh: Integers, capacity_mw: Decimal) -> Mask:
    return output_wh > int(capacity_mw * WH_PER_MW_INTERVAL)


def output_warnings(output: Output, month: Month) -> list[Finding]:
    plant = output.plant
    too_high = month.never
    for row in output.rows:
        too_high = too_high | (over_capacity(output.wh, row.capacity_mw) & row.active(month))
    return [
        *found(Fault.OWN_USE, plant.code, month, output.metered.wh < 0),
        *found(Fault.OVER_CAPACITY, plant.code, month, too_high),
    ]


def spot_statements(output: Output, inputs: MonthInputs, rounding: Rounding) -> list[SpotStatement | Hold]:
    """One for each owner."""
    by_owner = grouped(output.rows, sides_of_owner)
    if len(by_owner) == 1:
        return [spot_statement(output, inputs)]
    return [spot_statement(output_of(rows, inputs, rounding), inputs) for rows in by_owner]


def spot_statement(output: Output, inputs: MonthInputs) -> SpotStatement | Hold:
    """R_g = Σ Q(i) × FMP(i). Energy made during a suspension is shown apart, with any fallback."""
    month = inputs.month
    prices = inputs.prices
    energy = output.metered
    days = month.days_of(energy.active)
    sides = sides_of_owner(output.plant)
    reasons = energy.faults + missing_prices("FMP", inputs.halts, prices.fmp.missing & output.trading)
    if reasons:
        return Hold(Kind.SPOT, output.plant.code, tuple(reasons), days, sides)
    sold = output.wh * output.trading
    [revenue] = sum_products(sold[np.newaxis], prices.fmp.filled())
    fallback = _fallback(output, inputs)
    return SpotStatement(
        plant=output.plant.code,
        days=days,
        sides=sides,
        generated_wh=int(sold.sum()),
        suspended_wh=int((output.wh - sold).sum()),
        estimated_wh=energy.estimated_wh,
        revenue=nearest(revenue, DONG),
        fallback_wh=fallback.wh,
        fallback_revenue=fallback.revenue,
        fallback_price=fallback.price,
        doubt=Doubt(
            estimated_intervals=int(energy.estimated.sum()),
            provisional_intervals=int((prices.provisional & output.trading).sum()),
            loans=inputs.halts.loans(output.trading),
        ),
    )


def fallback_prices(rows: Sequence[Plant], inputs: MonthInputs) -> Series:
    """0 where the plant is not on its fallback, and MISSING where that price is unknown."""
    month = inputs.month
    where = inputs.on_fallback(rows[-1].code) & active_in(rows, month)
    prices = np.zeros(month.intervals, dtype=np.int64)
    for day, own in enumerate(where.reshape(-1, INTERVALS_PER_DAY)):
        intervals = day * INTERVALS_PER_DAY + np.flatnonzero(own)
        if len(intervals):
            price = fallback_price(row_at(rows, month, intervals[0]), month.dates[day], inputs.terms.limits)
            prices[intervals] = MISSING if price is None else scaled(price, PRICE_PLACES)
    return Series.of(prices)


def fallback_warnings(output: Output, inputs: MonthInputs) -> list[Finding]:
    if inputs.on_fallback(output.plant.code) is inputs.month.never:
        return []
    unknown = fallback_prices(output.rows, inputs).missing
    if not output.wh[unknown].any():
        return []
    return found(Fault.UNKNOWN_FALLBACK, output.plant.code, inputs.month, unknown)


class _Fallback(NamedTuple):
    wh: int = 0
    revenue: int | None = 0
    price: Decimal | None = None


def _fallback(output: Output, inputs: MonthInputs) -> _Fallback:
    """Art. 27.1.b."""
    made = output.wh * inputs.on_fallback(output.plant.code)
    wh = int(made.sum())
    if not wh:
        return _Fallback()
    prices = fallback_prices(output.rows, inputs)
    if made[prices.missing].any():
        return _Fallback(wh, None)
    [exact] = sum_products(made[np.newaxis], prices.filled())
    return _Fallback(wh, nearest(exact, DONG), average_price(exact, wh, per_dong=DONG))
