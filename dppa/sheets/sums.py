"""A table's rows of totals, as checksums of the rows above them."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate

import numpy as np

from dppa.language.messages import msg
from dppa.sheets.grid import Column
from dppa.sheets.numbers import last_digit, parse_number
from dppa.sheets.options import ALL_STEPS, Report
from dppa.sheets.table import Table
from dppa.sheets.text import fold

_SUM = re.compile(r"(tong|cong|(grand |sub ?)?totals?|sum)\b")


def check_sums(table: Table, position: int, mark: str, report: Report, *, is_power: bool) -> bool:
    """Whether there are any, and all agree. Each may cover its own section, or several."""
    if not table.sums:
        return False
    running, precision = _running_sums(table.body.columns[position].spelled_out(), mark)
    starts = [0]
    agreed = []
    for index in range(len(table.sums)):
        cells = table.sums.row(index)
        total = parse_number(cells[position], mark)
        if total is None or not any(isinstance(cell, str) and _SUM.match(fold(cell)) for cell in cells):
            continue
        end = int(np.searchsorted(table.body.rows, table.sums.rows[index]))
        sections = [(start, end) for start in reversed(starts) if start < end] or [(0, len(table.body))]
        added = [(running[last] - running[first], precision * (last - first)) for first, last in sections]
        agreed.append(any(_agrees(total, *one, is_power=is_power) for one in added))
        starts.append(end)
        if not agreed[-1]:
            problem = msg(
                "the total is {total}, but the rows add up to {added}. A row may be lost or changed. Check the file.",
                total=total,
                added=added[0][0],
            )
            report.warnings.append(table.body.place.says(problem, table.sums.rows[index]))
    return bool(agreed) and all(agreed)


def _agrees(total: Decimal, added: Decimal, rounding: Decimal, *, is_power: bool) -> bool:
    """Each printed value may be half its last digit out. A total of power may be given as energy."""
    allowed = (rounding + last_digit(total)) / 2
    hours = [Decimal(step) / 60 for step in ALL_STEPS] if is_power else [Decimal(1)]
    return any(abs(added * factor - total) <= allowed for factor in hours)


def _running_sums(column: Column, mark: str) -> tuple[list[Decimal], Decimal]:
    """Before each row and after the last; and the finest last digit."""
    numbers = [parse_number(cell, mark) or Decimal(0) for cell in column.cells]
    running = accumulate((numbers[code] for code in column.codes.tolist()), initial=Decimal(0))
    return list(running), min(map(last_digit, numbers))


def check_row_sums(table: Table, total: int, positions: Sequence[int], mark: str, report: Report) -> None:
    """Of a column that sums each row."""
    columns = [table.body.columns[position].spelled_out() for position in (total, *positions)]
    numbers = [[parse_number(cell, mark) for cell in column.cells] for column in columns]
    for index, codes in enumerate(zip(*(column.codes.tolist() for column in columns), strict=True)):
        stated, *row = (parsed[code] for parsed, code in zip(numbers, codes, strict=True))
        values = [value for value in row if value is not None]
        if stated is None or len(values) < len(row):
            continue
        added = sum(values, Decimal(0))
        if not _agrees(stated, added, min(map(last_digit, values)) * len(values), is_power=False):
            problem = msg(
                "the row's total is {total}, but its values add up to {added}. Check it.", total=stated, added=added
            )
            report.warnings.append(table.body.place.says(problem, table.body.rows[index]))
            return
