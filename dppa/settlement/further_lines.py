"""The two lines that appear only where their input is given: the register difference and reactive power."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import isqrt

import numpy as np

from dppa.settlement.exact import WH_PER_KWH, nearest, percent_of, unscaled
from dppa.settlement.findings import Fault, Finding, found
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.metered import Metered
from dppa.settlement.parties import Site
from dppa.settlement.rates import RETAIL_RATES
from dppa.settlement.results import Component, Line
from dppa.settlement.rules import Rounding
from dppa.settlement.site_rates import SiteRates

# In hundredths (Decree 18/2025, art. 5).
FREE_POWER_FACTOR, LOWEST_POWER_FACTOR = 90, 60
HIGHEST_PERCENT = Decimal("52.54")


def further_lines(
    site: Site, load: Metered, lines: Sequence[Line], *, rates: SiteRates, inputs: MonthInputs, rounding: Rounding
) -> list[Line | Finding]:
    """The lines, or what is missing for them."""
    further = list(_register_lines(site, load, rates, inputs, rounding))
    base = sum(line.amount for line in (*lines, *further) if isinstance(line, Line))
    return [*further, *_reactive_line(site, load, base, inputs, rounding)]


def power_factor(active: int, reactive: int) -> int:
    """cos φ = Ap / √(Ap² + Aq²), to the nearest hundredth, without taking an inexact root."""
    return (isqrt((200 * active) ** 2 // (active**2 + reactive**2)) + 1) // 2


def reactive_percent(hundredths: int) -> Decimal:
    if hundredths < LOWEST_POWER_FACTOR:
        return HIGHEST_PERCENT
    return unscaled(nearest(max(FREE_POWER_FACTOR - hundredths, 0) * 100 * 100, hundredths), 2)


def _register_lines(
    site: Site, load: Metered, rates: SiteRates, inputs: MonthInputs, rounding: Rounding
) -> Iterator[Line | Finding]:
    """Art. 16.5, for the meters that have a register: by band, at the retail price of the last day billed."""
    meters = [meter for meter in site.meters if meter in inputs.registers]
    last = int(np.flatnonzero(load.active)[-1])
    for band, name in RETAIL_RATES.items() if meters else ():
        intervals = rates.bands[band] & load.active
        energy = sum(
            rounding.total(inputs.registers[meter][band])
            - int(rounding.reading(inputs.reading(meter))[intervals].sum())
            for meter in meters
        )
        rate = rates.timelines[name].at(last)
        if rate is None:
            yield from found(Fault.MISSING_RATE, name.value, inputs.month, rates.timelines[name].missing & load.active)
            continue
        numerator, denominator = rate.value.as_integer_ratio()
        yield Line(
            component=Component.REGISTER,
            band=band,
            energy_wh=energy,
            rate=rate.value,
            amount=nearest(energy * numerator, WH_PER_KWH * denominator),
            sources=(rate.source,),
        )


def _reactive_line(
    site: Site, load: Metered, base: int, inputs: MonthInputs, rounding: Rounding
) -> Iterator[Line | Finding]:
    """With no reactive reading at all there is no line. With some, a gap holds the bill, as it is not zero."""
    series = {meter: inputs.reactive.get(meter, inputs.nothing) for meter in site.meters}
    if not site.buys_reactive or not any((values.present & load.active).any() for values in series.values()):
        return
    for meter, values in series.items():
        yield from found(Fault.MISSING_REACTIVE, meter, inputs.month, (values.missing | values.negative) & load.active)
    active = int(load.wh.sum())
    reactive = sum(int(rounding.reading(values)[load.active].sum()) for values in series.values())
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
