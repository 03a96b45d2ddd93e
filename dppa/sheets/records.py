"""Tables with a row for each thing, such as a site or a rate, read cell by cell."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Generic, TypeVar

import numpy as np

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.exact import scaled, unscaled
from dppa.settlement.periods import LAST_YEAR, ONE_DAY, Days, Month, Span, midnight
from dppa.settlement.rates import LEAST_LIKELY_PRICE
from dppa.sheets.bounded import Range
from dppa.sheets.date_order import date_order
from dppa.sheets.grid import Cell, Grid, as_text, quoted
from dppa.sheets.headings import Headings
from dppa.sheets.numbers import MARK_LABELS, decimal_mark, not_a_number, parse_number, refuse_failed_cell
from dppa.sheets.options import Options, Report
from dppa.sheets.stamps import EXCEL_EPOCH, EXCEL_SERIALS, VIETNAM_OFFSET, parse_stamp
from dppa.sheets.table import Table, each_table, find_table, how_read, is_total_label
from dppa.sheets.text import fold, squash

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
LONGEST_CODE = 64
LONGEST_TEXT = 200
YES_OR_NO = {True: ("yes", "y", "true", "1", "x", "có"), False: ("no", "n", "false", "0", "không")}
_MONTH = re.compile(r"(?:thang |t)?(\d{1,2}) (\d{4})|(\d{4}) (\d{1,2})")
_SECONDS = re.compile(r"(?:(?<=[:hg]\d\d):|(?<=^\d{12})|(?<=^\d{8}[Tt ]\d{4}))([0-5]\d)(?:[.,]\d+)?(?!\d)")
_SENTENCE = re.compile(rf"^[*(#]|:(?!\d)|[.!]$|.{{{LONGEST_CODE + 1}}}")


@dataclass(frozen=True, kw_only=True)
class Schema:
    headings: Headings
    required: Collection[str]
    numbers: Collection[str] = ()
    dates: Collection[str] = ()
    small: Callable[[Table], Iterable[Cell]] = lambda table: ()  # cells known to be under 1000
    spaced_keys: bool = False  # A lone "Pha Lai 1" is then an unfinished row, not a remark.


@dataclass(frozen=True)
class Record:
    """Each method returns a cell's value, or raises an error that names the row and the column."""

    table: Table
    index: int
    mark: str
    order: str
    report: Report

    @property
    def place(self) -> Message:
        return self.table.body.place.describe(self.table.body.rows[self.index])

    def error(self, text: Message) -> InputError:
        return self.table.body.error(text, self.index)

    def cell(self, name: str) -> Cell:
        cell = self.table[name][self.index] if name in self.table else None
        self.table.body.refuse_unreadable(cell, self.index)
        return cell

    def has(self, name: str) -> bool:
        return self.cell(name) is not None

    def text(self, name: str, *, longest: int = LONGEST_TEXT) -> str:
        refuse_failed_cell(self.table.body, self.cell(name), self.index)
        text = as_text(self.cell(name))
        if not text:
            raise self.error(msg("{column} is empty. Fill it in.", column=self.table.label(name)))
        if len(text) > longest:
            raise self.error(
                msg(
                    "{column} is over {most} characters. Shorten it.",
                    column=self.table.label(name),
                    most=longest,
                )
            )
        return text

    def optional_text(self, name: str) -> str:
        return self.text(name) if self.has(name) else ""

    def code(self, name: str) -> str:
        return self.text(name, longest=LONGEST_CODE)

    def codes(self, name: str) -> tuple[str, ...]:
        codes = tuple(re.findall(r"[^\s,;]+", self.text(name, longest=100 * LONGEST_CODE)))
        if not codes or max(map(len, codes)) > LONGEST_CODE:
            raise self.wrong(name, msg("codes separated by spaces"))
        return codes

    def number(self, name: str, bounds: Range | None = None) -> Decimal:
        self.text(name)
        cell, unit = self.cell(name), name.rpartition("_")[2]
        if isinstance(cell, str) and unit in ("kv", "mw", "mva"):
            cell = cell.lower().removesuffix(unit).strip()
        number = parse_number(cell, self.mark)
        if number is None:
            raise not_a_number(self.table.body, self.cell(name), self.mark, self.index)
        if bounds and (fault := bounds.fault(self.table.label(name), number)):
            raise self.error(fault)
        return self.rounded(name, number, bounds.places) if bounds else number

    def rounded(self, name: str, number: Decimal, places: int) -> Decimal:
        kept = unscaled(scaled(number, places), places)
        if kept == number:
            return number if int(number.as_tuple().exponent) >= -places else kept
        problem = msg(
            "{column} keeps {places} decimals, so {value} was taken as {kept}.",
            column=self.table.label(name),
            places=places,
            value=number,
            kept=kept,
        )
        self.warn(problem)
        return kept

    def warn(self, text: Message) -> None:
        self.report.warnings.append(self.error(text).problems[0])

    def doubt_small_price(self, name: str, price: Decimal) -> None:
        if 0 < price < LEAST_LIKELY_PRICE:
            self.warn(
                msg(
                    "{column} is only {value} VND/kWh. Check its decimal mark.",
                    column=self.table.label(name),
                    value=price,
                )
            )

    def choice(self, name: str, choices: Mapping[T, Sequence[str]]) -> T:
        key = squash(self.text(name))
        for value, aliases in choices.items():
            if key in map(squash, aliases):
                return value
        raise self.wrong(name, msg("one of {choices}", choices=[aliases[0] for aliases in choices.values()]))

    def yes(self, name: str) -> bool:
        return self.has(name) and self.choice(name, YES_OR_NO)

    def moment(self, name: str) -> datetime | date | None:
        """A day, or a moment where the cell has a time of day."""
        if not self.has(name) or (name == "to" and "9999" in as_text(self.cell(name))):
            return None
        return self._moment(name, self.cell(name))

    def instant(self, name: str) -> datetime:
        """To the second, for what is tested against a deadline."""
        self.text(name)
        cell, seconds = _without_seconds(self.cell(name))
        found = self._moment(name, cell)
        if not isinstance(found, datetime):
            raise self.wrong(name, msg("a date and a time, such as 31/07/2025 09:15:30"))
        return found + timedelta(seconds=seconds)

    def _moment(self, name: str, cell: Cell) -> datetime | date:
        stamp = parse_stamp(cell)
        day = stamp.day(self.order) if stamp else None
        if not stamp or not day:
            raise self.wrong(name, msg("a date, such as 31/07/2025"))
        if stamp.minute is None:
            return day
        shift = 0 if stamp.offset is None else VIETNAM_OFFSET - stamp.offset
        return midnight(day) + timedelta(minutes=stamp.minute + shift)

    def day(self, name: str) -> date | None:
        moment = self.moment(name)
        if not isinstance(moment, datetime):
            return moment
        if re.search("23:59|24:00", as_text(self.cell(name))):
            return (moment - timedelta(minutes=1)).date()
        if moment != midnight(moment.date()):
            raise self.wrong(name, msg("a day, with no time"))
        return moment.date()

    def days(self) -> Days:
        first, last = self.day("from"), self.day("to")
        if first and last and last < first:
            raise self.ends_before_it_starts()
        return Days(first, last + ONE_DAY if last else None)

    def span(self) -> Span:
        """Whole days, both included; or with a time of day, the moments at which it starts and ends."""
        start = self._half_hour("from") or Span.of(Days(self.day("from"))).start
        end = self._half_hour("to") or Span.of(Days.inclusive(None, self.day("to"))).end
        if end <= start:
            raise self.ends_before_it_starts()
        return Span(start, end)

    def _half_hour(self, name: str) -> datetime | None:
        """None where the cell means a whole day."""
        moment = self.moment(name)
        if not isinstance(moment, datetime) or moment == midnight(moment.date()):
            return None
        if re.search("23:59", as_text(self.cell(name))):
            return None
        if moment.minute % 30:
            raise self.wrong(name, msg("a day, or a time on the hour or the half-hour"))
        return moment

    def ends_before_it_starts(self) -> InputError:
        return self.error(msg("the period ends before it starts. Correct its dates."))

    def month(self, name: str) -> Month:
        text = self.text(name)
        try:
            if found := _MONTH.fullmatch(fold(text)):
                return Month.parse(f"{found[2] or found[3]}-{int(found[1] or found[4]):02}")
            if (stamp := parse_stamp(self.cell(name))) and (day := stamp.day(self.order)):
                return Month.of(day)
        except ValueError:
            pass
        raise self.wrong(name, msg("a month, such as 2025-07"))

    def wrong(self, name: str, wanted: Message) -> InputError:
        return self.error(
            msg(
                "{column} cannot be {cell}. Enter {wanted}.",
                column=self.table.label(name),
                cell=quoted(self.cell(name)),
                wanted=wanted,
            )
        )


