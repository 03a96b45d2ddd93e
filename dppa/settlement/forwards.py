"""The forward difference: R_c = Σ (Pc(i) − FMP(i)) × Qc(i) (art. 18)."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dppa.settlement.bills import estimated_intervals, vat_on_last_day
from dppa.settlement.exact import (
    DONG,
    ENERGY_PLACES,
    PRICE_PLACES,
    WHOLE_SHARE,
    Integers,
    nearest,
    percent_of,
    scaled,
    sum_products,
)
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.flows import Flows
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import ContractPeriod, QuantityRule
from dppa.settlement.periods import Mask
from dppa.settlement.results import Doubt, ForwardStatement, Hold, Kind
from dppa.settlement.rules import Rounding
from dppa.settlement.series import MISSING
from dppa.settlement.site_rates import SiteRates


def settle_forwards(
    flows: Flows, *, held_sites: Collection[str], rates: SiteRates, inputs: MonthInputs, rounding: Rounding
) -> list[ForwardStatement | Hold]:
    month = inputs.month
    periods = [_live_periods(flows, row, inputs) for row in range(len(flows.links))]
    quantities, prices = _committed(flows, periods, inputs, rounding)
    no_quantity, no_price = quantities == MISSING, prices == MISSING
    quantities[no_quantity] = prices[no_price] = 0
    contract_values = sum_products(quantities, prices)
    spot_values = sum_products(quantities, inputs.prices.fmp.filled())

    outcomes: list[ForwardStatement | Hold] = []
    for row, link in enumerate(flows.links):
        contract = link.contract
        if contract.site in held_sites:
            outcomes.append(Hold(Kind.FORWARD, contract.code, (Finding(Fault.SITE_HELD, contract.site),)))
            continue
        terms = tuple(replace(period, days=month.days_of(live)) for period, live in periods[row])
        days = month.days_of(link.live)
        vat_rate, reasons = vat_on_last_day(days, rates, month) if terms[-1].vat else (None, [])
        reasons += found(Fault.MISSING_QUANTITY, contract.code, month, no_quantity[row])
        reasons += found(Fault.MISSING_CONTRACT_PRICE, contract.code, month, no_price[row])
        if reasons:
            outcomes.append(Hold(Kind.FORWARD, contract.code, tuple(reasons)))
            continue
        difference = nearest(contract_values[row] - spot_values[row], DONG)
        outcomes.append(
            ForwardStatement(
                contract=contract.code,
                plant=contract.plant,
                site=contract.site,
                days=days,
                periods=terms,
                quantity_wh=int(quantities[row].sum()),
                contract_value=nearest(contract_values[row], DONG),
                spot_value=nearest(spot_values[row], DONG),
                difference=difference,
                vat_percent=vat_rate.value if vat_rate else None,
                vat=percent_of(difference, vat_rate.value) if vat_rate else 0,
                doubt=Doubt(
                    estimated_intervals=sum(
                        int(np.count_nonzero(live & _estimated(period, flows, row))) for period, live in periods[row]
                    ),
                    provisional_intervals=int(np.count_nonzero(inputs.prices.provisional & link.live)),
                ),
            )
        )
    return outcomes


def committed(flows: Flows, inputs: MonthInputs, rounding: Rounding) -> tuple[Integers, Integers]:
    """Qc and Pc for each link: 0 where it is not live, and MISSING where its schedule lacks a value."""
    return _committed(flows, [_live_periods(flows, row, inputs) for row in range(len(flows.links))], inputs, rounding)


def _committed(
    flows: Flows, periods: list[list[tuple[ContractPeriod, Mask]]], inputs: MonthInputs, rounding: Rounding
) -> tuple[Integers, Integers]:
    quantities, prices = np.zeros((2, len(flows.links), inputs.month.intervals), dtype=np.int64)
    for row, link in enumerate(flows.links):
        for period, live in periods[row]:
            np.copyto(quantities[row], _committed_wh(period, flows, row, inputs, rounding), where=live)
            np.copyto(prices[row], _price(period, link.contract.code, inputs), where=live)
    return quantities, prices


def _live_periods(flows: Flows, row: int, inputs: MonthInputs) -> list[tuple[ContractPeriod, Mask]]:
    link = flows.links[row]
    if len(link.contract.periods) == 1:
        return [(link.contract.periods[0], link.live)]
    masked = [(period, inputs.month.mask(period.days) & link.live) for period in link.contract.periods]
    return sorted((pair for pair in masked if pair[1].any()), key=lambda pair: pair[1].argmax())


def _committed_wh(
    period: ContractPeriod, flows: Flows, row: int, inputs: MonthInputs, rounding: Rounding
) -> Integers | int:
    link = flows.links[row]
    match period.quantity:
        case QuantityRule.FIXED:
            return MISSING if period.fixed_kwh is None else scaled(period.fixed_kwh, ENERGY_PLACES)
        case QuantityRule.SCHEDULE:
            return inputs.scheduled_wh.get(link.contract.code, inputs.nothing).values
        case QuantityRule.GENERATED:
            return rounding.allocation(link.output.wh * link.share // WHOLE_SHARE)
        case QuantityRule.DELIVERED:
            return flows.delivered_wh[row]
        case QuantityRule.MATCHED:
            return flows.matched_part_wh(row)


def _price(period: ContractPeriod, contract: str, inputs: MonthInputs) -> Integers | int:
    if period.price is None:
        return inputs.scheduled_prices.get(contract, inputs.nothing).values
    return scaled(period.price, PRICE_PLACES)


def _estimated(period: ContractPeriod, flows: Flows, row: int) -> Mask:
    """Where the committed quantity rests on an estimated reading."""
    link = flows.links[row]
    if period.quantity is QuantityRule.MATCHED:
        return estimated_intervals(flows, link.site_row)
    follows_output = period.quantity in (QuantityRule.GENERATED, QuantityRule.DELIVERED)
    return link.output.metered.estimated & follows_output
