"""Months, days and half-hours, on Vietnam's wall clock (UTC+7, no daylight saving). Ends are exclusive."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from operator import attrgetter
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dppa.language.messages import Message, msg

Mask = NDArray[np.bool_]

INTERVAL = timedelta(minutes=30)
INTERVALS_PER_DAY = 48
ONE_DAY = timedelta(days=1)
FIRST_YEAR, LAST_YEAR = 2000, 2099
BEGINNING = datetime.min
FOREVER = datetime.max


def midnight(day: date) -> datetime:
    return datetime.combine(day, time.min)


@dataclass(frozen=True)
class Days:
    """A run of whole days. None leaves that side open."""

    start: date | None = None
    end: date | None = None

    @classmethod
    def inclusive(cls, first: date | None, last: date | None) -> Self:
        return cls(first, last + ONE_DAY if last else None)

    @classmethod
    def of_year(cls, year: int) -> Self:
        return cls(date(year, 1, 1), date(year + 1, 1, 1))

    @property
    def last(self) -> date | None:
        return self.end - ONE_DAY if self.end else None

    def overlap(self, other: "Days") -> "Days | None":
        start = max(filter(None, (self.start, other.start)), default=None)
        end = min(filter(None, (self.end, other.end)), default=None)
        return None if start and end and start >= end else Days(start, end)

    def covers(self, month: "Month") -> bool:
        return (self.start is None or self.start <= month.first_day) and (self.end is None or month.end <= self.end)

    def __contains__(self, day: date) -> bool:
        return (self.start is None or self.start <= day) and (self.end is None or day < self.end)

    def describe(self) -> Message:
        if self.start and self.last:
            return msg("{first} to {last}", first=self.start, last=self.last)
        if self.start:
            return msg("from {first}", first=self.start)
        return msg("until {last}", last=self.last) if self.last else msg("all dates")


@dataclass(frozen=True)
class Span:
    """A run of half-hours. BEGINNING and FOREVER leave a side open."""

    start: datetime
    end: datetime

    @classmethod
    def of(cls, days: Days) -> Self:
        start = midnight(days.start) if days.start else BEGINNING
        end = midnight(days.end) if days.end else FOREVER
        return cls(start, end)

    @property
    def days(self) -> Days:
        """Every day that it touches."""
        first = None if self.start == BEGINNING else self.start.date()
        last = None if self.end == FOREVER else (self.end - timedelta.resolution).date()
        return Days.inclusive(first, last)

    def overlap(self, other: "Span") -> "Span | None":
        start = max(self.start, other.start)
        end = min(self.end, other.end)
        return Span(start, end) if start < end else None

    def without(self, holes: Iterable["Span"]) -> list["Span"]:
        rest = [self]
        for hole in holes:
            sides = (Span(BEGINNING, hole.start), Span(hole.end, FOREVER))
            parts = (span.overlap(side) for span in rest for side in sides)
            rest = [part for part in parts if part]
        return rest

    def __contains__(self, moment: datetime) -> bool:
        return self.start <= moment < self.end

    @property
    def intervals(self) -> int:
        return (self.end - self.start) // INTERVAL

    def describe(self) -> Message:
        if self == Span.of(self.days) and not (self.days.start and self.days.end):
            return self.days.describe()
        if self.end == FOREVER:
            return msg("from {first}", first=self.start)
        if self.start == BEGINNING:
            return msg("until {last}", last=self.end)
        if self.start.time() == self.end.time() == time.min:
            if self.end - self.start == ONE_DAY:
                return msg("all of {day}", day=self.start.date())
            return Days(self.start.date(), self.end.date()).describe()
        if self.end <= midnight(self.start.date()) + ONE_DAY:
            until = "24:00" if self.end.time() == time.min else f"{self.end:%H:%M}"
            return msg("{start}–{until}", start=self.start, until=until)
        return msg("{first} to {last}", first=self.start, last=self.end)


ALWAYS = Span(BEGINNING, FOREVER)


def joined(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one."""
    whole: list[Span] = []
    for span in sorted(spans, key=attrgetter("start")):
        if whole and span.start <= whole[-1].end:
            whole[-1] = Span(whole[-1].start, max(whole[-1].end, span.end))
        else:
            whole.append(span)
    return whole


