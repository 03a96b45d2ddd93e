"""A site's bill: C_DN + C_DPPA + C_CL + C_BL, plus VAT (art. 16)."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dppa.settlement.assuming import Assumed, assumed_in, each_once
from dppa.settlement.exact import DONG, WH_PER_KWH, Integers, nearest, percent_of, sum_products
from dppa.settlement.findings import Fault, Finding, found, missing_prices
from dppa.settlement.flows import Flows
from dppa.settlement.further_lines import further_lines
from dppa.settlement.halts import Loan
from dppa.settlement.history import active_in, sides_of_bill
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.line_items import LineItem, Usage
from dppa.settlement.periods import INTERVALS_PER_DAY, Days, Mask, Month
from dppa.settlement.rates import RETAIL_RATES, Rate, RateName
from dppa.settlement.results import Bill, Component, Doubt, Hold, Kind, Line, average_price
from dppa.settlement.rules import Rounding
from dppa.settlement.site_rates import SiteRates


def settle_sites(
    flows: Flows, *, items: Mapping[LineItem, Usage], rates: SiteRates, inputs: MonthInputs, rounding: Rounding
) -> list[Bill | Hold]:
    """One outcome for each site of `flows`, in its order."""
    month = inputs.month
    consumed = _Sums(flows.consumed_wh)
    matched = _Sums(flows.matched_wh)
    delivered = flows.available_wh.sum(axis=1).tolist()
    at_retail = _all_at_retail(consumed, items)
    may_lack_input = _lacks_prices_or_rates(rates, inputs) or any(link.output.metered.faults for link in flows.links)
    provisional = count_provisional(flows.live, inputs)
    loans = loans_of(flows.live, inputs)
    may_assume = any(timeline.has_assumed for timeline in (rates.losses, *rates.timelines.values()))
    month_end_vat = vat_on_last_day(month.days, rates, month)

    outcomes: list[Bill | Hold] = []
    for row, lines in enumerate(_lines(flows, consumed, matched, items, inputs)):
        site = flows.sites[row]
        load = flows.loads[row]
        days = month.days_of(load.active)
        if days is month.days:
            vat_rate, vat_faults = month_end_vat
        else:
            vat_rate, vat_faults = vat_on_last_day(days, rates, month)
        missing = _missing_input(flows, row, rates, inputs) if may_lack_input else []
        reasons = load.faults + missing + vat_faults
        rows = flows.rows_of(row)
        if not reasons and (inputs.registers or any(one.buys_reactive for one in rows)):
            exempt = _exempt_from_reactive(flows, row, items, inputs)
            further = further_lines(
                site, load, lines, rates=rates, inputs=inputs, rounding=rounding, exempt=exempt.amount
            )
            lines += [item for item in further if isinstance(item, Line)]
            reasons = [item for item in further if isinstance(item, Finding)]
            at_retail[row] = exempt.at_retail + _with_further_lines(at_retail[row] - exempt.at_retail, lines)
        if reasons or vat_rate is None:
            outcomes.append(Hold(Kind.BILL, site.code, tuple(reasons), days, sides_of_bill(site)))
            continue

        subtotal = sum([line.amount for line in lines])
        estimated = month.count(estimated_intervals(flows, row))
        assumed = _assumed(flows, row, rates) if may_assume else ()
        outcomes.append(
            Bill(
                site=site.code,
                days=days,
                sides=sides_of_bill(site),
                consumed_wh=consumed.totals[row],
                delivered_wh=delivered[row],
                matched_wh=matched.totals[row],
                estimated_wh=load.estimated_wh,
                lines=tuple(lines),
                vat_percent=vat_rate.value,
                vat_source=vat_rate.source,
                vat=percent_of(subtotal, vat_rate.value),
                doubt=doubt(estimated, provisional[row], loans[row], assumed),
                retail_subtotal=at_retail[row],
            )
        )
    return outcomes


@lru_cache(maxsize=64)
def doubt(estimated: int, provisional: int, loans: tuple[Loan, ...] = (), assumed: tuple[Assumed, ...] = ()) -> Doubt:
    return Doubt(estimated_intervals=estimated, provisional_intervals=provisional, loans=loans, assumed=assumed)


def loans_of(live: Mask | Sequence[Mask], inputs: MonthInputs) -> list[tuple[Loan, ...]]:
    """For each row. Nearly all rows are alike, so each pattern is worked out once."""
    if not inputs.halts.where.any():
        return [()] * len(live)
    patterns = {row.tobytes(): row for row in live}
    known = {key: inputs.halts.loans(row) for key, row in patterns.items()}
    return [known[row.tobytes()] for row in live]


def count_provisional(live: Mask | Sequence[Mask], inputs: MonthInputs) -> list[int]:
    provisional = inputs.prices.provisional
    if not provisional.any():
        return [0] * len(live)
    return [inputs.month.count(row & provisional) for row in live]


def vat_on_last_day(days: Days, rates: SiteRates, month: Month) -> tuple[Rate | None, list[Finding]]:
    assert days.last is not None
    last_interval = days.last.day * INTERVALS_PER_DAY - 1
    rate = rates.timelines[RateName.VAT_PERCENT].at(last_interval)
    if rate:
        return rate, []
    last_day = month.mask(Days(days.last, days.end))
    return None, found(Fault.MISSING_RATE, RateName.VAT_PERCENT.value, month, last_day)


def estimated_intervals(flows: Flows, row: int) -> Mask:
    """Where a site's own load, or the output that it draws on, is an estimate."""
    estimated = flows.loads[row].estimated
    for n in flows.link_rows[row]:
        link = flows.links[n]
        if link.output.metered.estimated is not estimated:
            estimated = estimated | (link.output.metered.estimated & link.live)
    return estimated


