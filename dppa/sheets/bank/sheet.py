"""One sheet of a statement, row by row."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from dppa.language.messages import InputError, msg
from dppa.sheets.bank import labels
from dppa.sheets.bank.cells import beside_the_day, day_in, dong_in, is_blank, sign_in
from dppa.sheets.bank.checksums import Figure, Movement, Sheet, Total, Where
from dppa.sheets.bank.header import Rows, find_header
from dppa.sheets.date_order import date_order
from dppa.sheets.grid import Cell, Column, Grid, as_text, quoted
from dppa.sheets.numbers import refuse_failed_cell
from dppa.sheets.options import Options, Report
from dppa.sheets.stamps import Stamp
from dppa.sheets.stated_units import names_scaled_money, row_texts
from dppa.sheets.table import how_read
from dppa.sheets.unreadable import Unreadable

_Row = Sequence[Cell]
_MOST_PAGES = 1000


def read_sheet(grid: Grid, options: Options, report: Report) -> Sheet:
    return _Reader(grid.spelled_out(), options, report).read()


class _Reader:
    def __init__(self, grid: Grid, options: Options, report: Report) -> None:
        self.grid = grid
        self.options = options
        self.report = report
        columns = ([column.cells[code] for code in column.codes.tolist()] for column in grid.columns)
        self.rows: Rows = list(zip(*columns, strict=True))
        self.numbers: list[int] = grid.rows.tolist()
        self.header = find_header(grid, self.rows)
        self.columns = self.header.columns
        self.money = self.header.money
        self._fill_merges()
        self.sheet = Sheet(account=labels.account_in(self.rows[: self.header.first]))
        self.taken: set[int] = set()  # rows whose figures belong to a label

    def read(self) -> Sheet:
        stamps = self._entries()
        self._refuse_other_currency(stamps)
        self._refuse_other_scale()
        self._refuse_cut_cells(stamps)
        days = self._days(stamps)
        debit_sign = self._debit_sign(stamps)
        for index in range(len(self.rows)):
            if index in days:
                self.sheet.movements.append(self._movement(index, days[index], debit_sign))
            elif not self.header.first <= index < self.header.end:
                self._read_other(index)
        self._doubt_unsigned_amounts()
        return self.sheet

    def _fill_merges(self) -> None:
        """Transfers may share a day or a description. An amount counts once."""
        if not self.grid.merges:
            return
        shared = {self.columns[name] for name in ("date", "reference", "memo", "payer") if name in self.columns}
        rows = [list(row) for row in self.rows]
        for merge in (merge for merge in self.grid.merges if merge.columns.start in shared):
            first, end = np.searchsorted(self.grid.rows, (merge.rows.start, merge.rows.stop)).tolist()
            for index in range(max(first, self.header.end) + 1, end):
                if self.numbers[first] == merge.rows.start and self._has_figure(rows[index]):
                    rows[index][merge.columns.start] = rows[first][merge.columns.start]
        self.rows = list(map(tuple, rows))

    def _refuse_other_scale(self) -> None:
        headings = [[row[column]] for row in self.rows[self.header.first : self.header.end] for column in self.money]
        scaled = next(filter(names_scaled_money, row_texts([*self.rows[: self.header.first], *headings])), None)
        if scaled:
            problem = msg(
                "{text} gives the amounts another unit than dong. Export the statement in dong.", text=quoted(scaled)
            )
            raise self.grid.error(problem)

    def _cell(self, row: _Row, name: str) -> Cell:
        return row[self.columns[name]] if name in self.columns else None

    def _where(self, index: int) -> Where:
        return Where(self.grid.place, self.numbers[index])

    def _entries(self) -> dict[int, Stamp]:
        """The day of each row that moves money."""
        dates = (self.columns["date"], *self.header.other_dates)
        stamps = {}
        for index in range(self.header.end, len(self.rows)):
            row = self.rows[index]
            dated = next((row[column] for column in dates if not is_blank(row[column])), None)
            if isinstance(dated, Unreadable) and self._has_figure(row):
                self.grid.refuse_unreadable(dated, index)
            stamp = day_in(dated)
            if stamp and self._has_money(row) and not self._is_dated_label(row, dated):
                stamps[index] = stamp
        return stamps

    def _has_money(self, row: _Row) -> bool:
        return not all(is_blank(row[column]) for column in self.money)

    def _has_figure(self, row: _Row) -> bool:
        return any(dong_in(row[column]) is not None for column in self.money)

    def _is_dated_label(self, row: _Row, dated: Cell) -> bool:
        """A balance, a day's total or a line such as "Printed on", which may have a date too."""
        if isinstance(dated, str) and dated[0].isalpha() and (labels.is_remark([dated]) or not self._has_figure(row)):
            return True
        memo = self._cell(row, "memo")
        if labels.is_balance_label(memo) or labels.is_whole_total_label(memo):
            return True
        remarks = row if memo is None else [row[column] for column in self.money]
        if not self._has_figure(row) and labels.is_remark(remarks):
            return True
        has_both_sides = dong_in(self._cell(row, "credit")) and dong_in(self._cell(row, "debit"))
        return bool(has_both_sides) and labels.is_total(row)

    def _days(self, stamps: dict[int, Stamp]) -> dict[int, date]:
        cells: list[Cell] = [self.rows[index][self.columns["date"]] for index in stamps]
        entries = np.zeros(len(self.rows), dtype=bool)
        entries[list(stamps)] = True
        dated = (Column(np.arange(len(cells), dtype=np.int32), cells), list(stamps.values()))
        order, why = date_order(self.grid.take(entries), [dated], self.options, self.report, series=False)
        self.report.notes.append(how_read(self.grid, [why] if why else []))
        return {index: day for index, stamp in stamps.items() if (day := stamp.day(order))}

    def _debit_sign(self, stamps: dict[int, Stamp]) -> int:
        """Some banks write every debit below 0. At the others, one below 0 is a debit taken back."""
        debits = [dong_in(self._cell(self.rows[index], "debit")) or 0 for index in stamps]
        return -1 if sum(debit < 0 for debit in debits) > sum(debit > 0 for debit in debits) else 1

    def _movement(self, index: int, day: date, debit_sign: int) -> Movement:
        row = self.rows[index]
        for name in ("reference", "memo"):  # They tell one transfer from another.
            refuse_failed_cell(self.grid, self._cell(row, name), index)
        if "amount" in self.columns:
            amount = self._signed_amount(index)
            credit = max(amount, 0)
            debit = max(-amount, 0)
        else:
            credit = self._dong(index, "credit") or 0
            debit = debit_sign * (self._dong(index, "debit") or 0)
        reference = self._cell(row, "reference")
        if self.columns.get("reference") == self.columns["date"]:
            reference = beside_the_day(reference)
        return Movement(
            where=self._where(index),
            day=day,
            credit=credit,
            debit=debit,
            fees=(self._dong(index, "fee") or 0) + (self._dong(index, "tax") or 0),
            balance=None if isinstance(self._cell(row, "balance"), Unreadable) else self._dong(index, "balance"),
            reference="" if is_blank(reference) else as_text(reference),
            memo=as_text(self._cell(row, "memo")),
            payer=as_text(self._cell(row, "payer")),
        )

    def _signed_amount(self, index: int) -> int:
        amount = self._dong(index, "amount") or 0
        if "sign" not in self.columns or not amount:
            return amount
        cell = self._cell(self.rows[index], "sign")
        sign = sign_in(cell)
        if not sign:
            problem = msg("{cell} does not say whether this is a credit or a debit. Write + or -.", cell=quoted(cell))
            raise self.grid.error(problem, index)
        return -abs(amount) if sign < 0 else amount

    def _dong(self, index: int, name: str) -> int | None:
        cell = self._cell(self.rows[index], name)
        if is_blank(cell):
            return None
        self.grid.refuse_unreadable(cell, index)
        amount = dong_in(cell)
        if amount is None:
            currency = labels.foreign_in(cell)
            if currency:
                raise self._other_currency(currency, index)
            problem = msg("{cell} is not a whole amount of dong. Correct it, or export it again.", cell=quoted(cell))
            raise self.grid.error(problem, index)
        return amount

    def _read_other(self, index: int) -> None:
        row = self.rows[index]
        is_in_table = index >= self.header.end
        for name, stated in labels.figures_in(self.rows, index, self.columns.get("balance") if is_in_table else None):
            self.taken.add(stated.index)
            where = self._where(stated.index)
            if name == "opening":
                self.sheet.openings.append(Figure(where, stated.amount))
            elif name == "closing":
                self.sheet.closings.append(Figure(where, stated.amount))
            else:
                self.sheet.totals.append(Total(where, name, stated.amount, len(self.sheet.movements)))
        if not is_in_table or index in self.taken:
            return
        has_words = any(isinstance(cell, str) and dong_in(cell) is None for cell in row)
        if labels.is_total(row) or (not has_words and self._is_last_with_money(index)):
            self._read_total(index)
        elif not labels.is_remark(row) and self._looks_like_an_entry(row):
            problem = msg(
                "this row has an amount, but {cell} is no date. Give it its date, such as 31/07/2025.",
                cell=quoted(self._cell(row, "date")),
            )
            raise self.grid.error(problem, index)

    def _is_last_with_money(self, index: int) -> bool:
        """A total need have no label there."""
        is_page_number = all(abs(dong_in(cell) or 0) < _MOST_PAGES for cell in self.rows[index])
        return not is_page_number and not any(day_in(self._cell(row, "date")) for row in self.rows[index + 1 :])

    def _read_total(self, index: int) -> None:
        for name, side in (("credit", "credits"), ("debit", "debits"), ("amount", "either")):
            amount = dong_in(self._cell(self.rows[index], name))
            if amount is not None:
                self.sheet.totals.append(Total(self._where(index), side, amount, len(self.sheet.movements)))

    def _looks_like_an_entry(self, row: _Row) -> bool:
        has_amount = any(dong_in(row[column]) for column in self.money)
        is_described = isinstance(self._cell(row, "memo"), str) and dong_in(self._cell(row, "memo")) is None
        return has_amount and (is_described or self._cell(row, "reference") is not None) and not _numbers_columns(row)

    def _refuse_other_currency(self, stamps: dict[int, Stamp]) -> None:
        header = self.header
        others = [self.rows[index] for index in range(header.end, len(self.rows)) if index not in stamps]
        if "currency" in self.columns:  # Its heading, repeated on each page, is no label.
            others = []
        currency = labels.foreign_currency(self.rows[: header.first], self.rows[header.first : header.end], others)
        if currency:
            raise self._other_currency(currency)
        for index in stamps if "currency" in self.columns else ():
            stated = as_text(self._cell(self.rows[index], "currency"))
            if stated and not labels.is_dong(stated):
                raise self._other_currency(stated, index)

    def _other_currency(self, currency: str, index: int | None = None) -> InputError:
        problem = msg("the statement is in {currency}. Bills are paid in VND: export that account.", currency=currency)
        return self.grid.error(problem, index)

    def _refuse_cut_cells(self, stamps: dict[int, Stamp]) -> None:
        """In text, a row with more cells than there are headings had a value cut in two by a separator."""
        if not self.grid.separator:
            return
        headings = self.rows[self.header.first : self.header.end]
        width = max(column for row in headings for column, cell in enumerate(row) if cell is not None) + 1
        for index in stamps:
            spilled = [cell for cell in self.rows[index][width:] if cell is not None]
            if spilled and self.columns.get("sign", 0) < width:
                problem = msg(
                    "{cell} is under no heading, so a value may have been cut at a separator. "
                    "Put that value in quotation marks, or give the column a heading.",
                    cell=quoted(spilled[0]),
                )
                raise self.grid.error(problem, index)

    def _doubt_unsigned_amounts(self) -> None:
        movements = self.sheet.movements
        is_unsigned = "amount" in self.columns and "sign" not in self.columns and "balance" not in self.columns
        if is_unsigned and movements and not any(movement.debit for movement in movements):
            doubt = msg("no amount has a minus sign, so all were read as money received. Check that none is a debit.")
            self.report.warnings.append(self.grid.place.says(doubt))


def _numbers_columns(row: _Row) -> bool:
    """Some forms number their columns under the headings: (1), (2), (3)."""
    texts = [as_text(cell).strip("()-") for cell in row if cell is not None]
    return texts == [str(place + 1) for place in range(len(texts))]
