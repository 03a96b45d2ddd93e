"""Excel workbooks. A cell's format matters: it tells 15% from 0.15, 0042 from 42 and a day from midnight."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import IO, Any

import openpyxl
import xlrd

from dppa.language.messages import InputError, msg
from dppa.sheets.grid import Cell, Grid, Place, build_grid
from dppa.sheets.limits import Limits

EXCEL_DIGITS = 15
_PADDED_CODE = re.compile("00+")
_LITERALS = re.compile(r'"[^"]*"|\\.')


def read_workbook(stream: IO[bytes], name: str, limits: Limits, *, legacy: bool) -> list[Grid]:
    """Hidden sheets are left out: a user cannot see what they would add."""
    kind = msg("an Excel workbook")
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _xls_sheets(stream) if legacy else _xlsx_sheets(stream)
            return [build_grid(rows, Place(name, title), kind, limits) for title, rows in sheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Both libraries raise almost anything on a damaged file.
        raise Place(name).error(
            msg("the workbook is damaged or has a password. Open it in Excel and save it again without one.")
        ) from error


def _xlsx_sheets(stream: IO[bytes]) -> Iterator[tuple[str, Iterator[list[Cell]]]]:
    book: Any = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # Some exporters state a size that cuts rows off.
            rows = (
                [None if cell.value is None else _cell(cell.value, cell.number_format) for cell in row]
                for row in sheet.iter_rows()
            )
            yield sheet.title, rows


def _xls_sheets(stream: IO[bytes]) -> Iterator[tuple[str, Iterator[list[Cell]]]]:
    book = xlrd.open_workbook(file_contents=stream.read(), formatting_info=True, logfile=io.StringIO())
    for sheet in book.sheets():
        if not sheet.visibility:
            yield sheet.name, ([_xls_cell(cell, book) for cell in row] for row in sheet.get_rows())


def _xls_cell(cell: Any, book: Any) -> Cell:
    value = cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return "#N/A"
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_DATE:
        value = timedelta(days=value) if value < 2 else xlrd.xldate_as_datetime(value, book.datemode)
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return _cell(value, style.format_str if style else None)


def _cell(value: object, number_format: str | None) -> Cell:
    if isinstance(value, str | time | timedelta):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    style = _LITERALS.sub("", number_format or "")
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
