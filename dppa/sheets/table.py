"""A table inside a sheet: its heading row, under any titles, and its rows, without totals and footers."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from dppa.language.messages import InputError, Message, msg, some
from dppa.settlement.periods import Mask
from dppa.sheets.grid import Cell, Column, Grid, Place, as_text, quoted
from dppa.sheets.heading_rows import with_all_heading_rows
from dppa.sheets.headings import Headings
from dppa.sheets.merging import with_merges_filled
from dppa.sheets.numbers import is_number
from dppa.sheets.options import Report
from dppa.sheets.stamps import parse_stamp
from dppa.sheets.stated_units import names_other_unit, row_texts, text_with_other_unit, without_currency
from dppa.sheets.text import fold, squash, without_brackets
from dppa.sheets.unreadable import letters_of

MOST_TITLE_ROWS = 40
GUIDE_SHEET = {"vi": "Hướng dẫn", "en": "Guide"}  # as our own templates name it
_TOTAL = re.compile(
    r"(tong|cong|(grand |sub ?)?totals?|trung binh)\b(?! (cong )?(ty|to|suat|nghiep|trinh)\b)"  # not "Công ty"
    r"|(sum|average|max|min|lon nhat|nho nhat)$"
)
_UNIT_LABELS = ("unit", "units", "currency", "donvi", "donvitinh", "dvt")


class NoSuchTable(InputError):
    """The sheet holds something else, such as notes."""


@dataclass(frozen=True, eq=False)
class Table:
    body: Grid
    labels: Sequence[str]
    positions: Mapping[str, int]
    titles: Sequence[str] = ()
    above: Sequence[tuple[Cell, ...]] = ()  # its rows of titles and headings
    remarks: Sequence[Sequence[Cell]] = ()  # other rows with no values
    sums: Grid | None = None  # the rows of totals that were taken out

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def __getitem__(self, name: str) -> Column:
        if name not in self.positions:
            return Column.constant(None, len(self.body))
        return self.body.columns[self.positions[name]]

    def label(self, name: str) -> str:
        return self.labels[self.positions[name]] if name in self.positions else name

    def refuse_other_unit(self, name: str, *, known: Collection[str] = ()) -> None:
        """A column of kWh or VND/kWh whose heading or title says otherwise. `known` units are converted or right."""
        if name not in self.positions:
            return
        allowed = {*known, *name.split("_")}
        if names_other_unit(self.label(name), allowed):
            problem = msg(
                "the heading {label} names a unit that this column does not take. "
                "Convert the values as the template shows, and rename the column.",
                label=quoted(self.label(name)),
            )
            raise self.body.error(problem)
        title = text_with_other_unit(self._texts_about(name), name, self.label(name), allowed)
        if title:
            problem = msg(
                "the title {title} names a unit that the column {label} does not take. "
                "Convert the values as the template shows, and take the unit out.",
                title=quoted(title),
                label=quoted(self.label(name)),
            )
            raise self.body.error(problem)

    def _texts_about(self, name: str) -> Iterator[str]:
        """Wherever a column's unit may stand: the sheet's name, titles, remarks, a column of units, its own cells."""
        yield from row_texts([[self.body.place.sheet], *self.above[:-1], *self.remarks])
        units = [self.body.columns[n] for n, label in self.free.items() if squash(label) in _UNIT_LABELS]
        for column in (*units, self[name]):
            yield from (cell for cell in column.cells if isinstance(cell, str) and not cell[-1].isdigit())

    @property
    def free(self) -> dict[int, str]:
        """The labels that no heading has claimed, by position."""
        return {n: label for n, label in enumerate(self.labels) if n not in self.positions.values()}

    def claiming(self, **positions: int) -> "Table":
        return replace(self, positions={**self.positions, **positions})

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
    series: bool = True,
    shapes_will_do: Callable[[str], object] = lambda label: False,
) -> Table:
    """`lacking` names the columns that a candidate heading row still needs.

    Only under a heading for which `shapes_will_do` may a column keep its `digits`.
    """
    best: tuple[int, int, Collection[str]] = (-1, 0, ["start"])
    for index in range(min(len(grid), MOST_TITLE_ROWS)):
        labels = [as_text(cell) for cell in grid.row(index)]
        positions = match_headings(labels, headings)
        missing = lacking(positions, labels)
        # A title such as "Ngày: | 01/07/2025 | Đơn vị: | kWh" is no heading row.
        if not missing and not any(map(_is_date, grid.row(index))):
            if series:
                index, labels = with_all_heading_rows(grid, index, labels)
            return table_at(
                grid, index, labels, headings, [n for n, label in enumerate(labels) if shapes_will_do(label)]
            )
        if missing and len(positions) > best[0]:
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
            report.warnings += [warning for warning in _hidden_parts(grid) if warning not in report.warnings]
        if others and len(others) == count:
            raise NoSuchTable(*(error.problems[0] for error in others))
        report.warnings += [msg("A sheet was left out. {cause}", cause=error.problems[0]) for error in others]


def _hidden_parts(grid: Grid) -> Iterator[Message]:
    for name in grid.hidden_sheets:
        problem = msg("the sheet is hidden, and was left out. If it is to be read, unhide it.")
        yield Place(grid.place.file, name).says(problem)
    filled = [n for n, column in enumerate(grid.columns) if n in grid.hidden_columns and not column.blank.all()]
    if filled:
        problem = msg(
            "these columns are hidden, and count like the others: {columns}.", columns=some(map(letters_of, filled))
        )
        yield grid.place.says(problem)


def how_read(grid: Grid, notes: Iterable[Message]) -> Message:
    how = grid.kind
    for note in {str(note): note for note in notes}.values():
        how = msg("{first}; {second}", first=how, second=note)
    return grid.place.says(msg("read as {how}.", how=how))


def match_headings(labels: Sequence[str], headings: Headings) -> dict[str, int]:
    whole = [squash(label) for label in labels]
    bare = [squash(without_brackets(label)) for label in labels]
    unpriced = [squash(without_currency(label)) for label in labels]
    positions: dict[str, int] = {}
    for keys in (whole, bare, unpriced):
        for name, aliases in headings.items():
            found = (n for alias in aliases for n, key in enumerate(keys) if key == squash(alias))
            position = next((n for n in found if n not in positions.values()), None)
            if position is not None:
                positions.setdefault(name, position)
    return positions


def _is_date(cell: Cell) -> bool:
    stamp = parse_stamp(cell)
    return bool(stamp and stamp.has_date and not is_number(cell))


def table_at(grid: Grid, index: int, labels: Sequence[str], headings: Headings, shaped: Collection[int] = ()) -> Table:
    """The table whose last row of headings is at `index`, or with -1, that has none."""
    positions = match_headings(labels, headings)
    grid = grid.spelled_out(but={*shaped} - {*positions.values()})
    for position in positions.values():
        if [fold(label) for label in labels].count(fold(labels[position])) > 1:
            raise grid.error(
                msg("two columns are headed {label}. Rename or delete one.", label=quoted(labels[position])),
                index,
            )
    _refuse_hidden_rival(grid, index, labels, headings, positions)
    repeated = np.full(len(grid), index >= 0)  # A printed report repeats its headings on every page.
    for column in grid.columns:
        repeated &= column.codes == column.codes[index]
    repeated[: index + 1 + _numbers_columns(grid, index + 1)] = True
    body = with_merges_filled(grid.take(~repeated), labels, positions)
    _refuse_spilled_cells(body, labels)
    above = [tuple(grid.row(earlier)) for earlier in range(index + 1)]
    titles = [as_text(cell) for row in above[:-1] for cell in row if cell is not None]
    return Table(body, labels, positions, titles, above)


def _refuse_hidden_rival(
    grid: Grid, index: int, labels: Sequence[str], headings: Headings, positions: Mapping[str, int]
) -> None:
    """A hidden column may be an old one, which a column that is shown has replaced."""
    if not grid.hidden_columns:
        return
    shown = match_headings(["" if n in grid.hidden_columns else label for n, label in enumerate(labels)], headings)
    for name, position in positions.items():
        if position in grid.hidden_columns and name in shown:
            problem = msg(
                "the hidden column {hidden} and the column {shown} may hold the same thing. Delete the wrong one.",
                hidden=quoted(labels[position]),
                shown=quoted(labels[shown[name]]),
            )
            raise grid.error(problem, index)


def _numbers_columns(grid: Grid, index: int) -> bool:
    """Official forms number their columns under the headings: (1), (2), (3)."""
    texts = [as_text(cell).strip("()-") for cell in grid.row(index) if cell is not None] if index < len(grid) else []
    return len(texts) > 1 and texts == [str(n + 1) for n in range(len(texts))]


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
