"""One cell of a sheet, from its XML."""

import re
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel, from_ISO8601

from dppa.sheets.cell_formats import formatted
from dppa.sheets.grid import Cell
from dppa.sheets.xlsx.book import Book, text_of

_STORED = re.compile(r"<v(?: [^>]*)?>([^<]*)</v>")
# It has no more digits than Excel shows, and no zero to spare.
_SHORT_NUMBER = re.compile(r"<v>(-?[1-9][0-9]{0,8}(?:\.[0-9]{0,5}[1-9])?)</v></c>")
_PLAIN_TEXT = re.compile(r"<is><t(?: [^>]*)?>([^<&_]*)</t></is>")
_ATTRIBUTE = re.compile(r"""\s([st])\s*=\s*["']([^"']*)""")


class _Style(NamedTuple):
    kind: str
    number_format: str
    is_date: bool
    is_duration: bool
    is_plain_number: bool


class CellReader:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._style = cache(self._style_of)

    def read(self, attributes: str, content: str) -> Cell:
        """None where nothing is stored, and "" for an empty text."""
        style = self._style(attributes)
        if style.is_plain_number and (number := _SHORT_NUMBER.fullmatch(content)):  # the usual case
            return Decimal(number[1])
        if style.kind == "inlineStr" and "<is" in content:
            return _inline_text(content)
        stored = _STORED.search(content)
        if style.kind in ("str", "inlineStr"):
            return fromstring(f"<c>{content}").findtext("v") if "<v" in content else None
        if not stored or not stored[1].strip():
            return None
        text = stored[1]
        match style.kind:
            case "n":
                return self._number(float(text), style)
            case "s":
                return self._book.texts[int(text)]
            case "b":
                return formatted(text.strip() in ("1", "true"), None)
            case "d":
                return formatted(from_ISO8601(text), style.number_format)
            case _:  # an error, such as #N/A
                return text

    def _number(self, number: float, style: _Style) -> Cell:
        if not style.is_date:
            return formatted(number, style.number_format)
        try:
            moment = from_excel(number, self._book.epoch, timedelta=style.is_duration)
        except (OverflowError, ValueError):
            return "#VALUE!"
        return formatted(moment, style.number_format)

    def _style_of(self, attributes: str) -> _Style:
        given = dict(_ATTRIBUTE.findall(attributes))
        formats = self._book.formats
        number = int(given.get("s") or 0)
        code = formats[number] if number < len(formats) else "General"
        kind = given.get("t", "n")
        is_date = is_date_format(code)
        is_plain = kind == "n" and not is_date and formatted(1, code) == Decimal(1)
        return _Style(kind, code, is_date, is_timedelta_format(code), is_plain)


def _inline_text(content: str) -> str:
    plain = _PLAIN_TEXT.match(content)
    if plain:
        return plain[1]
    return "".join(map(text_of, fromstring(f"<c>{content}").iterfind("is")))
