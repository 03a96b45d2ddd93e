"""A sheet's cells, whatever file they came from."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import count, islice, zip_longest
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import Mask
from dppa.sheets.limits import Limits
from dppa.sheets.text import clean

Cell = str | Decimal | datetime | date | time | timedelta | None
CELLS_PER_CHUNK = 400_000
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
    """Each distinct cell is kept, and so parsed, once. `codes` has an index into `cells` for each row."""

    codes: NDArray[np.int32]
    cells: Sequence[Cell]

    @classmethod
    def constant(cls, cell: Cell, rows: int) -> Self:
        return cls(np.zeros(rows, dtype=np.int32), [cell])

    def __getitem__(self, index: int) -> Cell:
        return self.cells[self.codes[index]]

    def where(self, truths: Iterable[bool]) -> Mask:
        """Spread a truth about each distinct cell over the rows."""
        return np.fromiter(truths, dtype=bool, count=len(self.cells))[self.codes]

    @property
    def blank(self) -> Mask:
        return self.where(cell is None for cell in self.cells)

    def take(self, rows: Mask | NDArray[np.intp]) -> "Column":
        codes = self.codes[rows]
        used = np.zeros(len(self.cells), dtype=bool)
        used[codes] = True
        renumbered = (np.cumsum(used) - 1).astype(np.int32)
        return Column(renumbered[codes], [self.cells[n] for n in np.flatnonzero(used).tolist()])

    def first_with(self, code: int) -> int:
        return int(np.argmax(self.codes == code))

    def filled_down(self) -> "Column":
        """Merged cells hold their value in the first row alone. A column that repeats values is not merged."""
        stated = ~self.blank
        if stated.all() or (stated[1:] & (self.codes[1:] == self.codes[:-1])).any():
            return self
        return self.take(np.maximum.accumulate(np.where(stated, np.arange(len(stated)), 0)))


@dataclass(frozen=True, eq=False)
class Grid:
    place: Place
    columns: Sequence[Column]
    rows: NDArray[np.int32]  # each row's number, as a spreadsheet shows it
    kind: Message
    separator: str | None = None
    widths: Sequence[int] = ()  # of every line of text, by row number less one

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, index: int) -> list[Cell]:
        return [column[index] for column in self.columns]

    def take(self, rows: Mask) -> "Grid":
        if rows.all():
            return self
        return replace(self, columns=[column.take(rows) for column in self.columns], rows=self.rows[rows])

    def error(self, text: Message, index: int | None = None) -> InputError:
        return self.place.error(text, None if index is None else self.rows[index])


def build_grid(
    rows: Iterable[Sequence[Cell]], place: Place, kind: Message, limits: Limits, separator: str | None = None
) -> Grid:
    """Blank rows are left out, and the others keep their numbers."""
    indexes: list[dict[Cell, int]] = []
    parts: list[list[NDArray[np.int32]]] = []
    total = 0
    widths = array("H")
    for chunk in _chunks(rows, place, limits):
        widths.extend(map(len, chunk) if separator else ())
        for number, cells in enumerate(zip_longest(*chunk)):
            if number == len(indexes):
                indexes.append(defaultdict(count(1).__next__, {None: 0}))
                parts.append([np.zeros(total, dtype=np.int32)])
            parts[number].append(np.fromiter(map(indexes[number].__getitem__, cells), np.int32, len(chunk)))
        for part in parts[max(map(len, chunk)) :]:
            part.append(np.zeros(len(chunk), dtype=np.int32))
        total += len(chunk)
        if total > limits.rows or total * len(parts) > limits.cells:
            raise too_many_rows(place, limits)
    columns = [_column(np.concatenate(part), index) for part, index in zip(parts, indexes, strict=True)]
    filled = np.zeros(total, dtype=bool)
    for column in columns:
        filled |= ~column.blank
    return Grid(place, columns, np.arange(1, total + 1, dtype=np.int32), kind, separator, widths).take(filled)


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


def _column(codes: NDArray[np.int32], index: dict[Cell, int]) -> Column:
    """Cells that differ only in spacing or composition become one."""
    merged: dict[Cell, int] = {}
    renumbered = [
        merged.setdefault(clean(cell) or None if isinstance(cell, str) else cell, len(merged)) for cell in index
    ]
    column = Column(np.array(renumbered, dtype=np.int32)[codes], list(merged))
    return column.take(np.ones(len(codes), dtype=bool))  # drops the empty cell where no row has it