@dataclass(frozen=True, order=True)
class Month:
    """A billing month. Its series have one element for each half-hour, the first at 00:00 on the 1st."""

    year: int
    number: int

    @classmethod
    def parse(cls, text: str) -> Self:
        found = re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])", text)
        if not found or not FIRST_YEAR <= int(found[1]) <= LAST_YEAR:
            raise ValueError(f"{text!r} is not a month. Write it as 2025-07.")
        return cls(int(found[1]), int(found[2]))

    @classmethod
    def parse_range(cls, text: str) -> "list[Month]":
        """One month, or every month of "2025-07..2025-09"."""
        first, *last = map(cls.parse, re.split(r"\.\.|:", text, maxsplit=1))
        if last and last[0] < first:
            raise ValueError(f"{text!r} ends before it starts. Write it as 2025-07..2025-09.")
        return first.through(last[0] if last else first)

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month)

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02}"

    def plus(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    def through(self, last: "Month") -> "list[Month]":
        return [self.plus(n) for n in range((last.year - self.year) * 12 + last.number - self.number + 1)]

    @cached_property
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @cached_property
    def end(self) -> date:
        return self.plus(1).first_day

    @cached_property
    def days(self) -> Days:
        return Days(self.first_day, self.end)

    @property
    def dates(self) -> list[date]:
        return [self.first_day + ONE_DAY * n for n in range(self.intervals // INTERVALS_PER_DAY)]

    @cached_property
    def intervals(self) -> int:
        return (self.end - self.first_day).days * INTERVALS_PER_DAY

    def start_of(self, interval: int) -> datetime:
        return midnight(self.first_day) + INTERVAL * int(interval)

    def between(self, start: date | None, end: date | None) -> slice:
        """The half-hours that start from one day or moment up to another."""
        first = 0 if start is None else self._index(start)
        stop = None if end is None else self._index(end)
        return slice(first, stop)

    def mask(self, period: Days | Span) -> Mask:
        covered = np.zeros(self.intervals, dtype=bool)
        covered[self.between(period.start, period.end)] = True
        return covered

    # Nearly every party's masks hold always or never. These two are shared, so no half-hour need be looked at.
    @cached_property
    def always(self) -> Mask:
        return _read_only(np.ones(self.intervals, dtype=bool))

    @cached_property
    def never(self) -> Mask:
        return _read_only(~self.always)

    def both(self, one: Mask, other: Mask) -> Mask:
        if one is self.never or other is self.always:
            return one
        if other is self.never or one is self.always:
            return other
        return one & other

    def without(self, one: Mask, other: Mask) -> Mask:
        return one if other is self.never else one & ~other

    def count(self, mask: Mask) -> int:
        if mask is self.never:
            return 0
        if mask is self.always:
            return self.intervals
        return int(np.count_nonzero(mask))

    def spans(self, mask: Mask) -> tuple[Span, ...]:
        return tuple(Span(self.start_of(start), self.start_of(end)) for start, end in runs(mask))

    def days_of(self, mask: Mask) -> Days:
        """From the first to the last day on which the mask holds."""
        if mask is self.always or (mask[0] and mask[-1]):
            return self.days
        first, last = np.flatnonzero(mask)[[0, -1]]
        return Days.inclusive(self.start_of(first).date(), self.start_of(last).date())

    def _index(self, moment: date) -> int:
        exact = moment if isinstance(moment, datetime) else midnight(moment)
        return max(0, -((midnight(self.first_day) - exact) // INTERVAL))


def _read_only(mask: Mask) -> Mask:
    mask.flags.writeable = False
    return mask


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The start and exclusive end of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
