"""A statement's amounts, days and signs. Dong have no decimals, so three digits after either mark are thousands."""

import re
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache

from dppa.sheets.grid import Cell
from dppa.sheets.stamps import Stamp, parse_stamp
from dppa.sheets.text import fold

MOST_DONG = 10**14

_BLANKS = ("-", "--", "–", "—")
_CURRENCY = re.compile(r"(?i:vn[dđ]|đồng|dong|[đ₫])|(?<=[0-9 ])d$")
_SIGN_AFTER = re.compile(r" ?(-|\+|[CD]R?|[CD]r|[cd]r)$")
_FIGURE = re.compile(
    r"(?P<whole>[0-9]{1,3}(?P<group>[.,' ])[0-9]{3}(?:(?P=group)[0-9]{3})*|[0-9]+)(?:[.,](?P<part>[0-9]+))?"
)
_SIGNS = {
    **dict.fromkeys(("+", "c", "cr", "co", "ghi co", "credit", "tang", "thu", "tien vao", "in"), 1),
    **dict.fromkeys(("-", "−", "–", "d", "dr", "n", "no", "ghi no", "debit", "giam", "chi", "tien ra", "out"), -1),
}
DAY = re.compile(
    r"(?<![0-9])(?:[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:[0-9]{4}|[0-9]{2})"
    r"|[0-9]{1,2}[-/ ][A-Za-z]{3,9}[-/ ](?:[0-9]{4}|[0-9]{2}))(?![0-9])"
)
_TIME = re.compile(
    r"T?[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?(?: ?(?:[AaPp][Mm]|SA|CH)\b|Z\b|[-+][0-9]{2}:?[0-9]{2}\b)?"
)
_COMPACT_DAY = re.compile(r"(20[0-9]{6})(?:[0-9]{4}|[0-9]{6})?")


def is_blank(cell: Cell) -> bool:
    return cell is None or cell in _BLANKS


def dong_in(cell: Cell) -> int | None:
    """None where it is no whole amount of dong."""
    amount = _dong_in_text(cell) if isinstance(cell, str) else cell
    if not isinstance(amount, int | Decimal) or amount != int(amount) or abs(int(amount)) > MOST_DONG:
        return None
    return int(amount)


def sign_in(cell: Cell) -> int | None:
    """Of a column that says whether a row is a credit or a debit."""
    if not isinstance(cell, str):
        return None
    return _SIGNS.get(cell) or _SIGNS.get(fold(cell))


def day_in(cell: Cell) -> Stamp | None:
    """The time is cut off, and so is anything else that shares the cell."""
    if isinstance(cell, datetime):
        return parse_stamp(cell.date())
    if isinstance(cell, date):
        return parse_stamp(cell)
    if isinstance(cell, Decimal):
        return _day_of_text(str(int(cell)))
    if not isinstance(cell, str):
        return None
    found = DAY.search(cell)
    return _day_of_text(found[0] if found else _TIME.sub("", cell).strip())


def beside_the_day(cell: Cell) -> str:
    """Such as a document's number."""
    if not isinstance(cell, str):
        return ""
    return _TIME.sub("", DAY.sub("", cell, count=1), count=1).strip(" /-|")


@lru_cache(maxsize=4096)
def _day_of_text(text: str) -> Stamp | None:
    compact = _COMPACT_DAY.fullmatch(text)
    stamp = parse_stamp(compact[1] if compact else text) if text else None
    return stamp if stamp and stamp.has_date else None


def _dong_in_text(text: str) -> int | None:
    if text.isascii() and text.isdigit() and len(text) < 20:
        return int(text)
    sign, figure = _without_sign(_CURRENCY.sub("", text.replace("−", "-").replace("–", "-")).strip())
    found = _FIGURE.fullmatch(figure)
    if not found or len(figure) > 30:
        return None
    part = found["part"] or ""
    is_doubtful = len(part) == 3 and not found["group"]  # "1234.000" is neither grouped nor surely a decimal.
    if part.strip("0") or is_doubtful:
        return None
    return sign * int(found["whole"].replace(found["group"] or " ", ""))


def _without_sign(text: str) -> tuple[int, str]:
    if text.startswith("(") and text.endswith(")"):
        return -1, text[1:-1].strip()
    if text.startswith(("+", "-")):
        return _SIGNS[text[0]], text[1:].strip()
    after = _SIGN_AFTER.search(text)
    if after:
        return _SIGNS[after[1].lower()], text[: after.start()]
    return 1, text
