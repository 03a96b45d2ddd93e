"""Excel workbooks, old and new."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import IO, Any

import xlrd

from dppa.language.messages import InputError, Message, msg
from dppa.sheets.cell_formats import EXCEL_DIGITS as EXCEL_DIGITS  # a released name
from dppa.sheets.cell_formats import formatted
from dppa.sheets.grid import Cell, Grid, Merge, Place, build_grid
from dppa.sheets.limits import Limits
from dppa.sheets.unreadable import Unreadable
from dppa.sheets.xlsx.book import Book
from dppa.sheets.xlsx.sheet import read_sheet

_KIND: Message = msg("an Excel workbook")


def read_workbook(stream: IO[bytes], name: str, limits: Limits, *, legacy: bool) -> list[Grid]:
    """Hidden sheets are named and left out: a user cannot see what they would add."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(_xls_grids(stream, name, limits) if legacy else _xlsx_grids(stream, name, limits))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The libraries raise almost anything on a damaged file.
        raise Place(name).error(
            msg("the workbook is damaged or has a password. Open it in Excel and save it again without one.")
        ) from error


def _xlsx_grids(stream: IO[bytes], name: str, limits: Limits) -> Iterator[Grid]:
    book = Book(stream)
    hidden = [sheet.name for sheet in book.sheets if sheet.is_hidden]
    for sheet in book.sheets:
        if not sheet.is_hidden:
            grid = read_sheet(book, sheet, Place(name, sheet.name), _KIND, limits)
            yield replace(grid, hidden_sheets=hidden)


def _xls_grids(stream: IO[bytes], name: str, limits: Limits) -> Iterator[Grid]:
    book = xlrd.open_workbook(file_contents=stream.read(), formatting_info=True, logfile=io.StringIO())
    hidden = [sheet.name for sheet in book.sheets() if sheet.visibility]
    for sheet in book.sheets():
        if sheet.visibility:
            continue
        rows = ([_xls_cell(cell, position, book) for position, cell in enumerate(row)] for row in sheet.get_rows())
        merges = [
            Merge(range(top + 1, bottom + 1), range(left, right)) for top, bottom, left, right in sheet.merged_cells
        ]
        yield replace(
            build_grid(rows, Place(name, sheet.name), _KIND, limits),
            merges=merges,
            hidden_columns={position for position, column in sheet.colinfo_map.items() if column.hidden},
            hidden_sheets=hidden,
        )


def _xls_cell(cell: Any, position: int, book: Any) -> Cell:
    value = cell.value
    # xlwt names no author, and stores an empty text for each formula. From Excel, that is a true result.
    if cell.ctype == xlrd.XL_CELL_TEXT and not value and not book.user_name:
        return Unreadable(position)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return "#N/A"
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_DATE:
        value = timedelta(days=value) if value < 2 else xlrd.xldate_as_datetime(value, book.datemode)
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return formatted(value, style.format_str if style else None)
