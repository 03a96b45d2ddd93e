"""The rate and the time band in force in each half-hour of a site's month."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dppa.settlement.exact import FACTOR_PLACES, FACTOR_UNIT, Integers, scaled
from dppa.settlement.parties import Site
from dppa.settlement.periods import INTERVALS_PER_DAY, Mask, Month
from dppa.settlement.rates import Band, Rate, RateName, TimeBands, loss_factor_name

SUNDAY = 6


@dataclass(frozen=True, eq=False)
class Timeline:
    """One rate through the month: `winner` indexes `rates`, and is -1 where none is in force."""

    name: RateName
    rates: Sequence[Rate]
    winner: NDArray[np.intp]

    @property
    def missing(self) -> Mask:
        return self.winner < 0

    @cached_property
    def has_assumed(self) -> bool:
        return any(rate.is_assumed for rate, _ in self.pieces())

    def pieces(self) -> list[tuple[Rate, Mask]]:
        """Each rate that is ever in force, with its half-hours, earliest first."""
        return [(self.rates[n], self.winner == n) for n in dict.fromkeys(self.winner.tolist()) if n >= 0]

    def at(self, interval: int) -> Rate | None:
        return self.rates[self.winner[interval]] if self.winner[interval] >= 0 else None


@dataclass(frozen=True, eq=False)
class SiteRates:
    timelines: dict[RateName, Timeline]
    losses: Timeline
    bands: dict[Band, Mask]

    @cached_property
    def kpp(self) -> Integers:
        """Scaled K_PP, and 1 where it is missing: a site that needs it there is held."""
        factors = [scaled(rate.value, FACTOR_PLACES) for rate in self.losses.rates]
        return np.array([*factors, FACTOR_UNIT], dtype=np.int64)[self.losses.winner]


def site_rates(site: Site, month: Month, rates: Sequence[Rate], hours: Sequence[TimeBands]) -> SiteRates:
    """Among rates of equal precedence, the later in `rates` wins."""
    applicable = sorted((rate for rate in rates if rate.applies_to(site)), key=lambda rate: rate.precedence)
    timelines = {name: _timeline(name, month, applicable) for name in RateName}
    return SiteRates(timelines, timelines[loss_factor_name(site)], _bands(site, month, hours))


def rates_of_rows(rows: Sequence[Site], month: Month, rates: Sequence[Rate], hours: Sequence[TimeBands]) -> SiteRates:
    """For some rows of one site: each half-hour has the rates and the band of the row in force then."""
    whole = site_rates(rows[-1], month, rates, hours)
    for row in rows[:-1]:
        own = site_rates(row, month, rates, hours)
        where = row.active(month)
        whole = SiteRates(
            timelines={name: _spliced(whole.timelines[name], own.timelines[name], where) for name in RateName},
            losses=_spliced(whole.losses, own.losses, where),
            bands={band: np.where(where, own.bands[band], whole.bands[band]) for band in Band},
        )
    return whole


def _spliced(base: Timeline, other: Timeline, where: Mask) -> Timeline:
    renumbered = np.where(other.missing, -1, other.winner + len(base.rates))
    # The two loss factors have different names, and a hold must name the one that is missing.
    name = other.name if (other.missing & where).any() else base.name
    return Timeline(name, [*base.rates, *other.rates], np.where(where, renumbered, base.winner))


def group_by_rates(sites: Sequence[Site], rates: Sequence[Rate]) -> list[list[Site]]:
    """Sites whose rates and bands are the same throughout, and so can be priced together."""
    with_own_rates = {rate.site for rate in rates}
    groups: dict[tuple[str | Decimal | None, ...], list[Site]] = {}
    for site in sites:
        own = site.code if site.code in with_own_rates else None
        key = (own, site.purpose, site.voltage_kv, site.zone_mva, str(site.new_hours_from))
        groups.setdefault(key, []).append(site)
    return list(groups.values())


def _timeline(name: RateName, month: Month, rates: Sequence[Rate]) -> Timeline:
    named = [rate for rate in rates if rate.name is name]
    winner = np.full(month.intervals, -1, dtype=np.intp)
    for index, rate in enumerate(named):
        winner[month.between(rate.days.start, rate.days.end)] = index
    return Timeline(name, named, winner)


def _bands(site: Site, month: Month, hours: Sequence[TimeBands]) -> dict[Band, Mask]:
    working = np.repeat([day.weekday() != SUNDAY for day in month.dates], INTERVALS_PER_DAY)
    peak, offpeak = np.zeros((2, month.intervals), dtype=bool)
    for bands in hours:
        start = bands.start
        if bands.site_may_set_start and site.new_hours_from:
            start = site.new_hours_from
        onward = month.between(start, None)
        peak[onward] = (_daily(bands.peak, month) & working)[onward]
        offpeak[onward] = _daily(bands.offpeak, month)[onward]
    return {Band.NORMAL: ~(peak | offpeak), Band.OFFPEAK: offpeak, Band.PEAK: peak}


def _daily(windows: Sequence[tuple[time, time]], month: Month) -> Mask:
    slots = np.arange(month.intervals) % INTERVALS_PER_DAY
    covered = np.zeros(month.intervals, dtype=bool)
    for window in windows:
        first, end = (moment.hour * 2 + moment.minute // 30 for moment in window)
        covered |= (slots - first) % INTERVALS_PER_DAY < (end - first) % INTERVALS_PER_DAY
    return covered
