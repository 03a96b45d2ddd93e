"""Private-wire bills and surplus statements (art. 6)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Protocol, assert_never

import numpy as np

from dppa.language.messages import Message, msg
from dppa.settlement.assuming import assumed_in
from dppa.settlement.bills import vat_on_last_day
from dppa.settlement.exact import amount_at, percent_of
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered
from dppa.settlement.parties import (
    HIGHER_CAP,
    LOWER_CAP,
    LOWEST_SITE_KV,
    Purpose,
    Sale,
    Site,
    Wire,
    WireSource,
    ZoneWire,
)
from dppa.settlement.periods import INTERVALS_PER_DAY, Days, Mask, Month
from dppa.settlement.rates import LEAST_LIKELY_PRICE, Band, RateName
from dppa.settlement.results import Doubt, Hold, Kind, WireLine, WireStatement
from dppa.settlement.rules import AMENDED, DRAFT_2025, RULES, Rounding, Rules, is_amended_on
from dppa.settlement.site_rates import SiteRates, site_rates

SURPLUS_CAPS = ((Days(None, AMENDED), LOWER_CAP), (Days(AMENDED), HIGHER_CAP))  # unless a contract says otherwise
FREE_PRICES_FROM = date(2026, 3, 1)  # Resolution 253/2025/QH15, art. 13.1, which outranks the decree


class _Stretch(NamedTuple):
    """Half-hours that are paid at one rate."""

    where: Mask
    rate: Decimal
    at_ceiling: bool


class _Ceilings:
    """The highest price that may be paid in each half-hour in which the law sets one."""

    def __init__(self, wire: Wire, limited: Days | None, month: Month) -> None:
        applies = month.mask(limited) if limited else month.never
        by_day = [wire.ceiling_on(day) for day in month.dates]
        self.unknown = applies & _on_days(by_day, None)
        self._known = {price: applies & _on_days(by_day, price) for price in by_day if price is not None}

    def stretches(self, agreed: Decimal, where: Mask) -> list[_Stretch]:
        """Split only where a ceiling bites."""
        found = []
        for price, applies in self._known.items():
            if price < agreed:
                found.append(_Stretch(where & applies, price, at_ceiling=True))
                where = where & ~applies
        found.append(_Stretch(where, agreed, at_ceiling=False))
        return [stretch for stretch in found if stretch.where.any()]


@dataclass(frozen=True, eq=False)
class WireDetail:
    """A wire's half-hours, and which of them each line of its statement is for."""

    wire: Wire
    sold: Metered
    output: Metered | None
    rates: SiteRates
    lines: list[tuple[WireLine, Mask]]
    faults: list[Finding]


def kind_of(sale: Sale) -> Kind:
    match sale:
        case Sale.SUPPLY:
            return Kind.WIRE
        case Sale.SURPLUS_TO_EVN | Sale.SURPLUS_TO_ZONE:
            return Kind.SURPLUS
        case _:
            assert_never(sale)


def ceiling_days(sale: Sale, rules: str, source: str | None = None, *, follows_amendment: bool = True) -> Days | None:
    """When the price may not exceed the ceiling (art. 6). The source matters for surplus to a zone alone."""
    is_amended = follows_amendment and RULES[rules].is_amended
    match sale:
        case Sale.SUPPLY:
            if rules == DRAFT_2025.name:
                return None
            return Days(None, FREE_PRICES_FROM if is_amended else AMENDED)
        case Sale.SURPLUS_TO_ZONE if is_amended and source == WireSource.ROOFTOP:
            return Days(None, AMENDED)
        case Sale.SURPLUS_TO_EVN | Sale.SURPLUS_TO_ZONE:
            return Days()
        case _:
            assert_never(sale)


class Priced(Protocol):
    """A wire's contract, from a form or from a table."""

    @property
    def sale(self) -> str: ...
    @property
    def source(self) -> str: ...
    @property
    def meter_code(self) -> str: ...
    @property
    def output_meter_code(self) -> str: ...
    @property
    def price(self) -> Decimal | None: ...
    @property
    def prices(self) -> tuple[Decimal, ...]: ...


def price_fault(contract: Priced) -> Message | None:
    prices = contract.prices
    if (contract.sale, contract.source) == (Sale.SURPLUS_TO_EVN, WireSource.ROOFTOP):
        if prices or contract.output_meter_code in ("", contract.meter_code):
            return msg(
                "The law sets the price of a rooftop's surplus to the grid. Give no price, and name the output meter."
            )
        return None
    if contract.output_meter_code:
        return msg("Only a rooftop's surplus to the grid needs an output meter. Leave it empty.")
    if contract.price is None or len(prices) == 2 or min(prices) < LEAST_LIKELY_PRICE:
        return msg("Give one price, or all three, in VND/kWh and with no thousands separator.")
    return None


def cap_fault(higher_cap_from: date | None, days: Days, *, signed_on: date, has_output_meter: bool) -> Message | None:
    """Only a contract that was already in force can put off the higher cap (243 art. 3.4)."""
    if higher_cap_from == AMENDED:
        return None
    if not has_output_meter or max(signed_on, days.start or signed_on) >= AMENDED:
        return msg(
            "Only a rooftop's surplus contract that was in force before {day} can put off the 50% limit. "
            "Leave that choice empty.",
            day=AMENDED,
        )
    if higher_cap_from and higher_cap_from < AMENDED:
        return msg("The 50% limit cannot apply before {day}. Give that day or a later one.", day=AMENDED)
    return None


def zone_party_fault(start: date | None, rules: str) -> Message | None:
    if start and is_amended_on(start, rules):
        return None
    return msg("A zone retailer trades over a private wire from {day} on (art. 4.1). Check the first day.", day=AMENDED)


