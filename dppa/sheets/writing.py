"""Writing tables for Excel, in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

import xlsxwriter

from dppa.language.messages import Message

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_NOT_IN_NAMES = str.maketrans(dict.fromkeys("[]:*?/\\", "-"))
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def inert(text: str) -> str:
    """For a CSV cell, which Excel would otherwise run as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def plain_cell(value: object) -> str:
    """As our reader takes it back, whatever the language."""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return "" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)


def table_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    cells = ([inert(cell) if isinstance(cell, str) else plain_cell(cell) for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([headings, *cells])
    return text.getvalue()


@contextmanager
def workbook(target: io.BytesIO) -> Iterator[xlsxwriter.Workbook]:
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(target, options) as book:
        yield book


@dataclass(frozen=True)
class Tab:
    name: Message
    headings: Sequence[Message | str]
    rows: Iterable[Sequence[object]]
    notes: Sequence[Message | str] = ()  # above the table
    first_width: int = 22


def tables_xlsx(tabs: Iterable[Tab], language: str) -> bytes:
    """Numbers and dates stay numbers and dates. A missing value is an empty cell."""

    def text(value: object) -> str:
        return value.render(language) if isinstance(value, Message) else str(value)

    target = io.BytesIO()
    with workbook(target) as book:
        day = "dd/mm/yyyy" if language == "vi" else "yyyy-mm-dd"
        patterns = {datetime: f"{day} hh:mm", date: day, int: "#,##0", Decimal: "#,##0.0#######"}
        formats = {kind: book.add_format({"num_format": pattern}) for kind, pattern in patterns.items()}
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        for tab in tabs:
            sheet, top = (
                book.add_worksheet(text(tab.name).translate(_NOT_IN_NAMES)[:31]),
                len(tab.notes) + bool(tab.notes),
            )
            sheet.set_column(1, max(len(tab.headings) - 1, 1), 22)
            sheet.set_column(0, 0, tab.first_width)
            sheet.freeze_panes(top + 1, 0)
            for row, note in enumerate(tab.notes):
                sheet.write_string(row, 0, text(note))
            for column, heading in enumerate(tab.headings):
                sheet.write_string(top, column, text(heading), bold)
            for row, values in enumerate(tab.rows, top + 1):
                for column, value in enumerate(values):
                    if type(value) in formats:
                        sheet.write(row, column, value, formats[type(value)])
                    elif value is not None:
                        sheet.write_string(row, column, text(value))
    return target.getvalue()
