"""The moment that each row of a series speaks of, from whichever time columns the table has."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.exact import Integers
from dppa.sheets.clocks import minutes_of_day, on_the_step, with_offsets_alike
from dppa.sheets.date_order import date_order, mend_swapped
from dppa.sheets.grid import Column, Grid, as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.limits import Limits
from dppa.sheets.numbers import parse_number
from dppa.sheets.options import ALL_STEPS, STEPS, Options, Report, Undecided
from dppa.sheets.sides import SIDE_LABELS, closing_midnights, side_in, side_in_titles, stamp_note
from dppa.sheets.stamps import DAY_MINUTES, VIETNAM_OFFSET, Stamp, fraction_of_day, parse_stamp
from dppa.sheets.table import Table
from dppa.sheets.text import squash
from dppa.sheets.time_zones import stated_zone

EPOCH = date(2000, 1, 1)
_MINUTES: Any = np.int32  # It holds 4,000 years, at half the memory.
_ONE_MINUTE = timedelta(minutes=1)
DATE_IN_TITLE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}|ngày \d+ tháng \d+ năm \d+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Timeline:
    minutes: Integers  # since EPOCH, on Vietnam's clock
    side: str | None  # whether they mark an interval's start or end, where the file or the user says so
    step: int | None
    notes: Sequence[Message] = ()
    spans: bool = False  # each row names a whole interval, not a moment
    shift: int = 0  # from the file's clock to Vietnam's


def moment_of(minutes: int) -> datetime:
    return datetime(EPOCH.year, 1, 1) + timedelta(minutes=int(minutes))


def lacks_time(positions: Mapping[str, int]) -> list[str]:
    return [] if positions.keys() & TIME_HEADINGS.keys() else ["start"]


def read_days(table: Table, column: Column, options: Options, report: Report) -> tuple[Integers, list[Message]]:
    """The first minute of each row's day."""
    stamps = mend_swapped(table.body, _stamps(table.body, column, dated=True), report)
    order, why = date_order(table.body, [(column, stamps)], options, report, series=True)
    days = [stamp.day(order) if stamp else None for stamp in stamps]
    minutes = np.array([(day - EPOCH).days * DAY_MINUTES if day else 0 for day in days], dtype=_MINUTES)
    return column.spread(minutes), [why] if why else []


def read_timeline(table: Table, options: Options, report: Report, *, series: Column | None = None) -> Timeline:
    """`series` tells the rows of one meter or contract from another's."""
    named = [name for name in TIME_HEADINGS if name in table and not table[name].blank.all()]
    parsed = {name: [stamp for stamp in map(parse_stamp, table[name].cells) if stamp] for name in named}
    dated = [name for name in named if any(stamp.has_date for stamp in parsed[name])]
    counter = next((name for name in reversed(named) if not parsed[name]), None)
    clock = next((name for name in named if any(stamp.minute for stamp in parsed[name])), None)
    if not clock and not counter:  # Beside an interval's number, a 00:00 in every row is only a date's filler.
        clock = next((name for name in named if any(stamp.minute == 0 for stamp in parsed[name])), None)
    day = clock if clock in dated else next(iter(dated), None)
    if day is None:
        day_column = _day_in_titles(table) or table[next(iter(named), "start")]
    else:
        day_column = table[day] if day == clock else table[day].filled_down()
    days, notes = read_days(table, day_column, options, report)
    if clock is None and counter:
        return _counted(table, counter, days, options, notes)
    if clock is None and len(table.body) > 1 and not options.minutes:
        raise table.body.error(
            msg("the rows have a date but no time. Export the half-hourly values, with their times.")
        )
    name = clock or day or "start"
    return _clocked(table, name, _stamps(table.body, table[name], dated=False), days, options, notes, series)


def check_span(grid: Grid, minutes: Integers, limits: Limits) -> None:
    if len(minutes) and np.ptp(minutes) > limits.span_days * DAY_MINUTES:
        index = int(np.abs(minutes - int(np.median(minutes))).argmax())
        problem = msg(
            "the dates run from {first} to {last}, over {most} days. Correct a mistyped year, or split the file.",
            first=moment_of(minutes.min()).date(),
            last=moment_of(minutes.max()).date(),
            most=limits.span_days,
        )
        raise grid.error(problem, index)


