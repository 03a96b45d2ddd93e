"""Tables with a column for each of a day's intervals."""

import re
from collections.abc import Sequence

import numpy as np

from dppa.language.messages import msg
from dppa.sheets.grid import Cell, Column, Grid, as_text
from dppa.sheets.headings import Headings
from dppa.sheets.numbers import is_number
from dppa.sheets.options import STEPS
from dppa.sheets.stamps import DAY_MINUTES, parse_stamp
from dppa.sheets.table import Table, match_headings, table_at
from dppa.sheets.text import squash, without_brackets
from dppa.sheets.timeline import DATE_IN_TITLE

_NUMBERED = re.compile(r"(?:h|ck|chuky|gio|p|t|i|interval|period|hour)?0*([0-9]{1,3})h?")


def slot_columns(cells: Sequence[Cell]) -> list[int]:
    """The positions of headings that count a day's intervals, by number or by time, in the day's order."""
    numbered = [
        (int(found[1]), n)
        for n, cell in enumerate(cells)
        if (found := _NUMBERED.fullmatch(squash(without_brackets(as_text(cell)))))
    ]
    if DAY_MINUTES / max(len(numbered), 1) in STEPS and sorted(n for n, _ in numbered) in (
        list(range(len(numbered))),
        list(range(1, len(numbered) + 1)),
    ):
        return [position for _, position in sorted(numbered)]
    stamps = [(parse_stamp(cell), n) for n, cell in enumerate(cells)]
    timed = [(stamp.minute, n) for stamp, n in stamps if stamp and stamp.minute is not None and not stamp.has_date]
    step = DAY_MINUTES // max(len(timed), 1)
    if step in STEPS and timed[0][0] in (0, step):
        expected = [(timed[0][0] + step * n) % DAY_MINUTES for n in range(len(timed))]
        if [minute % DAY_MINUTES for minute, _ in timed] == expected:
            return [position for _, position in timed]
    return []


def days_table(grid: Grid, index: int, headings: Headings) -> Table:
    """Headings may take two rows: the intervals in the lower, and the others merged down from the upper."""
    labels = [as_text(cell) for cell in grid.row(index)]
    if "day" not in match_headings(labels, headings) and index:
        joined = [label or as_text(above) for label, above in zip(labels, grid.row(index - 1), strict=True)]
        labels = joined if "day" in match_headings(joined, headings) or not _date_in(grid, index) else labels
    table = table_at(grid, index, labels, headings)
    if "day" in table:
        return table
    if _date_in(grid, index) or (index and _date_in(grid, index - 1)):
        return _day_blocks(grid, index, headings)
    dated = [n for n in table.free if len(table.body) and _is_date(table.body.columns[n][0])]
    if len(dated) != 1:
        raise grid.error(msg("no column is headed date. Add or rename the column."), index)
    return table.claiming(day=dated[0])


def _day_blocks(grid: Grid, index: int, headings: Headings) -> Table:
    """Each day's rows stand under its date, which leads its row of times or has a row above that."""
    grid = grid.spelled_out()
    slots = slot_columns(grid.row(index))
    day = _date_in(grid, index) or _date_in(grid, index - 1)
    days: list[Cell] = []
    is_value_row = np.zeros(len(grid), dtype=bool)
    for place in range(len(grid)):
        cells = grid.row(place)
        own_slots = slot_columns(cells) if place >= index and cells[slots[1]] == grid.row(index)[slots[1]] else []
        has_values = any(is_number(cells[position]) for position in slots) and not own_slots
        if place > index and own_slots not in ([], slots):
            raise grid.error(msg("these times are not those of the first day. Export each kind on its own."), place)
        if place > index and own_slots and is_value_row[place - 1] and not _date_in(grid, place):
            raise grid.error(msg("this row of times has no date. Write it before them, as 31/07/2025."), place)
        if place > index and not has_values:
            day = _date_in(grid, place) or day
        is_value_row[place] = place > index and has_values
        days.append(day)
    labels = [as_text(cell) for cell in grid.row(index)]
    if slots[0] and (not labels[slots[0] - 1] or _is_date(grid.row(index)[slots[0] - 1])):
        labels[slots[0] - 1] = "meter"
    is_value_row[: index + 1] = True
    dated = grid.with_column(len(labels), Column.of(None if n <= index else one for n, one in enumerate(days)))
    return table_at(dated.take(is_value_row), index, [*labels, "date"], headings)


def _date_in(grid: Grid, index: int) -> Cell:
    """The one date in a row of titles or headings."""
    dates: list[Cell] = []
    for cell in grid.row(index):
        is_a_sentence = isinstance(cell, str) and not _is_date(cell)
        dates += filter(_is_date, DATE_IN_TITLE.findall(as_text(cell)) if is_a_sentence else [cell])
    return dates[0] if len(dates) == 1 else None


def _is_date(cell: Cell) -> bool:
    stamp = None if is_number(cell) else parse_stamp(cell)
    return bool(stamp and stamp.has_date and not stamp.minute)