@dataclass(frozen=True)
class Row(Generic[T_co]):
    value: T_co
    place: Message

    def says(self, text: Message) -> Message:
        return msg("{place}: {text}", place=self.place, text=text)


def read_records(
    grids: Iterable[Grid],
    schema: Schema,
    build: Callable[[Record], T],
    options: Options,
    report: Report,
    faults: list[Message] | None = None,
) -> list[Row[T]]:
    """Every faulty row is reported at once: raised, or added to `faults`. An exact repeat of a row counts once."""
    rows: list[Row[T]] = []
    problems: list[Message] = [] if faults is None else faults

    def read(grid: Grid) -> None:
        table = find_table(
            grid,
            schema.headings,
            lacking=lambda found, _: [name for name in schema.required if name not in found],
            series=False,
        )
        table = replace(table, remarks=_lone_cells(table))
        for name in (*schema.numbers, "amount"):
            table.refuse_other_unit(name)
        numbers = [table[name] for name in schema.numbers]
        mark = decimal_mark(table.body, numbers, options, report, small=schema.small(table))
        dated = [
            (table[name], [parse_stamp(cell) or parse_stamp(_without_seconds(cell)[0]) for cell in table[name].cells])
            for name in schema.dates
        ]
        order, why = date_order(table.body, dated, options, report, series=False)
        report.notes.append(how_read(grid, [*([MARK_LABELS[mark]] if numbers else []), *filter(None, [why])]))
        warn_of_unknown_columns(table, report)
        for index in range(len(table.body)):
            record = Record(table, index, mark, order, report)
            try:
                value = build(record)
            except InputError as error:
                if not _is_remark(record, schema):
                    problems.extend(error.problems)
            else:
                rows.append(Row(value, record.place))

    each_table(grids, read, report)
    if problems and faults is None:
        raise InputError(*problems)
    return distinct(rows)