def sells_to_distributor(sale: str, signed_on: date, rules: str) -> bool:
    """Surplus went to EVN, and still does under an earlier contract (art. 6.2, 6.3)."""
    return sale == Sale.SURPLUS_TO_EVN and is_amended_on(signed_on, rules)


def settle_wire(wire: Wire, inputs: MonthInputs, rules: Rules, rounding: Rounding) -> WireStatement | Hold:
    month = inputs.month
    detail = wire_detail(wire, inputs, rules, rounding)
    sold = detail.sold
    days = month.days_of(sold.active)
    vat_rate, reasons = vat_on_last_day(days, detail.rates, month)
    reasons += detail.faults
    if reasons or not vat_rate:
        return Hold(kind_of(wire.sale), wire.code, tuple(reasons), days)

    lines = tuple(line for line, _ in detail.lines)
    subtotal = sum(line.amount for line in lines)
    estimated = sold.estimated
    if detail.output:
        estimated = estimated | detail.output.estimated
    assumed = assumed_in([detail.rates.timelines[RateName.VAT_PERCENT]], sold.active)
    return WireStatement(
        kind=kind_of(wire.sale),
        code=wire.code,
        days=days,
        energy_wh=int(sold.wh.sum()),
        estimated_wh=sold.estimated_wh,
        lines=lines,
        vat_percent=vat_rate.value,
        vat=percent_of(subtotal, vat_rate.value),
        doubt=Doubt(estimated_intervals=int(estimated.sum()), assumed=assumed),
    )


def wire_detail(wire: Wire, inputs: MonthInputs, rules: Rules, rounding: Rounding) -> WireDetail:
    month = inputs.month
    site = as_site(wire)
    sold = metered(site, inputs, rounding)
    output = None
    if wire.output_meter:
        output = metered(replace(site, meters=(wire.output_meter,)), inputs, rounding)
    rates = site_rates(site, month, inputs.terms.rates, inputs.terms.hours)
    limited = ceiling_days(wire.sale, rules.name, wire.source, follows_amendment=inputs.terms.follows_amendment)
    ceilings = _Ceilings(wire, limited, month)

    faults = list(_reading_faults(wire, sold, output))
    if (ceilings.unknown & sold.active).any():
        faults.append(Finding(Fault.MISSING_CEILING, str(month.year)))
    if output and wire.surplus_price is None:
        faults.append(Finding(Fault.MISSING_SURPLUS_PRICE, str(month.year)))
    lines = list(_agreed_lines(wire, sold, rates.bands, ceilings, month))
    if output:
        lines += _surplus_lines(wire, sold, output, ceilings, month)
    return WireDetail(wire, sold, output, rates, lines, faults)


def as_site(wire: Wire | ZoneWire) -> Site:
    """For its readings, time bands and VAT, none of which depends on a purpose or a voltage."""
    return Site(
        code=wire.code,
        name="",
        distributor="",
        purpose=Purpose.MANUFACTURING,
        voltage_kv=Decimal(LOWEST_SITE_KV),
        meters=(wire.meter,),
        new_hours_from=wire.new_hours_from,
        days=wire.days,
    )


def _reading_faults(wire: Wire, sold: Metered, output: Metered | None) -> list[Finding]:
    if output is None:
        return sold.faults
    faults = sold.faults + output.faults
    if not output.faults and sold.wh.sum() > output.wh.sum():
        faults.append(Finding(Fault.SOLD_OVER_OUTPUT, wire.meter))
    return faults


def _surplus_lines(
    wire: Wire, sold: Metered, output: Metered, ceilings: _Ceilings, month: Month
) -> Iterator[tuple[WireLine, Mask]]:
    """The grid pays for a rooftop's surplus up to a percentage of its output."""
    if wire.surplus_price is None:
        return
    by_day = [wire.cap_percent_on(day) for day in month.dates]
    for percent in dict.fromkeys(by_day):
        for stretch in ceilings.stretches(wire.surplus_price, sold.active & _on_days(by_day, percent)):
            output_wh = int(output.wh[stretch.where].sum())
            surplus_wh = int(sold.wh[stretch.where].sum())
            most_wh = output_wh * percent // 100
            line = _line(stretch, min(surplus_wh, most_wh), month)
            yield replace(line, output_wh=output_wh, cap_percent=percent), stretch.where


def _agreed_lines(
    wire: Wire, sold: Metered, bands: Mapping[Band, Mask], ceilings: _Ceilings, month: Month
) -> Iterator[tuple[WireLine, Mask]]:
    for band, price in _prices_by_band(wire).items():
        where = sold.active if band is None else sold.active & bands[band]
        for stretch in ceilings.stretches(price, where):
            sold_wh = int(sold.wh[stretch.where].sum())
            yield replace(_line(stretch, sold_wh, month), band=band), stretch.where


def _on_days(by_day: Sequence[object], value: object) -> Mask:
    return np.repeat([one == value for one in by_day], INTERVALS_PER_DAY)


def _prices_by_band(wire: Wire) -> dict[Band | None, Decimal]:
    """A single price holds in all hours, and has no band."""
    if not wire.prices:
        return {}
    if len(wire.prices) == 1:
        return {None: wire.prices[0]}
    return dict(zip(Band, wire.prices, strict=True))


def _line(stretch: _Stretch, wh: int, month: Month) -> WireLine:
    return WireLine(
        days=month.days_of(stretch.where),
        energy_wh=wh,
        rate=stretch.rate,
        amount=amount_at(wh, stretch.rate),
        at_ceiling=stretch.at_ceiling,
    )
