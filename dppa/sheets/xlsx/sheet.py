"""A sheet's XML to its grid, a block of rows at a time. Cells with the same XML are read once."""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import count
from typing import IO

import numpy as np

from dppa.language.messages import Message
from dppa.settlement.exact import Integers
from dppa.sheets.grid import Cell, Column, Grid, GridBuilder, Merge, Place, too_many_columns, too_many_rows
from dppa.sheets.limits import MEGABYTE, Limits
from dppa.sheets.unreadable import Unreadable, column_at, letters_of
from dppa.sheets.xlsx.book import Book, Sheet
from dppa.sheets.xlsx.cells import CellReader

_BLOCK_BYTES = MEGABYTE
_LONGEST_BLOCK = 64 * MEGABYTE
# A cell's letters, its row, and the rest of it. The first alternative is the usual one, and the quickest.
_CELL = re.compile(r'<c r="([A-Z]{1,3})([0-9]{1,7})"([^>]*>(?:<v>[^<]*</v></c>|(?<=/>)|.*?(?:</c>|\Z)))', re.DOTALL)
_ANY_CELL = re.compile(r"<c[\s/>]")
_OPENING = re.compile(r"<(row|c)(?=[\s/>])([^>]*)")
_REFERENCE = re.compile(r"""\sr\s*=\s*["']([A-Za-z]*)([0-9]*)["']""")
_PREFIX = re.compile(r"<(/?)[\w.-]+:")
_MERGE = re.compile(r"""<mergeCell\s[^>]*?ref=["']\$?([A-Z]+)\$?([0-9]+):\$?([A-Z]+)\$?([0-9]+)""")
_COLUMN = re.compile(r"<col\s[^>]*>")
_SETTING = re.compile(r"""(\w+)=["']([^"']*)""")
_ZERO = Decimal(0)
_DOUBTFUL_ZERO = Unreadable(-1)  # until its whole column has been seen
_position_of = cache(column_at)


def read_sheet(book: Book, sheet: Sheet, place: Place, kind: Message, limits: Limits) -> Grid:
    reader = _SheetReader(book, GridBuilder(place, kind, limits))
    with book.archive.open(sheet.path) as source:
        for block in _blocks(source):
            reader.add(block)
    return reader.grid()


def _blocks(source: IO[bytes]) -> Iterator[str]:
    """Each ends with a whole row, and has no prefixes in its tags."""
    data = source.read(_BLOCK_BYTES)
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    decoder = codecs.getincrementaldecoder("utf-16" if is_wide else "utf-8")()
    text = decoder.decode(data)
    prefix = re.search(r"<([\w.-]+:|)worksheet", text)
    if not prefix:
        raise ValueError("not a worksheet")
    while data:
        data = source.read(_BLOCK_BYTES)
        whole, end, rest = text.rpartition(f"</{prefix[1]}row>") if data else (text, "", "")
        if not data and "worksheet>" not in text:
            raise ValueError("the sheet is cut short")
        if len(rest) > _LONGEST_BLOCK:
            raise ValueError("a row never ends")
        yield _PREFIX.sub(r"<\1", whole + end) if prefix[1] else whole + end
        text = rest + decoder.decode(data)


