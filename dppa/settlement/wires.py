"""Private-wire bills and surplus statements (art. 6)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple, Protocol, assert_never

from dppa.language.messages import Message, msg
from dppa.settlement.bills import vat_on_last_day
from dppa.settlement.exact import amount_at, percent_of
from dppa.settlement.findings import Fault, Finding
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered, metered
from dppa.settlement.parties import LOWEST_SITE_KV, Purpose, Sale, Site, Wire, WireSource
from dppa.settlement.periods import Days, Mask, Month
from dppa.settlement.rates import LEAST_LIKELY_PRICE, Band
from dppa.settlement.results import Doubt, Hold, Kind, WireLine, WireStatement
from dppa.settlement.rules import AMENDED, DRAFT_2025, Rounding, Rules
from dppa.settlement.site_rates import site_rates

# The percentage of a rooftop's output that EVN pays for. The later figure is from secondary sources.
SURPLUS_CAPS = ((Days(None, AMENDED), 20), (Days(AMENDED), 50))


class _Stretch(NamedTuple):
    """Half-hours that are paid at one rate."""

    where: Mask
    rate: Decimal
    at_ceiling: bool


@dataclass(frozen=True, eq=False)
class _Ceiling:
    """The highest price that may be paid, and the half-hours in which it applies."""

    price: Decimal | None
    applies: Mask

    def stretches(self, agreed: Decimal, where: Mask) -> list[_Stretch]:
        """Split only where the ceiling bites."""
        if self.price is None or agreed <= self.price:
            found = [_Stretch(where, agreed, at_ceiling=False)]
        else:
            found = [
                _Stretch(where & self.applies, self.price, at_ceiling=True),
                _Stretch(where & ~self.applies, agreed, at_ceiling=False),
            ]
        return [stretch for stretch in found if stretch.where.any()]


def kind_of(sale: Sale) -> Kind:
    match sale:
        case Sale.SUPPLY:
            return Kind.WIRE
        case Sale.SURPLUS_TO_EVN | Sale.SURPLUS_TO_ZONE:
            return Kind.SURPLUS
        case _:
            assert_never(sale)


def ceiling_days(sale: Sale, rules: str) -> Days | None:
    """When the price may not exceed the ceiling. That it was lifted for a customer's supply is unverified."""
    match sale:
        case Sale.SUPPLY:
            return None if rules == DRAFT_2025.name else Days(None, AMENDED)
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
                "The law sets the price of a rooftop's surplus to EVN. Give no price, and name the output meter."
            )
        return None
    if contract.output_meter_code:
        return msg("Only a rooftop's surplus to EVN needs an output meter. Leave it empty.")
    if contract.price is None or len(prices) == 2 or min(prices) < LEAST_LIKELY_PRICE:
        return msg("Give one price, or all three, in VND/kWh and with no thousands separator.")
    return None


def settle_wire(wire: Wire, inputs: MonthInputs, rules: Rules, rounding: Rounding) -> WireStatement | Hold:
    month = inputs.month
    site = as_site(wire)
    sold = metered(site, inputs, rounding)
    output = None
    if wire.output_meter:
        output = metered(replace(site, meters=(wire.output_meter,)), inputs, rounding)
    rates = site_rates(site, month, inputs.terms.rates, inputs.terms.hours)
    days = month.days_of(sold.active)
    limited = ceiling_days(wire.sale, rules.name)

    vat_rate, reasons = vat_on_last_day(days, rates, month)
    reasons += _reading_faults(wire, sold, output)
    if limited and limited.overlap(days) and wire.ceiling is None:
        reasons.append(Finding(Fault.MISSING_CEILING, str(month.year)))
    if output and wire.surplus_price is None:
        reasons.append(Finding(Fault.MISSING_SURPLUS_PRICE, str(month.year)))
    if reasons or not vat_rate:
        return Hold(kind_of(wire.sale), wire.code, tuple(reasons), days)

    ceiling = _Ceiling(wire.ceiling, month.mask(limited) if limited else month.never)
    lines: list[WireLine] = []
    if output and wire.surplus_price is not None:
        lines += _surplus_lines(wire.surplus_price, sold, output, ceiling, month)
    lines += _agreed_lines(wire, sold, rates.bands, ceiling, month)
    subtotal = sum(line.amount for line in lines)
    estimated = sold.estimated
    if output:
        estimated = estimated | output.estimated
    return WireStatement(
        kind=kind_of(wire.sale),
        code=wire.code,
        days=days,
        energy_wh=int(sold.wh.sum()),
        estimated_wh=sold.estimated_wh,
        lines=tuple(lines),
        vat_percent=vat_rate.value,
        vat=percent_of(subtotal, vat_rate.value),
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


def _reading_faults(wire: Wire, sold: Metered, output: Metered | None) -> list[Finding]:
    if output is None:
        return sold.faults
    faults = sold.faults + output.faults
    if not output.faults and sold.wh.sum() > output.wh.sum():
        faults.append(Finding(Fault.SOLD_OVER_OUTPUT, wire.meter))
    return faults


def _surplus_lines(
    price: Decimal, sold: Metered, output: Metered, ceiling: _Ceiling, month: Month
) -> Iterator[WireLine]:
    """EVN pays for a rooftop's surplus up to a percentage of its output."""
    for period, percent in SURPLUS_CAPS:
        for stretch in ceiling.stretches(price, sold.active & month.mask(period)):
            output_wh = int(output.wh[stretch.where].sum())
            surplus_wh = int(sold.wh[stretch.where].sum())
            most_wh = output_wh * percent // 100
            line = _line(stretch, min(surplus_wh, most_wh), month)
            yield replace(line, output_wh=output_wh, cap_percent=percent)


def _agreed_lines(
    wire: Wire, sold: Metered, bands: Mapping[Band, Mask], ceiling: _Ceiling, month: Month
) -> Iterator[WireLine]:
    for band, price in _prices_by_band(wire).items():
        where = sold.active if band is None else sold.active & bands[band]
        for stretch in ceiling.stretches(price, where):
            sold_wh = int(sold.wh[stretch.where].sum())
            yield replace(_line(stretch, sold_wh, month), band=band)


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
