"""Writing tables for Excel, in which users' text stays text."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import xlsxwriter

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def inert(text: str) -> str:
    """For a CSV cell, which Excel would otherwise run as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


@contextmanager
def workbook(target: io.BytesIO) -> Iterator[xlsxwriter.Workbook]:
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(target, options) as book:
        yield book
