"""One cell's date and time, as Vietnamese users, other systems and Excel write them."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from dppa.settlement.periods import FIRST_YEAR, LAST_YEAR
from dppa.sheets.grid import Cell
from dppa.sheets.options import STEPS
from dppa.sheets.text import unaccented

DAY_MINUTES = 24 * 60
VIETNAM_OFFSET = 7 * 60
EXCEL_EPOCH = datetime(1899, 12, 30)
EXCEL_SERIALS = range(36526, 73051)  # the years 2000 to 2099
DRIFT_SECONDS = 15  # Times built by adding 1/48 drift off the grid, and a meter is read a moment late.

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(\d{1,2}) ?(?::(?=\d)|h|gio|g)(?: ?(\d{2})(?:p|phut|')?)?(?::(\d{2})(?:[.,]\d+)?)? ?([ap]\.?m\.?|sa|ch)?"
_TIME = re.compile(rf"(?<![\d:]){_CLOCK}(?![\d:])")
_RANGE_END = re.compile(rf" ?(?:-|–|~|->|den|to) ?{_CLOCK}(?![\d:])")
_OFFSET = re.compile(r" ?\(?(?:(?:utc|gmt)? ?([-+])(\d{1,2}):?(\d{2})?(?![\d/.-])|(z|utc|gmt)\b|ict\b)\)?")
_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])(?: ?([-+]) ?(\d{1,2})(?::?(\d\d)|[.,](\d\d?))?(?![\d/-]))?")
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|thu (?:hai|ba|tu|nam|sau|bay|\d)|chu nhat),")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})|(20\d{2})(\d{2})(\d{2})")
_YEAR_LAST = re.compile(r"(\d{1,2}) ?[-/.] ?(\d{1,2}) ?[-/.] ?(\d{4}|\d{2})")
_SPACED = re.compile(r"(\d{1,2}) (\d{1,2}) (\d{4}|\d{2})")
_BETWEEN_MOMENTS = re.compile(
    r" (?:-|/|to|den|until) |[~→–—]|->|(?<=[0-9z])/(?=\d{4}-)|(?<=:\d\d)-(?=\d+[-/.]\d+[-/.])"
)
_IN_WORDS = re.compile(r"(?:ngay )?(\d{1,2})[- ](?:thang|thg|th) ?(\d{1,2})[-, ]+(?:nam )?(\d{4}|\d{2})")
_DAY_MONTH = re.compile(r"(\d{1,2})(?:st|nd|rd|th)?[-/ ]?([a-z]{3})[a-z]*[-/., ]*(\d{4}|\d{2})")
_MONTH_DAY = re.compile(r"([a-z]{3})[a-z]*\.? (\d{1,2})(?:st|nd|rd|th)?,? (\d{4})")
_COMPACT = re.compile(r"(20\d{6})[t ]?(\d{2})(\d{2})(\d{2})?(z|[-+]\d{2,4})?")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")


@dataclass(frozen=True)
class Stamp:
    """Where the day and month could be either way round, `month_first` holds the other reading."""

    day_first: date | None = None
    month_first: date | None = None
    minute: int | None = None  # of the day, up to 24:00
    length: int | None = None  # in minutes, where the cell names both ends
    offset: int | None = None  # from UTC, in minutes
    native: bool = False  # a date cell of Excel's, not text
    year_first: date | None = None  # where a year of two digits could be at either end
    or_offset: int | None = None  # where what was taken for its end could be an offset, as in 06:00-07:00

    @property
    def has_date(self) -> bool:
        return bool(self.day_first or self.month_first)

    def day(self, order: str) -> date | None:
        if order == "ymd" and (self.year_first or self.day_first != self.month_first):
            return self.year_first
        return self.month_first if order == "mdy" else self.day_first


def parse_stamp(cell: Cell) -> Stamp | None:
    """None where the cell is not a date, a time, or both."""
    if isinstance(cell, str):
        return _from_text(unaccented(cell))
    if isinstance(cell, datetime):
        return _from_moment(cell)
    if isinstance(cell, date):
        return Stamp(cell, cell, native=True) if FIRST_YEAR <= cell.year <= LAST_YEAR else None
    if isinstance(cell, time):
        return _from_seconds(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, timedelta):
        return _from_seconds(cell.total_seconds())
    if isinstance(cell, Decimal) and int(cell) in EXCEL_SERIALS:
        moment = EXCEL_EPOCH + timedelta(seconds=int(cell * 86400))
        return parse_stamp(moment.date() if cell == int(cell) else moment)
    return None


def zone_in(text: str) -> int | None:
    """The offset that a heading or a title states, as in "Time (UTC)" or "GMT+08:00"."""
    found = _UTC.search(text.lower().replace("−", "-").replace("–", "-"))
    if not found:
        return None
    minutes = int(found[3] or 0) or int(Decimal(f"0.{found[4] or 0}") * 60)
    return (int(found[2] or 0) * 60 + minutes) * (-1 if found[1] == "-" else 1)


def fraction_of_day(number: Decimal) -> Stamp | None:
    """A time whose cell has lost its format."""
    return _from_seconds(float(number * 86400))


def _from_seconds(seconds: float) -> Stamp | None:
    minute = round(seconds / 60)
    on_the_minute = abs(seconds - minute * 60) <= DRIFT_SECONDS
    return Stamp(minute=minute) if on_the_minute and 0 <= minute <= DAY_MINUTES else None


def _from_moment(moment: datetime) -> Stamp | None:
    clock = parse_stamp(moment.time())
    if not clock or clock.minute is None or not FIRST_YEAR <= moment.year <= LAST_YEAR:
        return None
    days, minute = divmod(clock.minute, DAY_MINUTES)
    day = moment.date() + timedelta(days=days)
    return Stamp(day, day, minute, native=True)


@lru_cache(maxsize=1 << 15)  # A column is read several times over, to find what it holds.
def _from_text(text: str) -> Stamp | None:
    if _SERIAL.fullmatch(text):
        return parse_stamp(Decimal(text.replace(",", ".")))
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]} {compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5] or ''}"
    if both := _from_both_ends(text):
        return both
    clock = _TIME.search(text)
    if not clock:
        return _date(text)
    minute, rest = _minute(clock), text[clock.end() :]
    if minute is None:
        return None
    before = text[: clock.start()]
    length = offset = or_offset = None
    until = None if before.endswith("t") else _RANGE_END.match(rest)
    if until and (end := _minute(until)) is not None:
        span = (end - minute + (end % 5 == 4)) % DAY_MINUTES  # 00:00-00:29 is a half-hour too.
        if span in STEPS:
            or_offset = -end if before and re.fullmatch(r"-\d\d:\d\d", rest) else None
            length, rest = span, rest[until.end() :]
        elif not before:  # A time with no date has no offset either.
            return None
    if zone := _OFFSET.match(rest):
        offset, rest = _offset(zone), rest[zone.end() :]
    remainder = f"{before.removesuffix('t')} {rest}".strip(" ,-_")
    dated = _date(remainder) if remainder else Stamp()
    return dated and replace(dated, minute=minute, length=length, offset=offset, or_offset=or_offset)


def _from_both_ends(text: str) -> Stamp | None:
    """Each with its date."""
    ends = _BETWEEN_MOMENTS.split(text.removeprefix("tu ").removeprefix("from "))
    if len(ends) != 2:
        return None
    start, end = (_from_text(one.strip()) for one in ends)
    if not (start and end and start.has_date and end.has_date) or start.minute is None or end.minute is None:
        return None
    for order in ("dmy", "mdy", "ymd"):
        first, last = start.day(order), end.day(order)
        if first and last:
            length = (last - first).days * DAY_MINUTES + end.minute + (end.minute % 5 == 4) - start.minute
            if length in STEPS:
                return replace(start, length=length, offset=end.offset if start.offset is None else start.offset)
    return None


def _minute(clock: re.Match[str]) -> int | None:
    hour, minute, second, half = int(clock[1]), int(clock[2] or 0), int(clock[3] or 0), clock[4]
    if minute > 59 or second > 59:
        return None
    if half and hour <= 12:
        hour = hour % 12 + (12 if half[0] in "pc" else 0)
    stamp = _from_seconds(hour * 3600 + minute * 60 + second)
    return stamp.minute if stamp else None


def _offset(zone: re.Match[str]) -> int:
    if zone[1]:
        return (int(zone[2]) * 60 + int(zone[3] or 0)) * (-1 if zone[1] == "-" else 1)
    return 0 if zone[4] else VIETNAM_OFFSET


@lru_cache(maxsize=4096)
def _date(text: str) -> Stamp | None:
    text = _WEEKDAY.sub("", text).strip().removeprefix("ngay ")
    day = None
    if found := _YEAR_LAST.fullmatch(text) or _SPACED.fullmatch(text):
        year_first = _day(*found.groups()) if len(found[1]) == len(found[3]) else None
        stamp = Stamp(_day(found[3], found[2], found[1]), _day(found[3], found[1], found[2]), year_first=year_first)
        return stamp if stamp.has_date else None
    if found := _YEAR_FIRST.fullmatch(text):
        day = _day(*filter(None, found.groups()))
    elif found := _IN_WORDS.fullmatch(text):
        day = _day(found[3], found[2], found[1])
    elif (found := _DAY_MONTH.fullmatch(text)) and found[2] in _MONTHS:
        day = _day(found[3], _MONTHS.index(found[2]) + 1, found[1])
    elif (found := _MONTH_DAY.fullmatch(text)) and found[1] in _MONTHS:
        day = _day(found[3], _MONTHS.index(found[1]) + 1, found[2])
    return Stamp(day, day) if day else None


def _day(year: str, month: str | int, day: str) -> date | None:
    try:
        found = date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    except ValueError:
        return None
    return found if FIRST_YEAR <= found.year <= LAST_YEAR else None