class _Sums:
    """Each row's energy over some half-hours. No sum is taken twice."""

    def __init__(self, wh: Integers) -> None:
        self.wh = wh
        self.totals = wh.sum(axis=1).tolist()
        self._known = {np.ones(wh.shape[1], dtype=bool).tobytes(): self.totals}

    def over(self, intervals: Mask) -> list[int]:
        key = intervals.tobytes()
        if key not in self._known:
            self._known[key] = np.einsum("ij,j->i", self.wh, intervals.astype(np.int64)).tolist()
        return self._known[key]


def _lines(
    flows: Flows, consumed: _Sums, matched: _Sums, items: Mapping[LineItem, Usage], inputs: MonthInputs
) -> list[list[Line]]:
    """Each line is summed exactly, and then goes to the nearest dong once."""
    supplied = np.array([load.active for load in flows.loads])
    lines: list[list[Line]] = [[] for _ in flows.sites]
    for item, usage in items.items():
        matched_wh = matched.over(usage.intervals)
        if item.component is Component.C_DN:
            at_cfmp = sum_products(matched.wh, inputs.prices.cfmp.filled() * usage.intervals)
            by_row = _market_lines(item, usage, flows.live, matched_wh, at_cfmp)
        elif item.component is Component.C_BL:
            consumed_wh = consumed.over(usage.intervals)
            unmatched_wh = [whole - part for whole, part in zip(consumed_wh, matched_wh, strict=True)]
            by_row = _rated_lines(item, usage, supplied, unmatched_wh)
        else:  # C_DPPA and C_CL
            by_row = _rated_lines(item, usage, flows.live, matched_wh)
        for row, line in by_row.items():
            lines[row].append(line)
    return lines


def _market_lines(
    item: LineItem, usage: Usage, billed: Mask, wh: Sequence[int], at_cfmp: Sequence[int]
) -> dict[int, Line]:
    """C_DN = K_PP × `at_cfmp`, which is each site's scaled Σ matched(i) × CFMP(i)."""
    kpp_numerator, kpp_denominator = item.rate.as_integer_ratio()
    per_dong = DONG * kpp_denominator
    lines = {}
    for row in _rows_billed(billed, usage):
        exact = at_cfmp[row] * kpp_numerator
        lines[row] = Line(
            component=item.component,
            energy_wh=wh[row],
            rate=average_price(exact, wh[row], per_dong=per_dong),
            amount=nearest(exact, per_dong),
            kpp=item.rate,
            sources=usage.sources,
        )
    return lines


def _rated_lines(item: LineItem, usage: Usage, billed: Mask, wh: Sequence[int]) -> dict[int, Line]:
    """C_DPPA, C_CL or C_BL: each site's energy × one rate."""
    numerator, denominator = item.rate.as_integer_ratio()
    per_dong = WH_PER_KWH * denominator
    lines = {}
    for row in _rows_billed(billed, usage):
        lines[row] = Line(
            component=item.component,
            energy_wh=wh[row],
            rate=item.rate,
            amount=nearest(wh[row] * numerator, per_dong),
            band=item.band,
            sources=usage.sources,
        )
    return lines


