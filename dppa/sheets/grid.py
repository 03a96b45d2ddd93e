"""A sheet's cells, whatever file they came from."""

import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import count, islice, zip_longest
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.exact import Integers
from dppa.settlement.periods import Mask
from dppa.settlement.series import MISSING
from dppa.sheets.limits import Limits
from dppa.sheets.text import clean
from dppa.sheets.unreadable import Unreadable

Cell = str | Decimal | datetime | date | time | timedelta | Unreadable | None
CELLS_PER_CHUNK = 400_000
ROWS_IN_CACHE = 1 << 15
LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Place:
    file: str
    sheet: str | None = None

    def describe(self, row: int | None = None) -> Message:
        where = msg("{file}", file=self.file)
        if self.sheet:
            where = msg('{file}, sheet "{sheet}"', file=self.file, sheet=self.sheet)
        return where if row is None else msg("{place}, row {row}", place=where, row=int(row))

    def says(self, text: Message, row: int | None = None) -> Message:
        return msg("{place}: {text}", place=self.describe(row), text=text)

    def error(self, text: Message, row: int | None = None) -> InputError:
        return InputError(self.says(text, row))


def as_text(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return "" if cell is None else str(cell)


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return f'"{text[:LONGEST_QUOTE]}…"' if len(text) > LONGEST_QUOTE else f'"{text}"'


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct cell is kept, and so parsed, once. `codes` has an index into `cells` for each row.

    A row that has `digits` is a number like its cell, with those digits in place of the cell's own.
    """

    codes: NDArray[np.int32]
    cells: Sequence[Cell]
    digits: Integers | None = None

    @classmethod
    def constant(cls, cell: Cell, rows: int) -> Self:
        return cls(np.broadcast_to(np.int32(0), rows), [cell])

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> Self:
        distinct: dict[Cell, int] = {}
        codes = [distinct.setdefault(cell, len(distinct)) for cell in cells]
        return cls(narrow(codes), list(distinct))

    def rewritten(self, cells: Iterable[Cell]) -> "Column":
        """With another cell for each of its distinct ones."""
        new = Column.of(cells)
        return Column(self.spread(new.codes), new.cells, self.digits)

    def __getitem__(self, index: int) -> Cell:
        cell = self.cells[self.codes[index]]
        if self.digits is None or self.digits[index] == MISSING:
            return cell
        own = iter(str(abs(self.digits[index])).zfill(sum(map(str.isdigit, str(cell)))))
        return "".join(next(own) if letter.isdigit() else letter for letter in str(cell))

    def spelled_out(self) -> "Column":
        """With a cell for each distinct number, for whatever reads `cells` as more than shapes."""
        if self.digits is None:
            return self
        # Each block of a file brings its own cell for a shape, and any of them spells a row alike.
        shapes: dict[str, int] = {}
        first_alike = narrow([shapes.setdefault(re.sub("[0-9]", "0", str(c)), n) for n, c in enumerate(self.cells)])
        kinds = np.where(self.digits == MISSING, self.codes, self.spread(first_alike))
        keys = numbered(self.digits)[0]
        keys *= len(self.cells)
        keys += kinds
        pairs, firsts = numbered(keys)
        merged: dict[Cell, int] = {}
        codes = [merged.setdefault(self[row], len(merged)) for row in firsts.tolist()]
        return Column(narrow(codes).take(pairs), list(merged))

    def where(self, truths: Iterable[bool]) -> Mask:
        """Spread a truth about each distinct cell over the rows."""
        return self.spread(np.fromiter(truths, dtype=bool, count=len(self.cells)))

    def spread(self, each: NDArray[Any]) -> NDArray[Any]:
        """From a value for each distinct cell to one for each row."""
        if len(each) and (each == each[0]).all():
            return np.full(len(self.codes), each[0])
        values = np.empty(len(self.codes), each.dtype)
        for first in range(0, len(values), ROWS_IN_CACHE):  # NumPy widens the codes, which is slow for all at once.
            rows = slice(first, first + ROWS_IN_CACHE)
            each.take(self.codes[rows], out=values[rows], mode="clip")
        return values

    @property
    def blank(self) -> Mask:
        return self.where(cell is None for cell in self.cells)

    def take(self, rows: Mask | NDArray[np.intp] | slice) -> "Column":
        taken = Column(self.codes[rows], self.cells, None if self.digits is None else self.digits[rows])
        used = taken._used()
        if used.all():
            return taken
        cells = [self.cells[n] for n in np.flatnonzero(used).tolist()]
        return Column(taken.spread(narrow(np.cumsum(used) - 1)), cells, taken.digits)

    def _used(self) -> Mask:
        """A sample finds nearly every cell of a long column, and the few others are quick to look for."""
        used = np.zeros(len(self.cells), dtype=bool)
        used[self.codes[:ROWS_IN_CACHE]] = used[self.codes[::37]] = True
        unseen = np.flatnonzero(~used).tolist()
        if len(unseen) > 16:
            used[self.codes] = True
        else:
            used[unseen] = [(self.codes == code).any() for code in unseen]
        return used

    def first_with(self, code: int) -> int:
        return int(np.argmax(self.codes == code))

    def filled_down(self) -> "Column":
        """Merged cells hold their value in the first row alone. A column that repeats values is not merged."""
        stated = ~self.blank
        if stated.all() or not stated.any() or (stated[1:] & (self.codes[1:] == self.codes[:-1])).any():
            return self
        return self.take(np.maximum.accumulate(np.where(stated, np.arange(len(stated)), 0)))


class Merge(NamedTuple):
    rows: range  # by their numbers
    columns: range


@dataclass(frozen=True, eq=False)
class Grid:
    place: Place
    columns: Sequence[Column]
    rows: NDArray[np.int32]  # each row's number, as a spreadsheet shows it
    kind: Message
    separator: str | None = None
    widths: Sequence[int] = ()  # of every line of text, by row number less one
    merges: Sequence[Merge] = ()
    hidden_columns: Collection[int] = ()
    hidden_sheets: Sequence[str] = ()  # of its workbook, which are not read

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, index: int) -> list[Cell]:
        return [column[index] for column in self.columns]

    def take(self, rows: Mask) -> "Grid":
        if rows.all():
            return self
        first, count = int(rows.argmax()), int(np.count_nonzero(rows))
        kept = slice(first, first + count) if rows[first : first + count].all() else rows  # A slice copies nothing.
        return replace(self, columns=[column.take(kept) for column in self.columns], rows=self.rows[kept])

    def spelled_out(self, but: Collection[int] = ()) -> "Grid":
        return replace(self, columns=[c if n in but else c.spelled_out() for n, c in enumerate(self.columns)])

    def error(self, text: Message, index: int | None = None) -> InputError:
        return self.place.error(text, None if index is None else self.rows[index])

    def refuse_unreadable(self, cell: Cell, index: int) -> None:
        if isinstance(cell, Unreadable):
            raise self.error(cell.problem(int(self.rows[index])), index)

    def with_column(self, position: int, column: Column) -> "Grid":
        """In place of the one there, or after the last."""
        return replace(self, columns=[*self.columns[:position], column, *self.columns[position + 1 :]])


def numbered(keys: NDArray[Any]) -> tuple[Integers, Integers]:
    """Each row's key as a number, in the order of their first rows; and those rows."""
    from pandas import factorize  # It takes half a second to import, which a small file need not pay.

    numbers, distinct = factorize(keys, size_hint=1024)  # Its default is room for every row, which no cache holds.
    return numbers, np.searchsorted(np.maximum.accumulate(numbers), np.arange(len(distinct)))


def narrow(codes: Sequence[int] | NDArray[np.intp]) -> NDArray[np.int32]:
    """In 16 bits where they fit, which halves a large file's columns."""
    found = np.asarray(codes)
    return found.astype(np.int16 if found.max(initial=0) < 2**15 else np.int32)


class GridBuilder:
    """Takes a sheet's rows piece by piece. Blank rows are left out, and the others keep their numbers."""

    def __init__(self, place: Place, kind: Message, limits: Limits, separator: str | None = None) -> None:
        self.place, self.kind, self.limits, self.separator = place, kind, limits, separator
        self.total = 0
        self._indexes: list[dict[Cell, int]] = []
        self._pieces: list[list[tuple[int, NDArray[np.int32], Integers | None]]] = []
        self._widths = array("H")

    def add_rows(self, rows: Iterable[Sequence[Cell]]) -> None:
        for chunk in _chunks(rows, self.place, self.limits):
            self._widths.extend(map(len, chunk) if self.separator else ())
            for number, cells in enumerate(zip_longest(*chunk)):
                codes = self._codes(number, cells)
                self._pieces[number].append((self.total, codes, None))
            self._count(len(chunk))

    def skip_rows(self, count: int) -> None:
        self._count(count)

    def add_columns(self, columns: Sequence[Column]) -> None:
        for number, column in enumerate(columns):
            codes = column.spread(self._codes(number, column.cells))
            self._pieces[number].append((self.total, codes, column.digits))
        self._widths.extend(array("H", [len(columns)]) * len(columns[0].codes))
        self._count(len(columns[0].codes))

    def grid(self) -> Grid:
        columns = [self._column(number) for number in range(len(self._pieces))]
        filled = np.zeros(self.total, dtype=bool)
        for column in columns:
            filled |= ~column.blank
        numbers = np.arange(1, self.total + 1, dtype=np.int32)
        return Grid(self.place, columns, numbers, self.kind, self.separator, self._widths).take(filled)

    def _codes(self, number: int, cells: Sequence[Cell]) -> NDArray[np.int32]:
        if number == len(self._indexes):
            self._indexes.append(defaultdict(count(1).__next__, {None: 0}))
            self._pieces.append([])
        return narrow(np.fromiter(map(self._indexes[number].__getitem__, cells), np.intp, len(cells)))

    def _count(self, rows: int) -> None:
        self.total += rows
        if self.total > self.limits.rows or self.total * len(self._pieces) > self.limits.cells:
            raise too_many_rows(self.place, self.limits)

    def _column(self, number: int) -> Column:
        """Cells that differ only in spacing or composition become one."""
        merged: dict[Cell, int] = {}
        cleaned = (clean(cell) or None if isinstance(cell, str) else cell for cell in self._indexes[number])
        renumbered, pieces = narrow([merged.setdefault(cell, len(merged)) for cell in cleaned]), self._pieces[number]
        codes = np.zeros(self.total, dtype=renumbered.dtype)
        digits = np.full(self.total, MISSING) if any(piece[2] is not None for piece in pieces) else None
        while pieces:
            first, own_codes, own_digits = pieces.pop()
            codes[first : first + len(own_codes)] = renumbered.take(own_codes)
            if digits is not None and own_digits is not None:
                digits[first : first + len(own_codes)] = own_digits
        return Column(codes, list(merged), digits).take(slice(None))  # drops the empty cell where no row has it


def build_grid(
    rows: Iterable[Sequence[Cell]], place: Place, kind: Message, limits: Limits, separator: str | None = None
) -> Grid:
    builder = GridBuilder(place, kind, limits, separator)
    builder.add_rows(rows)
    return builder.grid()


def too_many_rows(place: Place, limits: Limits) -> InputError:
    return place.error(
        msg(
            "the table is past the limit of {rows} rows or {cells} cells. Split it into several files.",
            rows=Decimal(limits.rows),
            cells=Decimal(limits.cells),
        )
    )


def too_many_columns(place: Place, limits: Limits) -> InputError:
    return place.error(msg("the table has over {most} columns. Remove those that hold no data.", most=limits.columns))


def _chunks(rows: Iterable[Sequence[Cell]], place: Place, limits: Limits) -> Iterator[list[Sequence[Cell]]]:
    remaining = iter(rows)
    while chunk := list(islice(remaining, CELLS_PER_CHUNK // limits.columns)):
        if max(map(len, chunk)) > limits.columns:
            if any(any(row[limits.columns :]) for row in chunk):
                raise too_many_columns(place, limits)
            chunk = [row[: limits.columns] for row in chunk]
        yield chunk
