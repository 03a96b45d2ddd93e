"""A plant's output and its spot revenue (art. 12)."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from dppa.settlement.exact import DONG, Integers, nearest, sum_products
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered
from dppa.settlement.parties import Plant
from dppa.settlement.periods import Mask, Month
from dppa.settlement.results import Doubt, Hold, Kind, SpotStatement
from dppa.settlement.rules import Rounding

WH_PER_MW_INTERVAL = 500_000


@dataclass(frozen=True, eq=False)
class Output:
    plant: Plant
    metered: Metered
    wh: Integers
    trading: Mask


def plant_output(plant: Plant, inputs: MonthInputs, rounding: Rounding) -> Output:
    """A negative sum is the plant's own use at night, and counts as 0."""
    energy = metered(plant, inputs, rounding)
    trading = inputs.month.without(energy.active, inputs.suspended(plant.code))
    return Output(plant, energy, np.maximum(energy.wh, 0), trading)


def over_capacity(output_wh: Integers, capacity_mw: Decimal) -> Mask:
    return output_wh > int(capacity_mw * WH_PER_MW_INTERVAL)


def output_warnings(output: Output, month: Month) -> list[Finding]:
    plant = output.plant
    return [
        *found(Fault.OWN_USE, plant.code, month, output.metered.wh < 0),
        *found(Fault.OVER_CAPACITY, plant.code, month, over_capacity(output.wh, plant.capacity_mw)),
    ]


def spot_statement(output: Output, inputs: MonthInputs) -> SpotStatement | Hold:
    """R_g = Σ Q(i) × FMP(i). Energy made during a suspension is shown apart and earns nothing here."""
    month = inputs.month
    prices = inputs.prices
    energy = output.metered
    reasons = energy.faults + found(Fault.MISSING_PRICE, "FMP", month, prices.fmp.missing & output.trading)
    if reasons:
        return Hold(Kind.SPOT, output.plant.code, tuple(reasons))
    sold = output.wh * output.trading
    [revenue] = sum_products(sold[np.newaxis], prices.fmp.filled())
    return SpotStatement(
        plant=output.plant.code,
        days=month.days_of(energy.active),
        generated_wh=int(sold.sum()),
        suspended_wh=int((output.wh - sold).sum()),
        estimated_wh=energy.estimated_wh,
        revenue=nearest(revenue, DONG),
        doubt=Doubt(
            estimated_intervals=int(energy.estimated.sum()),
            provisional_intervals=int((prices.provisional & output.trading).sum()),
        ),
    )
