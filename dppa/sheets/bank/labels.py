"""What a statement says of itself, around its entries: its account, its currency, and its balances and totals."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from dppa.sheets.bank.cells import DAY, day_in, dong_in
from dppa.sheets.bank.header import Rows
from dppa.sheets.grid import Cell, as_text
from dppa.sheets.table import is_total_label
from dppa.sheets.text import fold, unaccented

T = TypeVar("T")

_SUM = r"(?:tong|cong)(?: (?:so|tien|phat sinh|ps|cong|doanh so))*"
_LABELS = {
    "opening": r"(?:so )?du dau|(?:opening|beginning) balance",
    "closing": r"(?:so )?du cuoi|(?:closing|ending) balance",
    "credits": rf"{_SUM} (?:(?:ghi )?co|gui vao|vao)\b(?! phan)|total credits?\b(?! (?:count|transactions))",
    "debits": rf"{_SUM} (?:(?:ghi )?no|rut ra|ra)\b|total debits?\b(?! (?:count|transactions))",
    "account": (
        r"(?:so|so hieu) (?:tai khoan|tk)\b|^tai khoan(?: so)?\b|^s?tk\b|account (?:no|number)\b|^account\b(?! name)"
    ),
    "currency": r"loai tien(?: te)?|don vi tien(?: te)?|^tien te|currency|\bccy\b",
}
_LABEL = re.compile("|".join(rf"\b(?P<{name}>{pattern})" for name, pattern in _LABELS.items()))
_FIGURES = ("opening", "closing", "credits", "debits")
_WHOLE_LABEL = re.compile(r"(?:(?:so )?du (?:dau|cuoi)(?: ky| ngay| thang)?|(?:opening|closing|ending) balance| |\d)+")
_WHOLE_TOTAL = re.compile(rf"(?:{_SUM}(?: trong)?(?: ky| ngay| thang| trang)?|(?:sub|grand )?total)(?: total)?[ \d]*")
_NO_ENTRY = re.compile(r"(?:so du|trang|page|so luong|han muc|phong toa|so (?:giao dich|mon|but toan)|available)\b")
_COUNT = re.compile(r"so (?:giao dich|gd|mon|but toan|luong|trang|dong)|count|transactions|pages|bang chu")
_DONG = ("vnd", "dong", "d", "viet nam dong", "dong viet nam", "vietnam dong", "vietnamese dong", "704")
_FOREIGN = re.compile(r"(?<![A-Za-z])(?:USD|EUR|JPY|CNY|GBP|AUD|SGD|KRW|THB|CAD|CHF|HKD|TWD)(?![A-Za-z])|[$€£¥]")
_SYMBOLS = {"$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY"}


@dataclass(frozen=True)
class Stated:
    """A figure, and the row that it stands in."""

    amount: int
    index: int


def figures_in(rows: Rows, index: int, balance_column: int | None) -> Iterator[tuple[str, Stated]]:
    """Each balance or sum that the row has a label for. `balance_column` is given for a row inside the table."""
    for column, name, rest in _labels(rows[index]):
        if name not in _FIGURES:
            continue
        in_table = dong_in(rows[index][balance_column]) if balance_column is not None else None
        in_cell = _figure_in(rest)
        if in_cell is not None:
            yield name, Stated(in_cell, index)
        elif in_table is not None and name in ("opening", "closing") and _has_one_label(rows[index]):
            yield name, Stated(in_table, index)
        elif near := _near(rows, index, column, name, dong_in):
            yield name, Stated(*near)


def account_in(rows: Rows) -> str:
    """Its digits, without the leading zeros that Excel may have dropped."""
    return _value_of(rows, "account", _account_number) or ""


def foreign_currency(titles: Rows, headings: Rows, others: Rows) -> str | None:
    stated = _value_of([*titles, *others], "currency", _currency_name)
    if stated:
        return None if is_dong(stated) else stated
    return next(filter(None, (foreign_in(cell) for row in (*headings, *titles) for cell in row)), None)


def foreign_in(cell: Cell) -> str | None:
    found = _FOREIGN.search(as_text(cell))
    return _SYMBOLS.get(found[0], found[0]) if found else None


def is_dong(currency: str) -> bool:
    name = fold(currency)
    return name in _DONG or "vnd" in name.split() or currency == "₫"


def is_balance_label(cell: Cell) -> bool:
    """The label and nothing else, so that a payer's words are not taken for one."""
    return isinstance(cell, str) and len(cell) < 60 and _is_whole_label(fold(cell))


