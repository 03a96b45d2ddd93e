"""Private-wire bills and surplus statements (art. 6)."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from dppa.settlement.bills import vat_on_last_day
from dppa.settlement.exact import WH_PER_KWH, nearest, percent_of
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import metered
from dppa.settlement.parties import LOWEST_SITE_KV, Purpose, Sale, Site, Wire
from dppa.settlement.periods import Days, Mask
from dppa.settlement.rates import Band
from dppa.settlement.results import Doubt, Hold, Kind, WireLine, WireStatement
from dppa.settlement.rules import AMENDED, DRAFT_2025, Rounding, Rules
from dppa.settlement.site_rates import site_rates

# The percentage of a rooftop's output that EVN pays for. The later figure is from secondary sources.
SURPLUS_CAPS = ((Days(None, AMENDED), 20), (Days(AMENDED), 50))


def kind_of(sale: Sale) -> Kind:
    return Kind.WIRE if sale is Sale.SUPPLY else Kind.SURPLUS


def ceiling_days(sale: Sale, rules: str) -> Days | None:
    """When the price may not exceed the ceiling. That it was lifted for a customer's supply is unverified."""
    if sale is not Sale.SUPPLY:
        return Days()
    return None if rules == DRAFT_2025.name else Days(None, AMENDED)


def settle_wire(wire: Wire, inputs: MonthInputs, rules: Rules, rounding: Rounding) -> WireStatement | Hold:
    month, site = inputs.month, as_site(wire)
    sold = metered(site, inputs, rounding)
    output = metered(replace(site, meters=(wire.output_meter,)), inputs, rounding) if wire.output_meter else None
    rates, days = site_rates(site, month, inputs.terms.rates, inputs.terms.hours), month.days_of(sold.active)
    limited = ceiling_days(wire.sale, rules.name)
    vat_rate, reasons = vat_on_last_day(days, rates, month)
    reasons += sold.faults + (output.faults if output else [])
    if output and not output.faults and sold.wh.sum() > output.wh.sum():
        reasons.append(Finding(Fault.SOLD_OVER_OUTPUT, wire.meter))
    if limited and limited.overlap(days) and wire.ceiling is None:
        reasons.append(Finding(Fault.MISSING_CEILING, str(month.year)))
    if output and wire.surplus_price is None:
        reasons.append(Finding(Fault.MISSING_SURPLUS_PRICE, str(month.year)))
    if reasons or not vat_rate:
        return Hold(kind_of(wire.sale), wire.code, tuple(reasons))

    def priced(price: Decimal, where: Mask) -> Iterator[tuple[Decimal, bool, Mask]]:
        """Split only where the ceiling bites."""
        bites = limited and wire.ceiling is not None and price > wire.ceiling
        cut = where & month.mask(limited) if limited and bites else where & False
        for rate, at_ceiling, part in ((wire.ceiling, True, cut), (price, False, where & ~cut)):
            if part.any() and rate is not None:
                yield rate, at_ceiling, part

    lines = []
    if output and wire.surplus_price is not None:
        for period, percent in SURPLUS_CAPS:
            for rate, at_ceiling, part in priced(wire.surplus_price, sold.active & month.mask(period)):
                made = int(output.wh[part].sum())
                paid = min(int(sold.wh[part].sum()), made * percent // 100)
                line = _line(month.days_of(part), paid, rate, at_ceiling)
                lines.append(replace(line, output_wh=made, cap_percent=percent))
    bands: list[Band | None] = [*Band] if len(wire.prices) > 1 else [None] * len(wire.prices)
    for band, price in zip(bands, wire.prices, strict=True):
        for rate, at_ceiling, part in priced(price, sold.active & rates.bands[band] if band else sold.active):
            lines.append(replace(_line(month.days_of(part), int(sold.wh[part].sum()), rate, at_ceiling), band=band))
    estimated = sold.estimated | output.estimated if output else sold.estimated
    return WireStatement(
        kind=kind_of(wire.sale),
        code=wire.code,
        days=days,
        energy_wh=int(sold.wh.sum()),
        estimated_wh=sold.estimated_wh,
        lines=tuple(lines),
        vat_percent=vat_rate.value,
        vat=percent_of(sum(line.amount for line in lines), vat_rate.value),
        doubt=Doubt(estimated_intervals=int(estimated.sum())),
    )


def as_site(wire: Wire) -> Site:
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


def _line(days: Days, wh: int, rate: Decimal, at_ceiling: bool) -> WireLine:
    numerator, denominator = rate.as_integer_ratio()
    amount = nearest(wh * numerator, WH_PER_KWH * denominator)
    return WireLine(days=days, energy_wh=wh, rate=rate, amount=amount, at_ceiling=at_ceiling)
