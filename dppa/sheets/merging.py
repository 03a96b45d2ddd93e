"""Merged cells in a table's rows. Excel stores a merged value in its first cell alone."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from dppa.sheets.grid import Cell, Column, Grid, Merge
from dppa.sheets.numbers import is_number
from dppa.sheets.stamps import parse_stamp
from dppa.sheets.unreadable import Unreadable

_ADDS_UP = re.compile(r"(^|_)(kwh|mwh|quantity|amount|total)$")


def with_merges_filled(body: Grid, labels: Sequence[str], positions: Mapping[str, int]) -> Grid:
    """A code, a date or a price holds for each row. Energy or an amount might be their sum, and is unreadable."""
    holding = {position for name, position in positions.items() if not _ADDS_UP.search(name)}
    filled: dict[int, dict[int, Cell]] = defaultdict(dict)  # by position and index
    for merge in body.merges:
        first, end = np.searchsorted(body.rows, (merge.rows.start, merge.rows.stop)).tolist()
        left = merge.columns.start
        if first == end or body.rows[first] != merge.rows.start or left >= len(body.columns):
            continue
        cell = body.columns[left][first]
        may_be_a_sum = is_number(cell) and left not in holding
        for index in range(first + 1, end):
            filled[left][index] = Unreadable(left, is_merged=True) if may_be_a_sum else cell
        for position in _also_covered(body, merge, first, labels, holding):
            filled[position] |= dict.fromkeys(range(first, end), Unreadable(position, is_merged=True))
    for position, cells in filled.items():
        column = body.columns[position]
        body = body.with_column(position, Column.of(cells.get(index, column[index]) for index in range(len(body))))
    return body


def _also_covered(body: Grid, merge: Merge, index: int, labels: Sequence[str], holding: Collection[int]) -> list[int]:
    """The further headed columns of a merge. Words that are alone in their row, or span its values, are a label."""
    if len(merge.columns) == 1 or sum(cell is not None for cell in body.row(index)) == 1:
        return []
    cell = body.columns[merge.columns.start][index]
    covered = [position for position in merge.columns[1:] if position < len(labels) and labels[position]]
    if is_number(cell) or parse_stamp(cell):
        return covered
    key = min(holding, default=0)
    is_in_a_record = merge.columns.start > key and body.columns[key][index] is not None
    return [position for position in covered if is_in_a_record and position in holding]
