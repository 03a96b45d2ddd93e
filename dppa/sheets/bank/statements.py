"""The money that a bank statement shows as received. One that fails its own checksums is refused whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from dppa.language.messages import Message, msg
from dppa.sheets.bank.checksums import Sheet, Where, refuse_unless_it_adds_up
from dppa.sheets.bank.sheet import read_sheet
from dppa.sheets.grid import Grid
from dppa.sheets.limits import Limits
from dppa.sheets.options import Options, Report
from dppa.sheets.sources import SourceFile, read_grids
from dppa.sheets.table import each_table


class Credit(NamedTuple):
    where: Where
    day: date
    amount: int
    reference: str  # the bank's own, or empty
    memo: str
    payer: str

    def says(self, text: Message) -> Message:
        return self.where.says(text)


@dataclass(frozen=True)
class Statement:
    account: str  # empty where the file does not say
    credits: Sequence[Credit]  # in the file's order. Equal ones are separate transfers.


def read_statements(file: SourceFile, options: Options, report: Report, limits: Limits) -> list[Statement]:
    """A zip may hold several, and so may a workbook."""
    sheets: list[tuple[str, Sheet]] = []

    def read(grid: Grid) -> None:
        sheet = read_sheet(grid, options, report)
        if sheets and sheets[-1][0] == grid.place.file and _goes_on(sheets[-1][1], sheet):
            _extend(sheets[-1][1], sheet)
        else:
            sheets.append((grid.place.file, sheet))

    each_table(read_grids(file, limits), read, report)
    for name, sheet in sheets:
        refuse_unless_it_adds_up(sheet)
        if not sheet.has_checksums:
            report.notes.append(
                msg("{file}: it has no balances or totals, so a missing row would not show.", file=name)
            )
    return [Statement(sheet.account, _credits(sheet)) for _, sheet in sheets]


def _goes_on(earlier: Sheet, later: Sheet) -> bool:
    """A further page of one statement has no account or opening balance of its own, and repeats no row."""
    seen = {(one.day, one.credit, one.reference) for one in earlier.movements if one.reference and one.credit}
    if any((one.day, one.credit, one.reference) in seen for one in later.movements):
        return False
    openings = {opening.amount for opening in earlier.openings}
    is_same_account = later.account in ("", earlier.account)
    return is_same_account and all(opening.amount in openings for opening in later.openings)


def _extend(sheet: Sheet, page: Sheet) -> None:
    sheet.totals += [total._replace(after=total.after + len(sheet.movements)) for total in page.totals]
    sheet.movements += page.movements
    sheet.closings += page.closings


def _credits(sheet: Sheet) -> list[Credit]:
    return [
        Credit(one.where, one.day, one.credit, one.reference, one.memo, one.payer)
        for one in sheet.movements
        if one.credit > 0
    ]
