"""Which rows of a series' table hold values, and which are totals, section titles or signatures."""

from collections.abc import Collection

import numpy as np

from dppa.settlement.periods import Mask
from dppa.sheets.grid import Column
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.numbers import is_number
from dppa.sheets.stamps import parse_stamp
from dppa.sheets.table import Table

MOST_FOOTER_ROWS = 10


def timed_rows(table: Table, values: Collection[Column]) -> Table:
    """A row with a value and no time stays, to be refused, unless it is a sum under the table."""
    timed, blank = np.zeros(len(table.body), dtype=bool), np.ones(len(table.body), dtype=bool)
    for name in (name for name in TIME_HEADINGS if name in table):
        timed |= _tells_time(table[name], counts=name in ("hour", "interval"))
        blank &= table[name].blank
    valued = np.zeros(len(table.body), dtype=bool)
    doubtful = ~timed
    doubtful[-MOST_FOOTER_ROWS:] = True
    for column in (column.take(doubtful) for column in values):
        valued[doubtful] |= column.where(map(is_number, column.cells))
    keep = timed & ~_dated_totals(table)
    keep[~timed] = valued[~timed] & ~table.take(~timed).totals
    if (last := np.flatnonzero(keep & timed & valued)).size:
        under = slice(last[-1] + 1, None)
        keep[under] &= valued[under] & ~blank[under]
    return table.take(keep)


def _tells_time(column: Column, *, counts: bool) -> Mask:
    return column.where(bool(parse_stamp(cell) or (counts and is_number(cell))) for cell in column.cells)


def _dated_totals(table: Table) -> Mask:
    """A day's subtotal keeps its date, and has its label where the time would be."""
    clocks = [table[name] for name in TIME_HEADINGS if name != "day" and name in table]
    if "day" not in table or not clocks:
        return np.zeros(len(table.body), dtype=bool)
    return table.totals & ~np.logical_or.reduce([_tells_time(column, counts=True) for column in clocks])
