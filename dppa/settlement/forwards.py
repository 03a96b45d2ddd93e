"""The forward difference: R_c = Σ (Pc(i) − FMP(i)) × Qc(i) (art. 18)."""

from collections.abc import Collection
from typing import assert_never

import numpy as np

from dppa.settlement.bills import count_provisional, doubt, estimated_intervals, vat_on_last_day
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
from dppa.settlement.periods import Mask, Month
from dppa.settlement.results import ForwardStatement, Hold, Kind
from dppa.settlement.rules import Rounding
from dppa.settlement.series import MISSING, Series
from dppa.settlement.site_rates import SiteRates

LivePeriods = list[tuple[ContractPeriod, Mask]]


def settle_forwards(
    flows: Flows, *, held_sites: Collection[str], rates: SiteRates, inputs: MonthInputs, rounding: Rounding
) -> list[ForwardStatement | Hold]:
    month = inputs.month
    periods = [_live_periods(flows, row, inputs) for row in range(len(flows.links))]
    quantities = _quantities(flows, periods, inputs, rounding)
    no_quantity = quantities == MISSING
    lacks_quantity = no_quantity.any(axis=1).tolist()
    if any(lacks_quantity):
        quantities[no_quantity] = 0
    totals = quantities.sum(axis=1).tolist()
    spot_values = sum_products(quantities, inputs.prices.fmp.filled())
    provisional = count_provisional([link.live for link in flows.links], inputs)

    outcomes: list[ForwardStatement | Hold] = []
    for row, link in enumerate(flows.links):
        contract = link.contract
        if contract.site in held_sites:
            outcomes.append(Hold(Kind.FORWARD, contract.code, (Finding(Fault.SITE_HELD, contract.site),)))
            continue
        terms = tuple([period.during(month.days_of(live)) for period, live in periods[row]])
        days = month.days_of(link.live)
        vat_rate = None
        reasons: list[Finding] = []
        if terms[-1].vat:  # The last period's terms decide for the whole month.
            vat_rate, reasons = vat_on_last_day(days, rates, month)
        if lacks_quantity[row]:
            reasons += found(Fault.MISSING_QUANTITY, contract.code, month, no_quantity[row])
        if len(terms) == 1 and terms[0].price is not None:
            contract_value = totals[row] * scaled(terms[0].price, PRICE_PLACES)
        else:
            prices = Series.of(_prices(contract.code, periods[row], inputs))
            reasons += found(Fault.MISSING_CONTRACT_PRICE, contract.code, month, prices.missing)
            [contract_value] = sum_products(quantities[row : row + 1], prices.filled())
        if reasons:
            outcomes.append(Hold(Kind.FORWARD, contract.code, tuple(reasons)))
            continue
        difference = nearest(contract_value - spot_values[row], DONG)
        estimated = 0
        for period, live in periods[row]:
            on_estimates = _estimated(period, flows, row, month)
            estimated += month.count(month.both(live, on_estimates))
        outcomes.append(
            ForwardStatement(
                contract=contract.code,
                plant=contract.plant,
                site=contract.site,
                days=days,
                periods=terms,
                quantity_wh=totals[row],
                contract_value=nearest(contract_value, DONG),
                spot_value=nearest(spot_values[row], DONG),
                difference=difference,
                vat_percent=vat_rate.value if vat_rate else None,
                vat=percent_of(difference, vat_rate.value) if vat_rate else 0,
                doubt=doubt(estimated, provisional[row]),
            )
        )
    return outcomes


def committed(flows: Flows, inputs: MonthInputs, rounding: Rounding) -> tuple[Integers, Integers]:
    """Qc and Pc for each link: 0 where it is not live, and MISSING where its schedule lacks a value."""
    periods = [_live_periods(flows, row, inputs) for row in range(len(flows.links))]
    quantities = _quantities(flows, periods, inputs, rounding)
    prices = [_prices(link.contract.code, own, inputs) for link, own in zip(flows.links, periods, strict=True)]
    return quantities, np.array(prices, dtype=np.int64).reshape(quantities.shape)


def _quantities(flows: Flows, periods: list[LivePeriods], inputs: MonthInputs, rounding: Rounding) -> Integers:
    quantities = np.zeros((len(flows.links), inputs.month.intervals), dtype=np.int64)
    for row, own in enumerate(periods):
        for period, live in own:
            wh = _committed_wh(period, flows, row, inputs, rounding)
            quantities[row] = wh if live is inputs.month.always else np.where(live, wh, quantities[row])
    return quantities


def _prices(contract: str, periods: LivePeriods, inputs: MonthInputs) -> Integers:
    prices = np.zeros(inputs.month.intervals, dtype=np.int64)
    for period, live in periods:
        if period.price is None:
            scheduled = inputs.scheduled_prices.get(contract, inputs.nothing)
            np.copyto(prices, scheduled.values, where=live)
        else:
            np.copyto(prices, scaled(period.price, PRICE_PLACES), where=live)
    return prices


def _live_periods(flows: Flows, row: int, inputs: MonthInputs) -> LivePeriods:
    link = flows.links[row]
    if len(link.contract.periods) == 1:
        return [(link.contract.periods[0], link.live)]
    periods = []
    for period in link.contract.periods:
        live = inputs.month.mask(period.days) & link.live
        if live.any():
            periods.append((period, live))
    return sorted(periods, key=_first_live_interval)


def _first_live_interval(pair: tuple[ContractPeriod, Mask]) -> int:
    _, live = pair
    return int(live.argmax())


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
            return rounding.allocation(link.output.wh * link.shares // WHOLE_SHARE)
        case QuantityRule.DELIVERED:
            return flows.delivered_wh[row]
        case QuantityRule.MATCHED:
            return flows.matched_part_wh(row)
        case _:
            assert_never(period.quantity)


def _estimated(period: ContractPeriod, flows: Flows, row: int, month: Month) -> Mask:
    """Where the committed quantity rests on an estimated reading."""
    link = flows.links[row]
    match period.quantity:
        case QuantityRule.FIXED | QuantityRule.SCHEDULE:
            return month.never
        case QuantityRule.GENERATED | QuantityRule.DELIVERED:
            return link.output.metered.estimated
        case QuantityRule.MATCHED:
            return estimated_intervals(flows, link.site_row)
        case _:
            assert_never(period.quantity)