def _lone_cells(table: Table) -> list[list[Cell]]:
    """The rows that have one cell, which may state a unit."""
    filled = sum((~column.blank).astype(int) for column in table.body.columns)
    return [table.body.row(index) for index in np.flatnonzero(filled == 1).tolist()]


def distinct(rows: Iterable[Row[T]]) -> list[Row[T]]:
    first: dict[T, Row[T]] = {}
    for row in rows:
        first.setdefault(row.value, row)
    return list(first.values())


def _without_seconds(cell: Cell) -> tuple[Cell, int]:
    """The cell to its minute, and the seconds that were taken off."""
    serial = parse_number(cell.replace(",", ".") if isinstance(cell, str) else cell, "point")
    if serial is not None and int(serial) in EXCEL_SERIALS:
        cell = EXCEL_EPOCH + timedelta(seconds=round(serial * 86400))
    if isinstance(cell, datetime) and cell.year <= LAST_YEAR:
        if cell == midnight(cell.date()):  # Excel keeps a bare date as its midnight.
            return cell.date(), 0
        cell += timedelta(milliseconds=500)  # Its times fall a little either side of the second.
        return cell.replace(second=0, microsecond=0), cell.second
    if isinstance(cell, str) and (found := _SECONDS.search(cell)):
        return cell[: found.start()] + cell[found.end() :], int(found[1])
    return cell, 0


def _is_remark(record: Record, schema: Schema) -> bool:
    """A total, or a sentence under the table, where a record would have its required cells."""
    cells = [cell for cell in record.table.body.row(record.index) if cell is not None]
    if is_total_label(cells[0]) and sum(record.table[name][record.index] is None for name in schema.required) > 1:
        return True
    if len(cells) == 1 and isinstance(cells[0], str) and " " in cells[0]:
        if schema.spaced_keys and not _SENTENCE.search(cells[0]):
            return False
        record.warn(msg("a remark was left out: {cell}.", cell=quoted(cells[0])))
        return True
    return False


def warn_of_unknown_columns(table: Table, report: Report) -> None:
    """A misspelt optional heading would otherwise drop its dates without a word."""
    known = set(table.positions.values())
    unknown = [quoted(label) for n, label in enumerate(table.labels) if label and n not in known]
    if unknown := [label for label in unknown if fold(label) not in ("stt", "tt", "no", "note", "notes", "ghi chu")]:
        problem = msg("these columns are not known, and were left out: {columns}.", columns=unknown)
        report.warnings.append(table.body.place.says(problem))


def overlaps(
    rows: Iterable[Row[T]], *, key: Callable[[T], Hashable], days: Callable[[T], Days], what: Message
) -> list[Message]:
    """A problem for each row whose days another row with the same key also covers."""
    earlier: dict[Hashable, list[Row[T]]] = {}
    problems = []
    for row in rows:
        for other in earlier.setdefault(key(row.value), []):
            if shared := days(row.value).overlap(days(other.value)):
                problem = msg(
                    "{what} is also given in {other} for the same days ({days}). "
                    "Change the dates so that the rows do not overlap.",
                    what=what,
                    other=other.place,
                    days=shared.describe(),
                )
                problems.append(row.says(problem))
        earlier[key(row.value)].append(row)
    return problems