class _SheetReader:
    def __init__(self, book: Book, builder: GridBuilder) -> None:
        self._builder = builder
        self._cells = CellReader(book)
        self._awaits_calculation = book.awaits_calculation
        self._last_row = 0
        self._merges: list[Merge] = []
        self._hidden: set[int] = set()
        self._doubtful: set[int] = set()  # columns with a _DOUBTFUL_ZERO
        self._calculated: set[int] = set()  # columns in which a formula has a result other than 0

    def add(self, block: str) -> None:
        self._note_layout(block)
        found = _CELL.findall(block)
        if len(found) != len(_ANY_CELL.findall(block)):
            found = _CELL.findall(self._with_references(block))
        if found:
            self._add_cells(*zip(*found, strict=True))

    def grid(self) -> Grid:
        grid = self._builder.grid()
        for position in self._doubtful:
            column = grid.columns[position]
            zero = _ZERO if position in self._calculated else Unreadable(position)
            cells = (zero if cell is _DOUBTFUL_ZERO else cell for cell in column.cells)
            grid = grid.with_column(position, column.rewritten(cells))
        return replace(grid, merges=self._merges, hidden_columns=self._hidden)

    def _add_cells(self, letters: Sequence[str], numbers: Sequence[str], bodies: Sequence[str]) -> None:
        distinct: dict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(distinct.__getitem__, bodies), np.intp, len(bodies))
        rows = np.fromiter(map(int, numbers), np.int64, len(numbers))
        positions = np.fromiter(map(_position_of, letters), np.int64, len(letters))
        self._last_row = max(self._last_row, int(rows[-1]))
        # Excel keeps the format of an empty cell, often far past the table.
        is_filled = np.array([not body.endswith("/>") for body in distinct])[codes]
        if is_filled.any():
            self._add_filled(rows[is_filled], positions[is_filled], codes[is_filled], list(distinct))

    def _add_filled(self, rows: Integers, positions: Integers, codes: Integers, bodies: Sequence[str]) -> None:
        builder, limits = self._builder, self._builder.limits
        first, last, width = int(rows.min()), int(rows.max()), int(positions.max()) + 1
        if first <= builder.total:
            raise ValueError("rows out of order")
        if width > limits.columns:
            far = positions >= limits.columns
            if any(self._cell(bodies[code], limits.columns) for code in set(codes[far].tolist())):
                raise too_many_columns(builder.place, limits)
            width = int(positions[~far].max(initial=0)) + 1
        if last > limits.rows or last * width > limits.cells:
            raise too_many_rows(builder.place, limits)

        columns = []
        for position in range(width):
            own = positions == position
            used, places = np.unique(codes[own], return_inverse=True)
            by_row = np.zeros(last - first + 1, dtype=np.int32)
            by_row[rows[own] - first] = places + 1
            columns.append(Column(by_row, [None, *(self._cell(bodies[code], position) for code in used.tolist())]))
        builder.skip_rows(first - 1 - builder.total)
        builder.add_columns(columns)

    def _cell(self, body: str, position: int) -> Cell:
        attributes, _, content = body.partition(">")
        cell = self._cells.read(attributes, content)
        if "<f" not in content:
            return cell
        if cell is None:
            return Unreadable(position)
        # A program that cannot calculate stores 0 for every formula, and asks Excel to do it on opening.
        if self._awaits_calculation and "<v>0</v>" in content:
            self._doubtful.add(position)
            return _DOUBTFUL_ZERO
        self._calculated.add(position)
        return cell

    def _note_layout(self, block: str) -> None:
        for left, top, right, bottom in _MERGE.findall(block) if "<mergeCell" in block else ():
            self._merges.append(Merge(range(int(top), int(bottom) + 1), range(column_at(left), column_at(right) + 1)))
        for tag in _COLUMN.findall(block) if "<col" in block else ():
            settings = dict(_SETTING.findall(tag))
            if settings.get("hidden") in ("1", "true"):
                last = min(int(settings["max"]), self._builder.limits.columns)
                self._hidden.update(range(int(settings["min"]) - 1, last))

    def _with_references(self, block: str) -> str:
        """A cell need not give its place, or not first. It then follows the one before."""
        position = -1

        def placed(tag: re.Match[str]) -> str:
            nonlocal position
            given = _REFERENCE.search(tag[2])
            if tag[1] == "row":
                self._last_row = int(given[2]) if given else self._last_row + 1
                position = -1
                return tag[0]
            position = column_at(given[1]) if given else position + 1
            row = given[2] if given else self._last_row
            return f'<c r="{letters_of(position)}{row}"{_REFERENCE.sub("", tag[2])}'

        return _OPENING.sub(placed, block)
