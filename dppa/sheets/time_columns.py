"""Finding a series' time columns by what they hold, where their headings are unknown or say too little."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from enum import Enum, auto

from dppa.language.messages import Message, msg
from dppa.sheets.grid import Cell, Column, Grid, as_text
from dppa.sheets.heading_rows import with_all_heading_rows
from dppa.sheets.headings import TIME_HEADINGS, Headings
from dppa.sheets.numbers import is_number
from dppa.sheets.stamps import DRIFT_SECONDS, parse_stamp
from dppa.sheets.table import (
    MOST_TITLE_ROWS,
    NoSuchTable,
    Table,
    find_table,
    match_headings,
    table_at,
)
from dppa.sheets.unreadable import letters_of

_SAMPLE_ROWS = 30
_UNIT_ALONE = re.compile(r"[(\[].*[)\]]|[kmg]?(wh?|varh?)", re.IGNORECASE)
_UNIX_SECONDS = range(946_684_800, 4_102_444_800)  # the years 2000 to 2099
_Lacking = Callable[[Mapping[str, int], Sequence[str]], Collection[str]]


class _Holds(Enum):
    MOMENTS = auto()
    DATES = auto()
    CLOCKS = auto()
    NUMBERS = auto()


# What the time columns are, by what they hold from left to right.
_ROLES: dict[tuple[_Holds, ...], tuple[str | None, ...]] = {
    (_Holds.MOMENTS,): ("time",),
    (_Holds.DATES,): ("day",),
    (_Holds.CLOCKS,): ("time",),
    (_Holds.DATES, _Holds.CLOCKS): ("day", "time"),
    (_Holds.CLOCKS, _Holds.DATES): ("time", "day"),
    (_Holds.DATES, _Holds.MOMENTS): ("day", "time"),
    (_Holds.DATES, _Holds.NUMBERS): ("day", "interval"),
    (_Holds.NUMBERS, _Holds.DATES): ("interval", "day"),
    (_Holds.MOMENTS, _Holds.MOMENTS): ("start", "end"),
    (_Holds.DATES, _Holds.CLOCKS, _Holds.CLOCKS): ("day", "start", "end"),
    (_Holds.DATES, _Holds.CLOCKS, _Holds.DATES, _Holds.CLOCKS): ("day", "start", None, "end"),
    (_Holds.DATES, _Holds.DATES, _Holds.CLOCKS, _Holds.CLOCKS): ("day", None, "start", "end"),
}


def find_series(
    grid: Grid, headings: Headings, *, lacking: _Lacking, shapes_will_do: Callable[[str], object] = lambda label: False
) -> Table:
    """As `find_table`, for one with a time in each row."""
    try:
        table = find_table(grid, headings, lacking=lacking, shapes_will_do=shapes_will_do)
    except NoSuchTable:
        by_content = _table_by_content(grid, headings)
        if not by_content or lacking(by_content.positions, by_content.labels):
            raise
        return by_content
    table = _with_unix_times(table, _time_positions(table))
    if _tells_each_moment(table):
        return table
    return with_times_at(table, _positions_with_times(table)) or table


def with_times_at(table: Table, positions: Sequence[int]) -> Table | None:
    """None where those columns make no one time together."""
    table = _with_unix_times(table, positions)
    roles = _ROLES.get(tuple(filter(None, (_held_by(table.body.columns[n]) for n in positions))))
    if not roles or len(roles) != len(positions):
        return None
    others = {name: n for name, n in table.positions.items() if name not in TIME_HEADINGS and n not in positions}
    named = {name: n for name, n in table.positions.items() if name in TIME_HEADINGS}
    times = {role or "end_day": position for role, position in zip(roles, positions, strict=True)}
    for own, alike in (("hour", "interval"), ("start", "time"), ("end", "time")):  # A heading says more than its cells.
        if own in named and named[own] == times.get(alike):
            times[own] = times.pop(alike)
    return replace(table, positions=others | times)


def time_column_notes(table: Table) -> list[Message]:
    """Where the time was not found by a heading that we know."""
    headed = match_headings(table.labels, TIME_HEADINGS).values()
    others = [letters_of(position) for position in _time_positions(table) if position not in headed]
    return [msg("the time from column {letters}", letters=others)] if others else []


def first_timed_row(grid: Grid) -> int | None:
    """The first with a time and a number, and another time under that one."""
    for index in range(min(len(grid), MOST_TITLE_ROWS + 1)):
        rows = [grid.row(n) for n in range(index, min(index + 2, len(grid)))]
        timed = [n for n in range(len(grid.columns)) if all(is_time(row[n]) for row in rows)]
        if timed and any(is_number(cell) for row in rows for n, cell in enumerate(row) if n not in timed):
            return index
    return None


def table_under(grid: Grid, index: int, headings: Headings) -> Table:
    """Whatever its headings are. With -1 it has none, and its columns go by their letters."""
    if index < 0:
        return table_at(grid, index, [f"[{letters_of(n)}]" for n in range(len(grid.columns))], headings)
    last, labels = with_all_heading_rows(grid, index, [as_text(cell) for cell in grid.row(index)])
    return table_at(grid, last, labels, headings)


def _table_by_content(grid: Grid, headings: Headings) -> Table | None:
    first = first_timed_row(grid)
    if first is None:
        return None
    headed = table_under(grid, _top_heading_row(grid, first), headings)
    table = with_times_at(headed, _positions_with_times(headed))
    if not table or table.positions.keys() & TIME_HEADINGS.keys() == {"day"}:
        return None
    if "start" in table and "end" in table and not _follow_each_other(table):
        problem = msg("several columns hold times. Head the one to use as start or as end.")
        raise NoSuchTable(grid.place.says(problem, grid.rows[max(first - 1, 0)]))
    return table


def _top_heading_row(grid: Grid, first_timed: int) -> int:
    """The one above the values, or above their units."""
    index = first_timed - 1
    words = [cell for cell in grid.row(index) if isinstance(cell, str)] if index > 0 else []
    is_of_units = bool(words) and all(_UNIT_ALONE.fullmatch(word) for word in words)
    return index - is_of_units


def _follow_each_other(table: Table) -> bool:
    """A row's end is the next one's start, as it is not with one time in two zones."""
    starts = list(dict.fromkeys(_sample(table["start"])))
    ends = list(dict.fromkeys(_sample(table["end"])))
    if min(len(starts), len(ends)) < 2:
        return len(starts) == len(ends)
    return ends[0] == starts[1] or starts[0] == ends[1]


def _time_positions(table: Table) -> list[int]:
    return sorted(position for name, position in table.positions.items() if name in TIME_HEADINGS)


def _tells_each_moment(table: Table) -> bool:
    """Whether the headed columns give both a day and a time in it."""
    held = {_held_by(table.body.columns[position]) for position in _time_positions(table)}
    return _Holds.MOMENTS in held or (_Holds.DATES in held and bool(held & {_Holds.CLOCKS, _Holds.NUMBERS}))


def _positions_with_times(table: Table) -> list[int]:
    """The headed ones, and any others that hold dates or times."""
    free = [position for position in table.free if _opens_with(table.body.columns[position], is_time)]
    columns = table.body.columns
    running = [n for n in free if _held_by(columns[n]) is _Holds.MOMENTS and len(columns[n].cells) > 1]
    if running:  # Beside those, a cell that never changes is the export's own time, or a serial number.
        free = [n for n in free if len(columns[n].cells) > 1]
    return sorted({*_time_positions(table), *free})


def _opens_with(column: Column, is_such: Callable[[Cell], object]) -> bool:
    first_cells = _sample(column)[:3]
    return bool(first_cells) and all(map(is_such, first_cells))


def _sample(column: Column) -> list[Cell]:
    cells = (column[index] for index in range(min(len(column.codes), _SAMPLE_ROWS)))
    return [cell for cell in cells if cell is not None]


def _held_by(column: Column) -> _Holds | None:
    cells = _sample(column)
    stamps = [stamp for stamp in map(parse_stamp, cells) if stamp]
    if not stamps:
        return _Holds.NUMBERS if any(map(is_number, cells)) else None
    if not any(stamp.has_date for stamp in stamps):
        return _Holds.CLOCKS
    return _Holds.MOMENTS if any(stamp.minute for stamp in stamps) else _Holds.DATES


def is_time(cell: Cell) -> bool:
    """A reading of 45,000 is a date to Excel, so only a heading can make a plain number one."""
    if is_number(cell):
        return _unix_time(cell) is not None
    return parse_stamp(cell) is not None


def _with_unix_times(table: Table, positions: Iterable[int]) -> Table:
    for position in positions:
        column = table.body.columns[position]
        if _opens_with(column, _unix_time):
            column = column.spelled_out()
            cells = (_unix_time(cell) or cell for cell in column.cells)
            table = replace(table, body=table.body.with_column(position, column.rewritten(cells)))
    return table


def _unix_time(cell: Cell) -> str | None:
    """From seconds or milliseconds since 1970, on a whole minute."""
    digits = as_text(cell).partition(".")[0]
    if not (digits.isascii() and digits.isdigit() and len(digits) in (10, 13)):
        return None
    seconds = int(digits[:10])
    if seconds not in _UNIX_SECONDS or seconds % 60 > DRIFT_SECONDS:
        return None
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M}Z"
