"""Rows that a status column marks as holding no real value."""

import re
from collections.abc import Collection

import numpy as np

from dppa.language.messages import msg, some
from dppa.settlement.periods import Mask
from dppa.sheets.grid import Cell, Column, as_text, quoted
from dppa.sheets.numbers import is_number
from dppa.sheets.options import Report
from dppa.sheets.table import Table
from dppa.sheets.text import fold, words_of

_STATUS = re.compile(r"\b(status|state|quality|flags?|validity|qc|trang thai|tinh trang|chat luong|co bao)\b")
_ASKS_IF_BAD = re.compile(r"^(is )?(missing|invalid|error|thieu|loi)$")
_ASKS_IF_GOOD = re.compile(r"^(is )?(valid|hop le)$")
_PLAIN = re.compile(
    rf"{_STATUS.pattern}|\b(is|valid|missing|invalid|error|data|reading|value|meter|code|comms?|remarks?|notes?|comments?"
    r"|du lieu|so lieu|cong to|do dem|ghi chu|hop le|thieu|loi|ma)\b"
)
_BAD = re.compile(
    r"(?<!no )(?<!khong )\b(missing|invalid|no (data|value|reading|signal|comms?)|unavailable|off ?line|disconnected"
    r"|not (valid|ok|good|available)|time ?out|comm\w* (lost|loss|error|fail\w*)|loi cong to"
    r"|mat (du lieu|so lieu|ket noi|tin hieu)|thieu (du lieu|so lieu)"
    r"|khong (hop le|dat|binh thuong|co (du lieu|so lieu)))\b"
)
_BAD_ALONE = re.compile(r"([0-9]+ )?(bad|bad quality|error|err|failed|lost|null|n a|nan|thieu|mat|loi)")
_GOOD = re.compile(
    r"^$|\b(ok|good|valid|normal|actual|measured|verified|binh thuong|hop le|tot|dat|no error|khong loi"
    r"|standby|idle|sleep\w*|wait\w*|night|off|stop\w*|shutdown|no irradia\w+|not producing"
    r"|cho|dung|ngung|nghi|khong phat)\b"
)
_FEW_IN = 4  # under a quarter of the rows
_YES, _NO = ("1", "yes", "y", "true", "x", "co"), ("0", "no", "n", "false", "khong")


def flagged_rows(table: Table, values: Collection[int], is_zero: Mask | None, report: Report) -> Mask:
    """`values` are the positions of the figures. A status of something else, such as a battery, disowns only a 0."""
    flagged = np.zeros(len(table.body), dtype=bool)
    own_labels = (label for position, label in enumerate(table.labels) if position in values)
    own_words = set(words_of(" ".join(own_labels)).split())
    for position, label in table.free.items():
        column = table.body.columns[position]
        heading = words_of(label)
        if position in values or (column.digits is not None and not _STATUS.search(heading)):
            continue
        column = column.spelled_out()
        rows = column.where(_is_bad(heading, cell) for cell in column.cells)
        if set(_PLAIN.sub("", heading).split()) - own_words:
            rows &= False if is_zero is None else is_zero
        elif is_zero is not None and _STATUS.search(heading):
            rows |= _with_codes_of_zeros(table, label, column, is_zero & ~rows, report)
        if rows.any():
            flagged |= rows
            problem = msg(
                "the column {label} marks rows as {marks}, so they are left missing: {count}. "
                "If their values are real, clear those marks.",
                label=quoted(label),
                marks=some(map(quoted, column.take(rows).cells)),
                count=int(rows.sum()),
            )
            report.warnings.append(table.body.place.says(problem, table.body.rows[rows.argmax()]))
    return flagged


def _is_bad(heading: str, cell: Cell) -> bool:
    if _ASKS_IF_BAD.search(heading) and fold(as_text(cell)) in _YES:
        return True
    if _ASKS_IF_GOOD.search(heading) and fold(as_text(cell)) in _NO:
        return True
    if not isinstance(cell, str) or is_number(cell):
        return False
    return bool(_BAD.search(fold(cell)) or (_STATUS.search(heading) and _BAD_ALONE.fullmatch(fold(cell))))


def _with_codes_of_zeros(table: Table, label: str, column: Column, is_zero: Mask, report: Report) -> Mask:
    """Rows with a code that we do not know, and that no row with energy has. Where they are many, it may be night."""
    with_energy = set(np.unique(column.codes[~is_zero]).tolist())
    rows = column.where(
        bool(with_energy) and code not in with_energy and not _GOOD.search(fold(as_text(cell)))
        for code, cell in enumerate(column.cells)
    )
    if _FEW_IN * int(rows.sum()) < len(rows):
        return rows
    problem = msg(
        "every row whose {label} is {marks} has 0, which is read as no energy. "
        "If it means no reading, empty those cells.",
        label=quoted(label),
        marks=some(map(quoted, column.take(rows).cells)),
    )
    report.warnings.append(table.body.place.says(problem, table.body.rows[rows.argmax()]))
    return np.zeros(len(rows), dtype=bool)
