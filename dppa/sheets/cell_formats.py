"""A workbook's cell, by its format: that tells 15% from 0.15, 0042 from 42 and a day from midnight."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from dppa.sheets.grid import Cell

EXCEL_DIGITS = 15
_PADDED_CODE = re.compile("00+")
_LITERALS = re.compile(r'"[^"]*"|\\.')


def formatted(value: object, number_format: str | None) -> Cell:
    if isinstance(value, str | time | timedelta):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    style = _without_literals(number_format)
    if isinstance(value, datetime):
        if value.year <= 1900:  # 24:00 in a time column is day 1 of Excel's calendar.
            return value - datetime(1899, 12, 31)
        return value.date() if value.time() == time.min and "h" not in style.lower() else value
    if isinstance(value, date):
        return value
    number = Decimal(f"{value:.{EXCEL_DIGITS}g}")
    if not number.is_finite():
        return "#NUM!"
    if "%" in style:
        return number * 100
    if _PADDED_CODE.fullmatch(style) and number == int(number) and number >= 0:
        return str(int(number)).zfill(len(style))
    return number


@lru_cache(maxsize=1024)
def _without_literals(number_format: str | None) -> str:
    return _LITERALS.sub("", number_format or "")
