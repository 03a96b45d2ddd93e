"""The lines that a bill can have: one for each component and distinct unit rate."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from dppa.settlement.periods import Mask
from dppa.settlement.rates import RETAIL_RATES, Band, RateName, Source
from dppa.settlement.results import Component
from dppa.settlement.rules import Rules
from dppa.settlement.site_rates import SiteRates


@dataclass(frozen=True)
class LineItem:
    """For C_DN, `rate` is K_PP, which multiplies each half-hour's CFMP."""

    component: Component
    rate: Decimal
    band: Band | None = None


@dataclass(eq=False)
class Usage:
    """The half-hours priced by one item, and where its rate comes from."""

    intervals: Mask
    sources: tuple[Source, ...]


def line_items(rates: SiteRates, rules: Rules) -> dict[LineItem, Usage]:
    items: dict[LineItem, Usage] = {}
    for item, intervals, sources in _pieces(rates, rules):
        if item in items:
            intervals = intervals | items[item].intervals
            sources = items[item].sources + sources
        if intervals.any():
            items[item] = Usage(intervals, tuple(dict.fromkeys(sources)))
    return items


def _pieces(rates: SiteRates, rules: Rules) -> Iterator[tuple[LineItem, Mask, tuple[Source, ...]]]:
    losses = rates.losses.pieces()
    for kpp, intervals in losses:
        yield LineItem(Component.C_DN, kpp.value), intervals, (kpp.source,)
    for component, name in ((Component.C_DPPA, RateName.SERVICE), (Component.C_CL, RateName.OFFSET)):
        for rate, intervals in rates.timelines[name].pieces():
            if rules.charges_carry_losses:
                for kpp, during in losses:
                    yield LineItem(component, rate.value * kpp.value), intervals & during, (rate.source,)
            else:
                yield LineItem(component, rate.value), intervals, (rate.source,)
    for band, name in RETAIL_RATES.items():
        for rate, intervals in rates.timelines[name].pieces():
            yield LineItem(Component.C_BL, rate.value, band), intervals & rates.bands[band], (rate.source,)