def is_whole_total_label(cell: Cell) -> bool:
    """A payer's name may begin with such words, as "Tổng công ty" does."""
    return isinstance(cell, str) and len(cell) < 60 and bool(_WHOLE_TOTAL.fullmatch(fold(cell)))


def is_total(row: Sequence[Cell]) -> bool:
    labels = [as_text(cell) for cell in row if is_total_label(cell)]
    return any(not _COUNT.search(fold(label)) and not _LABEL.search(fold(label)) for label in labels)


def is_remark(row: Sequence[Cell]) -> bool:
    """A page's number, a count, or a line of the title block."""
    texts = [cell for cell in row if isinstance(cell, str)]
    if any(text.endswith(":") or is_total_label(text) or _NO_ENTRY.match(fold(text)) for text in texts):
        return True
    return any(_labels(row))


def _is_whole_label(text: str) -> bool:
    return ("du " in text or "balance" in text) and bool(_WHOLE_LABEL.fullmatch(text))


def _labels(row: Sequence[Cell]) -> Iterator[tuple[int, str, str]]:
    """Each with its column, and the text that follows it in its cell up to any label of another kind."""
    for column, cell in enumerate(row):
        text = unaccented(cell) if isinstance(cell, str) else ""
        firsts: dict[str, re.Match[str]] = {}
        for found in _LABEL.finditer(text):
            firsts.setdefault(str(found.lastgroup), found)
        ends = [*(found.start() for found in firsts.values()), len(text)][1:]
        for (name, found), end in zip(firsts.items(), ends, strict=True):
            yield column, name, text[found.end() : end]


def _has_one_label(row: Sequence[Cell]) -> bool:
    return len({name for _, name, _ in _labels(row)}) == 1


def _figure_in(text: str) -> int | None:
    undated = re.sub(r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?|\b[0-9]{1,2}/[0-9]{4}", " ", DAY.sub(" ", text))
    figures = re.findall(r"-?[0-9][0-9.,]*[0-9]|[0-9]", re.sub(r"\([0-9]\)|thang [0-9]+", " ", undated))
    return dong_in(figures[-1]) if figures else None


def _near(rows: Rows, index: int, column: int, name: str, read: Callable[[Cell], T | None]) -> tuple[T, int] | None:
    """The first value beside the label, or else under it, past its translation."""
    beside = [(cell, index) for cell in rows[index][column + 1 :]]
    under = [(row[column], index + 1 + step) for step, row in enumerate(rows[index + 1 : index + 3])]
    for cells in (beside, under):
        for cell, row in cells:
            own_labels = [label for _, label, _ in _labels([cell])]
            value = None if own_labels else read(cell)
            if value is not None:
                return value, row
            is_passed = cell in (None, ":") or own_labels == [name] or is_dong(as_text(cell))
            if not is_passed and not (row == index and day_in(cell)):
                break
    return None


def _value_of(rows: Rows, wanted: str, read: Callable[[Cell], str | None]) -> str | None:
    for index, row in enumerate(rows):
        for column, name, rest in _labels(row):
            if name != wanted:
                continue
            own_words = _LABEL.sub("", rest).strip(" /:.()")
            near = _near(rows, index, column, name, read)
            found = read(own_words) or (near[0] if near else None)
            if found:
                return found
    return None


def _account_number(cell: Cell) -> str | None:
    found = re.search(r"[0-9][0-9 .-]{4,}[0-9]", DAY.sub("|", as_text(cell)))
    if not found or isinstance(cell, date):
        return None
    return re.sub("[^0-9]", "", found[0]).lstrip("0")[:40]


def _currency_name(cell: Cell) -> str | None:
    text = as_text(cell).strip(" :")
    if is_dong(text):
        return "VND"
    if re.fullmatch("[A-Za-z]{3}", text):
        return text.upper()
    is_in_words = re.match("do la|euro|yen|nhan dan te|us dollar", fold(text))
    return foreign_in(text.upper()) or (text if is_in_words else None)
