"""The two lines that appear only where their input is given: the register difference and reactive power."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from math import isqrt

import numpy as np

from dppa.settlement.exact import amount_at, percent_of, rounded, unscaled
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.history import active_in, mask_of, meter_masks
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.meter_notes import Noted
from dppa.settlement.metered import Metered
from dppa.settlement.parties import Site
from dppa.settlement.periods import Mask, Span
from dppa.settlement.rates import RETAIL_RATES
from dppa.settlement.results import Component, Line
from dppa.settlement.rules import Rounding
from dppa.settlement.site_rates import SiteRates

# In hundredths (Decree 18/2025, art. 5).
FREE_POWER_FACTOR = 90
LOWEST_POWER_FACTOR = 60
HIGHEST_PERCENT = Decimal("52.54")


def further_lines(
    site: Site,
    load: Metered,
    lines: Sequence[Line],
    *,
    rates: SiteRates,
    inputs: MonthInputs,
    rounding: Rounding,
    exempt: int = 0,
) -> list[Line | Finding]:
    """The lines, or what is missing for them. `exempt` is the part of `lines` that bears no reactive charge."""
    rows = [row for row in load.rows if isinstance(row, Site)] or [site]
    further = list(_register_lines(rows, load, rates, inputs, rounding))
    base = sum(line.amount for line in (*lines, *further) if isinstance(line, Line)) - exempt
    buying = [row for row in rows if row.buys_reactive]
    return [*further, *_reactive_line(buying, load, base, inputs, rounding)]


def power_factor(active: int, reactive: int) -> int:
    """cos φ = Ap / √(Ap² + Aq²), to the nearest hundredth, without taking an inexact root."""
    apparent_squared = active**2 + reactive**2
    half_hundredths = isqrt((200 * active) ** 2 // apparent_squared)
    return (half_hundredths + 1) // 2


def reactive_percent(hundredths: int) -> Decimal:
    """k = (0.9 / cos φ − 1) × 100, to the nearest 0.01."""
    if hundredths < LOWEST_POWER_FACTOR:
        return HIGHEST_PERCENT
    shortfall = max(FREE_POWER_FACTOR - hundredths, 0)
    return rounded(Fraction(shortfall, hundredths) * 100, 2)


def _register_lines(
    rows: Sequence[Site], load: Metered, rates: SiteRates, inputs: MonthInputs, rounding: Rounding
) -> Iterator[Line | Finding]:
    """Art. 16.5, for the meters that have a register: by band, at the retail price of the last day billed."""
    covered = dict(_covered_by_registers(rows, inputs))
    if not covered:
        return
    for meter, where in covered.items():
        yield from found(Fault.MISSING_READING, meter, inputs.month, _unread_before(meter, where, load, inputs))
    last = int(np.flatnonzero(load.active)[-1])
    for band, name in RETAIL_RATES.items():
        difference_wh = 0
        for meter, where in covered.items():
            register_wh = rounding.total(inputs.registers[meter][band])
            readings = rounding.reading(inputs.reading(meter))
            difference_wh += register_wh - int(readings[rates.bands[band] & where].sum())
        rate = rates.timelines[name].at(last)
        if rate is None:
            yield from found(Fault.MISSING_RATE, name.value, inputs.month, rates.timelines[name].missing & load.active)
            continue
        yield Line(
            component=Component.REGISTER,
            band=band,
            energy_wh=difference_wh,
            rate=rate.value,
            amount=amount_at(difference_wh, rate.value),
            sources=(rate.source,),
        )


def _covered_by_registers(rows: Sequence[Site], inputs: MonthInputs) -> Iterator[tuple[str, Mask]]:
    """A register is for its meter's whole month. Where the meter changes hands, the last bill alone takes it."""
    month = inputs.month
    whole_month = Span.of(month.days)
    for meter, counts in meter_masks(rows, month).items():
        if meter not in inputs.registers:
            continue
        own = month.spans(counts)
        handovers = [note.span for note in inputs.notes_of(Noted.HANDOVER, meter)]
        within = [span for span in handovers if span.start > whole_month.start and span.end < whole_month.end]
        if not within:
            yield meter, _with_idle_time(meter, counts, inputs)
        elif all(span.end < own[-1].end for span in within):
            yield meter, _with_idle_time(meter, month.mask(Span(whole_month.start, own[-1].end)), inputs)


def _with_idle_time(meter: str, billed: Mask, inputs: MonthInputs) -> Mask:
    """A meter may run on after its supply ends. The nearer total tells whether the register was read then."""
    whole = billed | _idle(meter, inputs)
    readings = inputs.reading(meter).filled()
    register = sum(inputs.registers[meter].values())
    return min(billed, whole, key=lambda where: abs(register - int(readings[where].sum())))


def _idle(meter: str, inputs: MonthInputs) -> Mask:
    notes = [note for note in inputs.terms.meter_notes if note.noted is Noted.IDLE and note.meter == meter]
    return mask_of([note.span for note in notes], inputs.month)


def _unread_before(meter: str, covered: Mask, load: Metered, inputs: MonthInputs) -> Mask:
    """A gap in the days of the meter's earlier bills, whose energy the register would move to this one."""
    handovers = [note.span for note in inputs.notes_of(Noted.HANDOVER, meter)]
    if not handovers:
        return inputs.month.never
    on_earlier_bills = covered & ~load.active & ~_idle(meter, inputs)
    return inputs.reading(meter).missing & on_earlier_bills


def _reactive_line(
    buying: Sequence[Site], load: Metered, base: int, inputs: MonthInputs, rounding: Rounding
) -> Iterator[Line | Finding]:
    """With no reactive reading at all there is no line. With some, a gap holds the bill, as it is not zero."""
    month = inputs.month
    counted = meter_masks(buying, month)
    series = {meter: inputs.reactive.get(meter, inputs.nothing) for meter in counted}
    if not any((series[meter].present & where).any() for meter, where in counted.items()):
        return
    reactive = 0
    for meter, where in counted.items():
        unusable = series[meter].missing | series[meter].negative
        yield from found(Fault.MISSING_REACTIVE, meter, month, unusable & where)
        reactive += int(rounding.reading(series[meter])[where].sum())
    active = int(load.wh[active_in(buying, month)].sum())
    if active:
        factor = power_factor(active, reactive)
        percent = reactive_percent(factor)
        yield Line(
            component=Component.REACTIVE,
            energy_wh=0,
            rate=None,
            amount=percent_of(base, percent),
            power_factor=unscaled(factor, 2),
            percent=percent,
        )
