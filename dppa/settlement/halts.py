"""A suspended market. Since Decree 243, contracts go on at an earlier week's prices (art. 27.2)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from dppa.language.messages import Message, msg
from dppa.settlement.parties import MARKET, Suspension
from dppa.settlement.periods import BEGINNING, INTERVAL, Days, Mask, Month, Span, joined, runs
from dppa.settlement.prices import PRICE_CHANNELS, SpotPrices
from dppa.settlement.rules import AMENDED
from dppa.settlement.series import Series

WEEK = timedelta(weeks=1)
PricesOf = Callable[[Month], SpotPrices]


@dataclass(frozen=True)
class Loan:
    """Half-hours that take the prices of so many weeks earlier."""

    span: Span
    weeks: int

    @property
    def lender(self) -> Span:
        return Span(self.span.start - WEEK * self.weeks, self.span.end - WEEK * self.weeks)

    def describe(self) -> Message:
        return msg("{when} takes the prices of {earlier}", when=self.span.describe(), earlier=self.lender.describe())


class Halts:
    """One month's half-hours in which the market is suspended and trade goes on."""

    def __init__(self, month: Month, suspensions: Iterable[Suspension]) -> None:
        self.month = month
        of_market = [suspension for suspension in suspensions if suspension.party == MARKET]
        self.where = borrowing(month, of_market)
        # By half-hour. A suspension with no first day has no week to lend, and so no price.
        self._lenders: dict[int, datetime] = {}
        closed = joined(suspension.span for suspension in of_market)
        for interval in np.flatnonzero(self.where).tolist():
            lender = _last_open(month.start_of(interval), closed)
            if lender:
                self._lenders[interval] = lender

    def lender_of(self, interval: int) -> datetime | None:
        return self._lenders.get(interval)

    @property
    def lending_months(self) -> set[Month]:
        return {Month.of(moment) for moment in self._lenders.values()}

    def loans(self, within: Mask) -> tuple[Loan, ...]:
        if not self._lenders:
            return ()
        weeks = np.zeros(self.month.intervals, dtype=np.int64)
        for interval, lender in self._lenders.items():
            weeks[interval] = (self.month.start_of(interval) - lender) // WEEK
        loans = []
        for count in set(weeks.tolist()) - {0}:
            for first, end in runs(within & (weeks == count)):
                loans.append(Loan(Span(self.month.start_of(first), self.month.start_of(end)), count))
        return tuple(sorted(loans, key=lambda loan: loan.span.start))

    def lending_spans(self, within: Mask) -> tuple[Span, ...]:
        return tuple(joined(loan.lender for loan in self.loans(within)))

    def without_lender(self, within: Mask) -> Mask:
        rest = within.copy()
        rest[list(self._lenders)] = False
        return rest

    def prices(self, own: SpotPrices, prices_of: PricesOf) -> SpotPrices:
        """The month's own, with each borrowed price and its flags in place of whatever was given for that half-hour."""
        if not self.where.any():
            return own
        lent = {month: own if month == self.month else prices_of(month) for month in self.lending_months}
        channels = {name: own.channels[name].only(~self.where) for name in PRICE_CHANNELS}
        for interval, lender in self._lenders.items():
            month = Month.of(lender)
            place = (lender - month.start_of(0)) // INTERVAL
            for name, series in lent[month].channels.items():
                _copy(series, place, channels[name], interval)
        return SpotPrices.of(channels, self.month)


def borrowing(month: Month, suspensions: Iterable[Suspension]) -> Mask:
    """Where these suspend their party, since Decree 243, and none terminates it."""
    suspended = month.never
    terminated = month.never
    for suspension in suspensions:
        if suspension.terminated:
            terminated = terminated | month.mask(suspension.span)
        else:
            suspended = suspended | month.mask(suspension.span)
    return suspended & ~terminated & month.mask(Days(AMENDED))


def _last_open(moment: datetime, closed: Sequence[Span]) -> datetime | None:
    """The same half-hour of the latest week in which the market ran. `closed` is in order of time."""
    for span in reversed(closed):
        if moment in span:
            if span.start - BEGINNING < WEEK:
                return None
            moment -= WEEK * ((moment - span.start) // WEEK + 1)
    return moment


def _copy(source: Series, place: int, target: Series, interval: int) -> None:
    target.values[interval] = source.values[place]
    target.flags[interval] = source.flags[place]
