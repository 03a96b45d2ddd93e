"""A column for each day, and a row for each interval. It is turned into a row for each value."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dppa.sheets.grid import Cell, Grid, as_text, build_grid
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.limits import Limits
from dppa.sheets.meters.layout import METER_HEADINGS
from dppa.sheets.stamps import parse_stamp
from dppa.sheets.table import MOST_TITLE_ROWS, match_headings


def with_days_down(grid: Grid, limits: Limits) -> Grid:
    """The grid itself, where it has another layout. Rows keep the numbers that the user sees."""
    for index in range(min(len(grid), MOST_TITLE_ROWS)):
        cells = grid.row(index)
        days = [
            n for n, cell in enumerate(cells) if (stamp := parse_stamp(cell)) and stamp.has_date and not stamp.minute
        ]
        known = match_headings([as_text(cell) for cell in cells], {**METER_HEADINGS, **TIME_HEADINGS})
        if len(days) > 1 and days == list(range(days[0], days[-1] + 1)) and known.keys() & {"time", "hour", "interval"}:
            numbers: list[int] = []
            turned = build_grid(_rows(grid, index, list(known.values()), days, numbers), grid.place, grid.kind, limits)
            return replace(turned, rows=np.array(numbers, dtype=np.int32)[turned.rows - 1], separator=grid.separator)
    return grid


def _rows(grid: Grid, heading: int, kept: list[int], days: list[int], numbers: list[int]) -> Iterator[list[Cell]]:
    labels = grid.row(heading)
    for index in range(heading + 1):
        numbers.append(grid.rows[index])
        yield grid.row(index) if index < heading else [*(labels[n] for n in kept), "date", "value"]
    for day in days:
        for index in range(heading + 1, len(grid)):
            numbers.append(grid.rows[index])
            yield [*(grid.columns[n][index] for n in kept), labels[day], grid.columns[day][index]]
