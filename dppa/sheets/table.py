"""A table inside a sheet: its heading row, under any titles, and its rows, without totals and footers."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from dppa.language.messages import InputError, Message, msg, some
from dppa.settlement.periods import Mask
from dppa.sheets.grid import Cell, Column, Grid, as_text, quoted
from dppa.sheets.headings import Headings
from dppa.sheets.options import Report
from dppa.sheets.text import fold, squash, without_brackets

MOST_TITLE_ROWS = 40
GUIDE_SHEET = {"vi": "Hướng dẫn", "en": "Guide"}  # as our own templates name it
_TOTAL = re.compile(
    r"(tong( cong| so)?|cong|(grand |sub ?)?totals?|sum|trung binh|average|max|min|lon nhat|nho nhat)\b"
)


class NoSuchTable(InputError):
    """The sheet holds something else, such as notes."""


@dataclass(frozen=True, eq=False)
class Table:
    body: Grid
    labels: Sequence[str]
    positions: Mapping[str, int]
    titles: Sequence[str] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def __getitem__(self, name: str) -> Column:
        if name not in self.positions:
            return Column.constant(None, len(self.body))
        return self.body.columns[self.positions[name]]

    def label(self, name: str) -> str:
        return self.labels[self.positions[name]] if name in self.positions else name

    def take(self, rows: Mask) -> "Table":
        return replace(self, body=self.body.take(rows))

    @property
    def totals(self) -> Mask:
        """Rows that are labelled as a total or an average."""
        labelled = np.zeros(len(self.body), dtype=bool)
        for column in self.body.columns:
            labelled |= column.where(map(is_total_label, column.cells))
        return labelled


def is_total_label(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[0].isdigit() and bool(_TOTAL.match(fold(cell)))


def find_table(
    grid: Grid,
    headings: Headings,
    *,
    lacking: Callable[[Mapping[str, int], Sequence[str]], Collection[str]],
) -> Table:
    """`lacking` names the columns that a candidate heading row still needs."""
    best: tuple[int, int, Collection[str]] = (-1, 0, ())
    for index in range(min(len(grid), MOST_TITLE_ROWS)):
        labels = [as_text(cell) for cell in grid.row(index)]
        positions = match_headings(labels, headings)
        missing = lacking(positions, labels)
        if not missing:
            return _table(grid, index, labels, positions)
        if len(positions) > best[0]:
            best = (len(positions), index, missing)
    _, index, missing = best
    problem = msg(
        "no column is headed {missing}. The headings here are {found}. Add or rename the column.",
        missing=list(missing),
        found=some(quoted(cell) for cell in grid.row(index) if cell is not None),
    )
    raise NoSuchTable(grid.place.says(problem, grid.rows[index]))


def each_table(grids: Iterable[Grid], read: Callable[[Grid], None], report: Report) -> None:
    """Read every sheet. A workbook's other sheets, such as notes, are named and left out."""
    for _, sheets in groupby(grids, key=lambda grid: grid.place.file):
        others: list[NoSuchTable] = []
        count = 0
        for grid in sheets:
            if grid.place.sheet in GUIDE_SHEET.values():
                continue
            count += 1
            try:
                read(grid)
            except NoSuchTable as error:
                others.append(error)
        if others and len(others) == count:
            raise InputError(*(error.problems[0] for error in others))
        report.warnings += [msg("A sheet was left out. {cause}", cause=error.problems[0]) for error in others]


def how_read(grid: Grid, notes: Iterable[Message]) -> Message:
    how = grid.kind
    for note in {str(note): note for note in notes}.values():
        how = msg("{first}; {second}", first=how, second=note)
    return grid.place.says(msg("read as {how}.", how=how))


def match_headings(labels: Sequence[str], headings: Headings) -> dict[str, int]:
    whole = [squash(label) for label in labels]
    bare = [squash(without_brackets(label)) for label in labels]
    positions: dict[str, int] = {}
    for keys in (whole, bare):
        for name, aliases in headings.items():
            found = (n for alias in aliases for n, key in enumerate(keys) if key == squash(alias))
            position = next((n for n in found if n not in positions.values()), None)
            if position is not None:
                positions.setdefault(name, position)
    return positions


def _table(grid: Grid, index: int, labels: Sequence[str], positions: Mapping[str, int]) -> Table:
    for position in positions.values():
        if [fold(label) for label in labels].count(fold(labels[position])) > 1:
            raise grid.error(
                msg("two columns are headed {label}. Rename or delete one.", label=quoted(labels[position])),
                index,
            )
    repeated = np.ones(len(grid), dtype=bool)  # A printed report repeats its headings on every page.
    for position in positions.values():
        repeated &= grid.columns[position].codes == grid.columns[position].codes[index]
    body = grid.take((np.arange(len(grid)) > index) & ~repeated)
    _refuse_spilled_cells(body, labels)
    titles = [as_text(cell) for above in range(index) for cell in grid.row(above) if cell is not None]
    return Table(body, labels, positions, titles)


def _refuse_spilled_cells(body: Grid, labels: Sequence[str]) -> None:
    """In text, a cell past the last heading means that a value was cut in two by a separator."""
    if not body.separator:
        return
    width = max(n for n, label in enumerate(labels) if label) + 1
    for column in body.columns[width:]:
        if (filled := ~column.blank).any():
            index = int(filled.argmax())
            problem = msg(
                "{cell} is under no heading, so a value may have been cut at a separator. "
                "Put that value in quotation marks, or give the column a heading.",
                cell=quoted(column[index]),
            )
            raise body.error(problem, index)
