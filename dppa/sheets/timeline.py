"""The moment that each row of a series speaks of, from whichever time columns the table has."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.exact import Integers
from dppa.settlement.periods import Mask
from dppa.sheets.date_order import date_order, mend_swapped
from dppa.sheets.grid import Column, Grid, quoted
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.limits import Limits
from dppa.sheets.numbers import is_number, parse_number
from dppa.sheets.options import STEPS, Options, Report, Undecided
from dppa.sheets.stamps import DAY_MINUTES, VIETNAM_OFFSET, Stamp, fraction_of_day, parse_stamp
from dppa.sheets.table import Table
from dppa.sheets.text import fold

EPOCH = date(2000, 1, 1)
SIDE_LABELS = {"start": msg("start"), "end": msg("end")}


@dataclass(frozen=True, eq=False)
class Timeline:
    minutes: Integers  # since EPOCH, on Vietnam's clock
    side: str | None  # whether they mark an interval's start or end, where the file or the user says so
    step: int | None
    notes: Sequence[Message] = ()


def moment_of(minutes: int) -> datetime:
    return datetime(EPOCH.year, 1, 1) + timedelta(minutes=int(minutes))


def lacks_time(positions: Mapping[str, int]) -> list[str]:
    return [] if any(name in positions for name in ("start", "end", "time", "day")) else ["start"]


def timed_rows(table: Table, values: Collection[Column]) -> Table:
    """Without totals, section titles and footers. A row with a value and no time stays, to be refused."""
    timed = np.zeros(len(table.body), dtype=bool)
    for name in TIME_HEADINGS:
        column = table[name]
        counted = name in ("hour", "interval")
        timed |= column.where(bool(parse_stamp(cell) or (counted and is_number(cell))) for cell in column.cells)
    untimed = table.take(~timed)
    valued = np.zeros(len(untimed.body), dtype=bool)
    for column in (column.take(~timed) for column in values):
        valued |= column.where(map(is_number, column.cells))
    keep = timed & ~_dated_totals(table)
    keep[~timed] = valued & ~untimed.totals
    return table.take(keep)


def read_days(table: Table, column: Column, options: Options, report: Report) -> tuple[Integers, list[Message]]:
    """The first minute of each row's day."""
    stamps = mend_swapped(table.body, _stamps(table.body, column, dated=True), report)
    order, why = date_order(table.body, [(column, stamps)], options, report, series=True)
    days = [stamp.day(order) if stamp else None for stamp in stamps]
    minutes = np.array([(day - EPOCH).days * DAY_MINUTES if day else 0 for day in days], dtype=np.int64)
    return minutes[column.codes], [why] if why else []


def read_timeline(table: Table, options: Options, report: Report, *, series: Column | None = None) -> Timeline:
    """`series` tells the rows of one meter or contract from another's."""
    named = [name for name in TIME_HEADINGS if name in table and not table[name].blank.all()]
    parsed = {name: [stamp for stamp in map(parse_stamp, table[name].cells) if stamp] for name in named}
    clock = next((name for name in named if any(s.minute is not None for s in parsed[name])), None)
    dated = [name for name in named if any(stamp.has_date for stamp in parsed[name])]
    day = clock if clock in dated else next(iter(dated), next(iter(named), "start"))
    day_column = table[day] if day == clock else table[day].filled_down()
    days, notes = read_days(table, day_column, options, report)
    if clock is None and (counter := next((name for name in reversed(named) if name not in dated), None)):
        return _counted(table, counter, days, options, notes)
    column = table[clock or day]
    stamps = _stamps(table.body, column, dated=False)
    if clock is None and len(table.body) > 1 and not options.minutes:
        raise table.body.error(
            msg("the rows have a date but no time. Export the half-hourly values, with their times.")
        )
    return _clocked(table, clock or day, stamps, days, options, notes, series)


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


def _dated_totals(table: Table) -> Mask:
    """A day's subtotal keeps its date, and has its label where the time or the meter would be."""
    if "day" not in table or not any(name in table for name in TIME_HEADINGS if name != "day"):
        return np.zeros(len(table.body), dtype=bool)
    totals = table.totals
    for column in (table[name] for name in TIME_HEADINGS if name != "day"):
        totals &= ~column.where(bool(parse_stamp(cell) or is_number(cell)) for cell in column.cells)
    return totals


def _stamps(grid: Grid, column: Column, *, dated: bool) -> list[Stamp]:
    stamps = []
    for code, cell in enumerate(column.cells):
        stamp = parse_stamp(cell)
        if not stamp or (dated and not stamp.has_date):
            raise _not_a_time(grid, column, code)
        stamps.append(stamp)
    return stamps


def _not_a_time(grid: Grid, column: Column, code: int) -> InputError:
    problem = msg(
        "{cell} is not a date and time. Write it as 31/07/2025 13:30, or delete the row.",
        cell=quoted(column.cells[code]),
    )
    return grid.error(problem, column.first_with(code))


