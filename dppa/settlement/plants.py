"""A plant's output and its spot revenue (art. 12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from dppa.settlement.exact import DONG, Integers, nearest, sum_products
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.history import grouped, rows_in, sides_of_owner
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered_rows
from dppa.settlement.parties import Plant
from dppa.settlement.periods import Mask, Month
from dppa.settlement.results import Doubt, Hold, Kind, SpotStatement
from dppa.settlement.rules import Rounding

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
    """R_g = Σ Q(i) × FMP(i). Energy made during a suspension is shown apart and earns nothing here."""
    month = inputs.month
    prices = inputs.prices
    energy = output.metered
    days = month.days_of(energy.active)
    sides = sides_of_owner(output.plant)
    reasons = energy.faults + found(Fault.MISSING_PRICE, "FMP", month, prices.fmp.missing & output.trading)
    if reasons:
        return Hold(Kind.SPOT, output.plant.code, tuple(reasons), days, sides)
    sold = output.wh * output.trading
    [revenue] = sum_products(sold[np.newaxis], prices.fmp.filled())
    return SpotStatement(
        plant=output.plant.code,
        days=days,
        sides=sides,
        generated_wh=int(sold.sum()),
        suspended_wh=int((output.wh - sold).sum()),
        estimated_wh=energy.estimated_wh,
        revenue=nearest(revenue, DONG),
        doubt=Doubt(
            estimated_intervals=int(energy.estimated.sum()),
            provisional_intervals=int((prices.provisional & output.trading).sum()),
        ),
    )