def _rows_billed(billed: Mask, usage: Usage) -> list[int]:
    """A site that is billed in any of an item's half-hours gets its line, even with no energy."""
    return np.flatnonzero((billed & usage.intervals).any(axis=1)).tolist()


def _all_at_retail(consumed: _Sums, items: Mapping[LineItem, Usage]) -> list[int]:
    amounts = [0] * len(consumed.totals)
    for item, usage in items.items():
        if item.component is Component.C_BL:
            numerator, denominator = item.rate.as_integer_ratio()
            for row, wh in enumerate(consumed.over(usage.intervals)):
                amounts[row] += nearest(wh * numerator, WH_PER_KWH * denominator)
    return amounts


class _Exempt(NamedTuple):
    amount: int = 0
    at_retail: int = 0


def _exempt_from_reactive(flows: Flows, row: int, items: Mapping[LineItem, Usage], inputs: MonthInputs) -> _Exempt:
    """What the energy costs while the site buys no reactive power, in a month in which it starts or stops."""
    rows = flows.rows_of(row)
    not_buying = [one for one in rows if not one.buys_reactive]
    if len(not_buying) in (0, len(rows)):
        return _Exempt()
    where = active_in(not_buying, inputs.month)
    consumed = _Sums(flows.consumed_wh * where)
    lines = _lines(flows, consumed, _Sums(flows.matched_wh * where), items, inputs)[row]
    return _Exempt(sum(line.amount for line in lines), _all_at_retail(consumed, items)[row])


def _with_further_lines(amount: int, lines: Sequence[Line]) -> int:
    """Reactive power is a percentage of the energy's amount, which includes the register difference."""
    for_energy = amount + sum(line.amount for line in lines if line.component is Component.REGISTER)
    for_reactive = sum(percent_of(for_energy, line.percent) for line in lines if line.percent is not None)
    return for_energy + for_reactive


def _assumed(flows: Flows, row: int, rates: SiteRates) -> tuple[Assumed, ...]:
    supplied = flows.loads[row].active
    charges = (rates.losses, rates.timelines[RateName.SERVICE], rates.timelines[RateName.OFFSET])
    assumed = [*assumed_in(charges, flows.live[row]), *assumed_in([rates.timelines[RateName.VAT_PERCENT]], supplied)]
    for band, name in RETAIL_RATES.items():
        assumed += assumed_in([rates.timelines[name]], supplied & rates.bands[band])
    return each_once(assumed)


def _lacks_prices_or_rates(rates: SiteRates, inputs: MonthInputs) -> bool:
    """Anywhere in the month. Only then is it worth asking which site needs them."""
    names = (RateName.SERVICE, RateName.OFFSET, *RETAIL_RATES.values())
    needed = [rates.losses, *(rates.timelines[name] for name in names)]
    return bool(inputs.prices.incomplete.any()) or any(timeline.missing.any() for timeline in needed)


def _missing_input(flows: Flows, row: int, rates: SiteRates, inputs: MonthInputs) -> list[Finding]:
    """Where no contract is live, a site needs only its retail prices."""
    month = inputs.month
    prices = inputs.prices
    live = flows.live[row]
    reasons = []
    for n in flows.link_rows[row]:
        link = flows.links[n]
        reasons += found(Fault.PLANT_READING, link.contract.plant, month, link.output.metered.unusable & link.live)
    reasons += missing_prices("FMP", inputs.halts, prices.fmp.missing & live)
    reasons += missing_prices("k, CFMP", inputs.halts, prices.incomplete & prices.fmp.present & live)
    for timeline in (rates.losses, rates.timelines[RateName.SERVICE], rates.timelines[RateName.OFFSET]):
        reasons += found(Fault.MISSING_RATE, timeline.name.value, month, timeline.missing & live)
    for band, name in RETAIL_RATES.items():
        unpriced = rates.timelines[name].missing & flows.loads[row].active
        if (unpriced & rates.bands[band]).any():
            reasons += found(Fault.MISSING_RATE, name.value, month, unpriced)
    return list(dict.fromkeys(reasons))