def _clocked(
    table: Table,
    name: str,
    stamps: Sequence[Stamp],
    days: Integers,
    options: Options,
    notes: list[Message],
    series: Column | None,
) -> Timeline:
    codes = table[name].codes
    clock = np.array([stamp.minute or 0 for stamp in stamps], dtype=np.int64)[codes]
    heading = fold(table.label(name)).split()
    unstated = 0 if heading[-1] in ("utc", "gmt") else VIETNAM_OFFSET
    shifts = [VIETNAM_OFFSET - (unstated if stamp.offset is None else stamp.offset) for stamp in stamps]
    if any(shifts):
        notes.append(msg("times moved to Vietnam's clock (UTC+7)"))
    lengths = {stamp.length for stamp in stamps}
    step = lengths.pop() if len(lengths) == 1 else None
    side, why = None, None
    if step or (name == "start" and "end" in table):
        side, why = "start", msg("each row names both ends")
    elif options.stamps:
        side, why = options.stamps, msg("as you chose")
    elif name in SIDE_LABELS or {"start", "end"} & set(heading):
        side, why = "end" if name == "end" or "end" in heading else "start", msg("as the heading says")
    elif (clock == DAY_MINUTES).any():
        side, why = "end", msg("as 24:00 shows")
    if side != "start" and (closing := _closing_midnights(days, clock, series)).any():
        clock = np.where(closing, DAY_MINUTES, clock)
        side, why = "end", why or msg("as each day's closing 00:00 shows")
    if side:
        notes.append(stamp_note(side, why))
    return Timeline(days + clock + np.array(shifts, dtype=np.int64)[codes], side, options.minutes or step, notes)


def stamp_note(side: str, why: Message | None) -> Message:
    return msg("times mark the {side} of each interval, {why}", side=SIDE_LABELS[side], why=why)


def _closing_midnights(days: Integers, clock: Integers, series: Column | None) -> Mask:
    """In file order, a 00:00 that follows its own date's last slot means 24:00."""
    owners = series.codes if series else np.zeros(len(days), dtype=np.int32)
    closing = np.zeros(len(days), dtype=bool)
    order = np.argsort(owners, kind="stable")
    days, clock, owners = days[order], clock[order], owners[order]
    same_day = (days[1:] == days[:-1]) & (owners[1:] == owners[:-1])
    wraps = same_day & (clock[1:] == 0) & (clock[:-1] > 0)
    # Shuffled or reversed rows, and a repeated block of rows, prove nothing.
    if not wraps.any() or (same_day & ~wraps & (clock[1:] < clock[:-1])).any():
        return closing
    if not np.isin(DAY_MINUTES - clock[:-1][wraps], STEPS).any():
        return closing
    last_of_day = np.append(~same_day[1:], True)
    opens_at_midnight = np.append(True, ~same_day) & (clock == 0)
    if not opens_at_midnight.any() and last_of_day[wraps].any():
        closing[order[clock == 0]] = True
    return closing


def _counted(table: Table, name: str, days: Integers, options: Options, notes: list[Message]) -> Timeline:
    """A day, and an interval's number or a time that Excel left as a fraction of a day."""
    column = table[name]
    numbers = []
    for code, cell in enumerate(column.cells):
        text = cell.lstrip("HhCcKk ").replace(",", ".") if isinstance(cell, str) else cell
        number = parse_number(text, "point")
        if number is None or not 0 <= number <= DAY_MINUTES // min(STEPS):
            raise _not_a_time(table.body, column, code)
        numbers.append(number)
    if any(number != int(number) for number in numbers):
        fractions = [fraction_of_day(number) for number in numbers]
        if None in fractions:
            raise _not_a_time(table.body, column, fractions.index(None))
        return _clocked(table, name, [stamp for stamp in fractions if stamp], days, options, notes, None)
    first = 0 if 0 in numbers else 1
    count = int(max(numbers)) + 1 - first
    step = options.minutes or _step_of_count(table, name, count, days)
    if count * step > DAY_MINUTES:
        raise _not_a_time(table.body, column, numbers.index(max(numbers)))
    notes.append(msg("intervals numbered from {first}", first=first))
    starts = np.array([(int(number) - first) * step for number in numbers], dtype=np.int64)
    return Timeline(days + starts[column.codes], "start", step, notes)


def _step_of_count(table: Table, name: str, count: int, days: Integers) -> int:
    if name == "hour" and count <= 24:
        return 60
    if count == 24 and np.ptp(days):
        return 60
    if count <= 48 and count != 24:
        return 30
    if count > 48 and DAY_MINUTES / count in STEPS:
        return DAY_MINUTES // count
    problem = msg(
        "the intervals are numbered up to {count}, which does not show how long each is. "
        "Choose their length: --minutes 30, for example.",
        count=count,
    )
    raise Undecided(table.body.place.says(problem), option="minutes")
