"""Rows that a status column marks as holding no real value."""

import re
from collections.abc import Collection

import numpy as np

from dppa.language.messages import msg, some
from dppa.settlement.periods import Mask
from dppa.sheets.grid import Cell, Column, as_text, quoted
from dppa.sheets.options import Report
from dppa.sheets.table import Table
from dppa.sheets.text import fold

_STATUS = re.compile(r"\b(status|state|quality|flags?|validity|qc|trang thai|tinh trang|chat luong|co bao)\b")
_ASKS_IF_BAD = re.compile(r"^(is )?(missing|invalid|error|thieu|loi)$")
_ASKS_IF_GOOD = re.compile(r"^(is )?(valid|hop le)$")
_BAD = re.compile(
    r"\b(missing|invalid|not valid|no (data|value|reading|signal)|not available|unavailable|offline|disconnected"
    r"|comm\w* (lost|loss|error|fail\w*)|mat (du lieu|so lieu|ket noi|tin hieu)|thieu (du lieu|so lieu)"
    r"|khong (hop le|co (du lieu|so lieu)))\b"
)
_BAD_STATUS = re.compile(r"(?<!no )(?<!khong )\b(bad|error|err|failed|lost|null|n a|nan|thieu|mat|loi)\b")
_GOOD = re.compile(
    r"^$|\b(ok|good|valid|normal|actual|measured|verified|binh thuong|hop le|tot|dat|no error|khong loi"
    r"|standby|idle|sleep\w*|wait\w*|night|off|stop\w*|shutdown|cho|dung|nghi)\b"
)
_YES, _NO = ("1", "yes", "y", "true", "x", "co"), ("0", "no", "n", "false", "khong")


def flagged_rows(table: Table, values: Collection[int], is_zero: Mask | None, report: Report) -> Mask:
    """`values` are the positions of the figures. With `is_zero`, a status that only zeros have counts too."""
    flagged = np.zeros(len(table.body), dtype=bool)
    for position, label in table.free.items():
        column = table.body.columns[position]
        if position in values or column.digits is not None:
            continue
        marks = [_is_bad(fold(label), cell) for cell in column.cells]
        if is_zero is not None and _STATUS.search(fold(label)):
            marks = [is_bad or only for is_bad, only in zip(marks, _only_with_zeros(column, is_zero), strict=True)]
        if any(marks):
            rows = column.where(marks)
            flagged |= rows
            problem = msg(
                "the column {label} marks rows as {marks}, so they are left missing: {count}. "
                "If their values are real, clear those marks.",
                label=quoted(label),
                marks=some(quoted(cell) for cell, is_bad in zip(column.cells, marks, strict=True) if is_bad),
                count=int(rows.sum()),
            )
            report.warnings.append(table.body.place.says(problem, table.body.rows[rows.argmax()]))
    return flagged


def _is_bad(label: str, cell: Cell) -> bool:
    if _ASKS_IF_BAD.search(label) and fold(as_text(cell)) in _YES:
        return True
    if _ASKS_IF_GOOD.search(label) and fold(as_text(cell)) in _NO:
        return True
    if not isinstance(cell, str) or cell[0].isdigit():
        return False
    return bool(_BAD.search(fold(cell)) or (_STATUS.search(label) and _BAD_STATUS.search(fold(cell))))


def _only_with_zeros(column: Column, is_zero: Mask) -> list[bool]:
    """For each status: whether it is a code that we do not know, and no row that has it has any energy."""
    with_energy = set(np.unique(column.codes[~is_zero]).tolist())
    return [
        bool(with_energy) and code not in with_energy and not _GOOD.search(fold(as_text(cell)))
        for code, cell in enumerate(column.cells)
    ]
