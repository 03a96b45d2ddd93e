"""Rates that users enter, on top of the published ones."""

from collections.abc import Iterable, Sequence

import numpy as np

from dppa.market.models import EnteredRate
from dppa.market.published import published_rates
from dppa.settlement.periods import Days, Month
from dppa.settlement.rates import Rate, RateName
from dppa.versions.models import Version


def rates_for(month: Month, version: int) -> tuple[Rate, ...]:
    entered = (row.rate for row in EnteredRate.objects.in_force(version))
    return tuple(rate for rate in (*published_rates(), *entered) if rate.days.overlap(month.days))


def unpublished(rates: Sequence[Rate], month: Month) -> list[tuple[RateName, Days]]:
    """Each rate that has no general value on some days of the month, with those days."""
    lacking = []
    for name in RateName:
        covered = np.zeros(month.intervals, dtype=bool)
        for rate in rates:
            if rate.name is name and rate.site is None:
                covered |= month.mask(rate.days)
        lacking += [(name, Days(span.start.date(), span.end.date())) for span in month.spans(~covered)]
    return lacking


def new_rates(rates: Iterable[Rate], stored: Sequence[Rate]) -> list[Rate]:
    """Those that are not stored, or that a later entry has overridden since."""

    def stands(rate: Rate) -> bool:
        rivals = [s for s in stored if (s.name, s.site) == (rate.name, rate.site) and s.days.overlap(rate.days)]
        rivals = [s for s in rivals if None in (s.site_class, rate.site_class) or s.site_class == rate.site_class]
        return rivals[-1:] == [rate]

    return [rate for rate in rates if not stands(rate)]


def stored_rates(version: int) -> list[Rate]:
    return [row.rate for row in EnteredRate.objects.in_force(version)]


def store_rates(rates: Iterable[Rate], version: Version) -> None:
    EnteredRate.objects.bulk_create(
        EnteredRate(
            version=version,
            name=rate.name,
            value=rate.value,
            start=rate.days.start,
            end=rate.days.end,
            site=rate.site or "",
            site_class=rate.site_class.key if rate.site_class else "",
            document=rate.source.document,
            provisional=rate.source.provisional,
        )
        for rate in rates
    )
