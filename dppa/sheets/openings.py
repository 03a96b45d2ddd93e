"""A table of opening balances."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from dppa.language.messages import Message, msg
from dppa.sheets.bank.cells import dong_in
from dppa.sheets.grid import Grid
from dppa.sheets.headings import SITE, names
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Record, Row, Schema, read_records

HEADINGS = {
    "site": (*SITE, "customer_code"),
    "number": names("number, invoice, invoice number, số, số hóa đơn, số chứng từ, số ct"),
    "date": names("date, invoice date, ngày, ngày hóa đơn, ngày chứng từ, ngày phát hành"),
    "due": names("due, due date, due on, hạn, hạn thanh toán, ngày đến hạn"),
    "amount": names("amount, balance, số tiền, số dư, còn nợ, số còn nợ"),
}
_SCHEMA = Schema(headings=HEADINGS, required=tuple(HEADINGS), dates=("date", "due"))


@dataclass(frozen=True)
class Opening:
    site: str
    number: str
    day: date
    due_on: date | None  # A credit needs none.
    amount: int  # below 0 where the other party is in credit


def read_openings(grids: Iterable[Grid], options: Options, report: Report, faults: list[Message]) -> list[Row[Opening]]:
    return read_records(grids, _SCHEMA, _opening, options, report, faults)


def _opening(record: Record) -> Opening:
    site = record.code("site")
    number = record.text("number", longest=120)
    record.text("amount")
    amount = dong_in(record.cell("amount"))
    if not amount:
        raise record.wrong("amount", msg("a whole amount of dong that is not 0"))
    for name in ("date", "due") if amount > 0 else ("date",):
        record.text(name)
    day = record.day("date")
    due_on = record.day("due")
    assert day
    if due_on and due_on < day:
        raise record.wrong("due", msg("a day that is not before the date"))
    return Opening(site, number, day, due_on, amount)
