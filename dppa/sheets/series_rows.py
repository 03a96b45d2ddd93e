"""Which rows of a series' table hold values, and which are totals, section titles or signatures."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dppa.language.messages import msg, some
from dppa.settlement.periods import Mask
from dppa.sheets.grid import Cell, Column, as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.numbers import is_number
from dppa.sheets.stamps import parse_stamp
from dppa.sheets.table import Table, match_headings
from dppa.sheets.text import fold
from dppa.sheets.unreadable import Unreadable

MOST_FOOTER_ROWS = 10
# A unit, a multiplier with its figure, or a time zone.
_HOW_TO_READ = re.compile(
    r"\b([kmg]?wh|[km]w|nghin|trieu|usd|(multipl\w*( factor)?|he so nhan|hsn) [0-9 ]*[0-9]|(utc|gmt)( [0-9]+)?)\b"
    r"|(time ?zone|mui gio) .+"
)


def timed_rows(table: Table, values: Collection[Column]) -> Table:
    """A row with a value and no time stays, to be refused, unless it is a sum under the table."""
    timed, blank = np.zeros(len(table.body), dtype=bool), np.ones(len(table.body), dtype=bool)
    for name in (name for name in TIME_HEADINGS if name in table):
        timed |= _tells_time(table[name], counts=name in ("hour", "interval"))
        blank &= table[name].blank
    timed &= ~_totals_with_a_time(table)
    valued = np.zeros(len(table.body), dtype=bool)
    doubtful = ~timed
    doubtful[-MOST_FOOTER_ROWS:] = True
    for column in (column.take(doubtful) for column in values):
        valued[doubtful] |= column.where(is_number(cell) or isinstance(cell, Unreadable) for cell in column.cells)
    is_total = np.zeros(len(table.body), dtype=bool)
    is_total[~timed] = table.take(~timed).totals
    keep = timed | (valued & ~is_total)
    if (last := np.flatnonzero(keep & timed & valued)).size:
        under = slice(last[-1] + 1, None)
        keep[under] &= valued[under] & ~blank[under]
    _refuse_second_export(table, ~keep & ~is_total, keep)
    remarks = [table.body.row(index) for index in np.flatnonzero(~keep & ~is_total)[-MOST_FOOTER_ROWS:].tolist()]
    return replace(table.take(keep), remarks=remarks, sums=table.body.take(is_total) if is_total.any() else None)


def _refuse_second_export(table: Table, dropped: Mask, kept: Mask) -> None:
    """Other headings or titles between the rows would change how those under them are to be read."""
    if not kept.any():
        return
    known = {fold(label) for label in table.labels if label}
    stated = [" ".join(fold(as_text(cell)) for cell in row if cell is not None) for row in table.above]
    times = [position for name, position in table.positions.items() if name in TIME_HEADINGS]
    same_rows = {tuple(fold(as_text(cell)) for cell in row) for row in table.above}
    last = len(kept) - int(kept[::-1].argmax())
    for index in np.flatnonzero(dropped[:last]).tolist():
        cells = table.body.row(index)
        texts = [fold(as_text(cell)) for cell in cells]
        if any(row == tuple(texts[: len(row)]) for row in same_rows):
            continue
        heads_a_time = any(texts[n] in known or match_headings([texts[n]], TIME_HEADINGS) for n in times)
        is_heading_row = heads_a_time and sum(map(bool, texts)) > 1 and not any(map(_is_figure, cells))
        if is_heading_row or _says_otherwise(" ".join(filter(None, texts)), stated):
            problem = msg(
                "other headings or units begin here: {texts}. Put each export in a file or a sheet of its own.",
                texts=some(quoted(cell) for cell in cells if cell is not None),
            )
            raise table.body.error(problem, index)


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or bool(parse_stamp(cell))


def _says_otherwise(words: str, earlier: Collection[str]) -> bool:
    said = {found[0] for found in _HOW_TO_READ.finditer(words)}
    return bool(said - {found[0] for text in earlier for found in _HOW_TO_READ.finditer(text)})


def _tells_time(column: Column, *, counts: bool) -> Mask:
    return column.where(bool(parse_stamp(cell) or (counts and is_number(cell))) for cell in column.cells)


def _totals_with_a_time(table: Table) -> Mask:
    """A day's subtotal may keep its date, and a total may sum the intervals' numbers. Neither has a whole time."""
    columns = [table[name] for name in TIME_HEADINGS if name in table]
    if len(columns) < 2:
        return np.zeros(len(table.body), dtype=bool)
    lacks_a_part: Mask = np.logical_or.reduce([~_tells_time(column, counts=True) for column in columns])
    lacks_a_part[lacks_a_part] = table.take(lacks_a_part).totals
    return lacks_a_part