def _day_in_titles(table: Table) -> Column | None:
    found = {text for title in table.titles for text in DATE_IN_TITLE.findall(title) if parse_stamp(text)}
    return Column.constant(found.pop(), len(table.body)) if len(found) == 1 else None


def _stamps(grid: Grid, column: Column, *, dated: bool) -> list[Stamp]:
    stamps = []
    for code, cell in enumerate(column.cells):
        stamp = parse_stamp(cell)
        if not stamp or (dated and not stamp.has_date):
            raise _not_a_time(grid, column, code)
        stamps.append(stamp)
    return stamps


def _not_a_time(grid: Grid, column: Column, code: int) -> InputError:
    grid.refuse_unreadable(column.cells[code], column.first_with(code))
    problem = msg(
        "{cell} is not a date and time. Write it as 31/07/2025 13:30, or delete the row.",
        cell=quoted(column.cells[code]),
    )
    return grid.error(problem, column.first_with(code))


def _shifts(table: Table, local: Integers, options: Options) -> Integers:
    """Minutes from the clock that the sheet states to Vietnam's, for each of its moments."""
    zone = stated_zone(table, options)
    fixed = zone.utcoffset(None)
    if fixed is not None:
        return np.broadcast_to(_MINUTES(VIETNAM_OFFSET - fixed // _ONE_MINUTE), len(local))
    moments, places = np.unique(local, return_inverse=True)
    offsets = [(zone.utcoffset(moment_of(minutes)) or timedelta()) // _ONE_MINUTE for minutes in moments]
    return VIETNAM_OFFSET - np.array(offsets, dtype=_MINUTES)[places]


def _own_shifts(column: Column, stamps: Sequence[Stamp], stated: Integers) -> Integers:
    """A time's own offset outranks the sheet's."""
    if all(stamp.offset is None for stamp in stamps):
        return stated
    own = np.array([VIETNAM_OFFSET - (stamp.offset or 0) for stamp in stamps], dtype=_MINUTES)
    return np.where(column.where(stamp.offset is None for stamp in stamps), stated, column.spread(own))


def _on_vietnams_clock(local: Integers, shifts: Integers, notes: list[Message]) -> Integers:
    if not shifts.any():
        return local
    notes.append(msg("times moved to Vietnam's clock (UTC+7)"))
    return local + shifts


def _clocked(
    table: Table,
    name: str,
    stamps: Sequence[Stamp],
    days: Integers,
    options: Options,
    notes: list[Message],
    series: Column | None,
) -> Timeline:
    stamps = on_the_step(with_offsets_alike(stamps), notes)
    clock = minutes_of_day(stamps, table[name])
    lengths = {stamp.length for stamp in stamps}
    step = lengths.pop() if len(lengths) == 1 else None
    if name == "start" and "end" in table and not table["end"].blank.any():
        step = _length_to_end(table, clock)
    side, why = None, None
    if step:
        side, why = "start", msg("each row names both ends")
    elif options.stamps:
        side, why = options.stamps, msg("as you chose")
    elif side := name if name in SIDE_LABELS else side_in(table.label(name)):
        why = msg("as the heading says")
    elif side := side_in_titles(table.titles):
        why = msg("as the title says")
    elif (clock == DAY_MINUTES).any():
        side, why = "end", msg("as 24:00 shows")
    if side != "start" and (closing := closing_midnights(days, clock, series)).any():
        clock = np.where(closing, DAY_MINUTES, clock)
        side, why = "end", why or msg("as each day's closing 00:00 shows")
    if side and why:
        notes.append(stamp_note(side, why))
    local = days + clock
    shifts = _own_shifts(table[name], stamps, _shifts(table, local, options))
    minutes = _on_vietnams_clock(local, shifts, notes)
    return Timeline(minutes, side, options.minutes or step, notes, bool(step), int(shifts[0]))


def _length_to_end(table: Table, starts: Integers) -> int:
    ends = on_the_step(_stamps(table.body, table["end"], dated=False), [])
    lengths = (minutes_of_day(ends, table["end"]) - starts) % DAY_MINUTES
    lengths += lengths % 5 == 4  # as in 00:00 to 00:29
    if (odd := (lengths != lengths[0]) | ~np.isin(lengths, ALL_STEPS)).any():
        problem = msg("the rows must all be 5, 10, 15, 30 or 60 minutes long, and the same. Export the file again.")
        raise table.body.error(problem, int(odd.argmax()))
    return int(lengths[0])


def _counted(table: Table, name: str, days: Integers, options: Options, notes: list[Message]) -> Timeline:
    """A day with an interval's number, an hour, or a time that Excel left as a fraction of a day."""
    column = table[name]
    numbers = []
    for code, cell in enumerate(column.cells):
        number = parse_number(cell.lstrip("HhCcKk ").replace(",", ".") if isinstance(cell, str) else cell, "point")
        if number is None or not 0 <= number <= DAY_MINUTES // min(STEPS):
            raise _not_a_time(table.body, column, code)
        numbers.append(number)
    if any(number != int(number) for number in numbers):
        fractions = [fraction_of_day(number) for number in numbers]
        if None in fractions:
            raise _not_a_time(table.body, column, fractions.index(None))
        return _clocked(table, name, [stamp for stamp in fractions if stamp], days, options, notes, None)
    if name != "interval" and max(numbers) <= 24 and options.minutes in (None, 60):
        return _hours(table, name, [int(number) for number in numbers], days, options, notes)
    first = 0 if 0 in numbers else 1
    count = int(max(numbers)) + 1 - first
    step = options.minutes or _step_of_count(table, count, days)
    if count * step > DAY_MINUTES:
        raise _not_a_time(table.body, column, numbers.index(max(numbers)))
    notes.append(msg("intervals numbered from {first}", first=first))
    starts = np.array([(int(number) - first) * step for number in numbers], dtype=np.int64)
    return slots_timeline(table, days + starts[column.codes], step, options, notes)


def slots_timeline(table: Table, starts: Integers, step: int, options: Options, notes: list[Message]) -> Timeline:
    """Of a day's numbered intervals, whose `starts` are on the sheet's own clock."""
    minutes = _on_vietnams_clock(starts, _shifts(table, starts, options), notes)
    return Timeline(minutes, "start", step, notes, spans=True)


def _hours(
    table: Table, name: str, hours: list[int], days: Integers, options: Options, notes: list[Message]
) -> Timeline:
    """Hour 5 is 05:00, which may start or end its interval. A column of minutes may go with it."""
    minute = next((n for n, label in enumerate(table.labels) if squash(label) in ("minute", "phut")), None)
    if minute is None:
        return _clocked(table, name, [Stamp(minute=hour * 60) for hour in hours], days, options, notes, None)
    hour, minutes = table[name], table.body.columns[minute]
    times = [f"{hours[hour.codes[n]]}:{as_text(minutes[n]).zfill(2)}" for n in range(len(table.body))]
    columns = list(table.body.columns)
    columns[table.positions[name]] = Column(np.arange(len(times), dtype=np.int32), times)
    table = replace(table, body=replace(table.body, columns=columns))
    return _clocked(table, name, _stamps(table.body, table[name], dated=False), days, options, notes, None)


def _step_of_count(table: Table, count: int, days: Integers) -> int:
    several_days = bool(np.ptp(days))
    if count == 24 and several_days:
        return 60
    if 24 < count <= 48 or (count < 24 and not several_days):
        return 30
    if count > 48 and DAY_MINUTES / count in STEPS:
        return DAY_MINUTES // count
    problem = msg(
        "the intervals are numbered up to {count}, which does not show how long each is. "
        "Choose their length: --minutes 30, for example.",
        count=count,
    )
    raise Undecided(table.body.place.says(problem), option="minutes")
