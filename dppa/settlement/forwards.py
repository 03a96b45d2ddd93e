"""The forward difference: R_c = Σ (Pc(i) − FMP(i)) × Qc(i) (art. 18)."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple, assert_never

import numpy as np

from dppa.settlement.assuming import Assumed
from dppa.settlement.bills import count_provisional, doubt, estimated_intervals, loans_of, vat_on_last_day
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
from dppa.settlement.history import Sides, active_in, grouped, last_row, sides_of_forward, sides_of_owner
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import ContractPeriod, QuantityRule
from dppa.settlement.periods import Mask, Month
from dppa.settlement.results import ForwardStatement, Hold, Kind
from dppa.settlement.rules import Rounding
from dppa.settlement.series import MISSING, Series
from dppa.settlement.site_rates import SiteRates

LivePeriods = list[tuple[ContractPeriod, Mask]]


class _Piece(NamedTuple):
    """The half-hours of one link that make one statement."""

    row: int
    live: Mask
    periods: LivePeriods


def settle_forwards(
    flows: Flows,
    *,
    held_sites: Collection[str],
    rates: SiteRates,
    inputs: MonthInputs,
    rounding: Rounding,
    assumed_by_site: Mapping[str, tuple[Assumed, ...]] | None = None,
) -> list[ForwardStatement | Hold]:
    """One outcome for each contract and each owner of its plant. Its site's bill makes it held, or a trial."""
    month = inputs.month
    assumed = assumed_by_site or {}
    pieces = list(_pieces_by_seller(flows, inputs))
    quantities = _quantities(flows, pieces, inputs, rounding)
    no_quantity = quantities == MISSING
    lacks_quantity = no_quantity.any(axis=1).tolist()
    if any(lacks_quantity):
        quantities[no_quantity] = 0
    totals = quantities.sum(axis=1).tolist()
    spot_values = sum_products(quantities, inputs.prices.fmp.filled())
    provisional = count_provisional([piece.live for piece in pieces], inputs)
    loans = loans_of([piece.live for piece in pieces], inputs)

    outcomes: list[ForwardStatement | Hold] = []
    for n, piece in enumerate(pieces):
        contract = flows.links[piece.row].contract
        days = month.days_of(piece.live)
        sides = _sides(piece, flows, month)
        if contract.site in held_sites:
            outcomes.append(Hold(Kind.FORWARD, contract.code, (Finding(Fault.SITE_HELD, contract.site),), days, sides))
            continue

        terms = tuple([period.during(month.days_of(live)) for period, live in piece.periods])
        vat_rate = None
        reasons: list[Finding] = []
        if terms[-1].vat:  # The last period's terms decide for the whole month.
            vat_rate, reasons = vat_on_last_day(days, rates, month)
        if lacks_quantity[n]:
            reasons += found(Fault.MISSING_QUANTITY, contract.code, month, no_quantity[n])
        if len(terms) == 1 and terms[0].price is not None:
            contract_value = totals[n] * scaled(terms[0].price, PRICE_PLACES)
        else:
            prices = Series.of(_prices(contract.code, piece.periods, inputs))
            reasons += found(Fault.MISSING_CONTRACT_PRICE, contract.code, month, prices.missing)
            [contract_value] = sum_products(quantities[n : n + 1], prices.filled())
        if reasons:
            outcomes.append(Hold(Kind.FORWARD, contract.code, tuple(reasons), days, sides))
            continue

        difference = nearest(contract_value - spot_values[n], DONG)
        estimated = 0
        for period, live in piece.periods:
            on_estimates = _estimated(period, flows, piece.row, month)
            estimated += month.count(month.both(live, on_estimates))
        outcomes.append(
            ForwardStatement(
                contract=contract.code,
                plant=contract.plant,
                site=contract.site,
                days=days,
                sides=sides,
                periods=terms,
                quantity_wh=totals[n],
                contract_value=nearest(contract_value, DONG),
                spot_value=nearest(spot_values[n], DONG),
                difference=difference,
                vat_percent=vat_rate.value if vat_rate else None,
                vat=percent_of(difference, vat_rate.value) if vat_rate else 0,
                doubt=doubt(estimated, provisional[n], loans[n], assumed.get(contract.site, ())),
            )
        )
    return outcomes


def committed(flows: Flows, inputs: MonthInputs, rounding: Rounding) -> tuple[Integers, Integers]:
    """Qc and Pc for each link: 0 where it is not live, and MISSING where its schedule lacks a value."""
    pieces = [_piece(flows, row, link.live, inputs) for row, link in enumerate(flows.links)]
    quantities = _quantities(flows, pieces, inputs, rounding)
    prices = [_prices(flows.links[piece.row].contract.code, piece.periods, inputs) for piece in pieces]
    return quantities, np.array(prices, dtype=np.int64).reshape(quantities.shape)


def _pieces_by_seller(flows: Flows, inputs: MonthInputs) -> Iterator[_Piece]:
    for row, link in enumerate(flows.links):
        if len(link.output.metered.rows) < 2:
            yield _piece(flows, row, link.live, inputs)
            continue
        for owned in grouped(link.output.rows, sides_of_owner):
            live = link.live & active_in(owned, inputs.month)
            if live.any():
                yield _piece(flows, row, live, inputs)


def _piece(flows: Flows, row: int, live: Mask, inputs: MonthInputs) -> _Piece:
    periods = flows.links[row].contract.periods
    if len(periods) == 1:
        return _Piece(row, live, [(periods[0], live)])
    live_periods = []
    for period in periods:
        during = inputs.month.mask(period.days) & live
        if during.any():
            live_periods.append((period, during))
    return _Piece(row, live, sorted(live_periods, key=_first_live_interval))


def _sides(piece: _Piece, flows: Flows, month: Month) -> Sides:
    link = flows.links[piece.row]
    plant = last_row(link.output.rows, month, piece.live)
    site = last_row(flows.rows_of(link.site_row), month, piece.live)
    return sides_of_forward(plant, site)


def _quantities(flows: Flows, pieces: list[_Piece], inputs: MonthInputs, rounding: Rounding) -> Integers:
    quantities = np.zeros((len(pieces), inputs.month.intervals), dtype=np.int64)
    for n, piece in enumerate(pieces):
        for period, live in piece.periods:
            wh = _committed_wh(period, flows, piece.row, inputs, rounding)
            quantities[n] = wh if live is inputs.month.always else np.where(live, wh, quantities[n])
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
