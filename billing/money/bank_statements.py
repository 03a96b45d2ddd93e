"""Payments from a bank statement, matched by the document's number in the description."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.documents.vietqr import memo_of
from billing.models import Document
from billing.money.payments import record_payment
from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.results import Kind
from dppa.sheets.bounded import Range
from dppa.sheets.grid import as_text
from dppa.sheets.headings import DAY, names
from dppa.sheets.limits import UPLOAD_LIMITS
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Record, Schema, read_records
from dppa.sheets.sources import SourceFile, read_grids
from dppa.sheets.table import is_total_label
from dppa.versions.ledger import sole_writer

DONG = Range(0, Decimal(-(10**14)), Decimal(10**14))
STATEMENT = Schema(
    headings={
        "date": DAY,
        "amount": names("credit, ghi có, số tiền ghi có, phát sinh có, amount, số tiền"),
        "description": names("description, details, memo, nội dung, diễn giải, nội dung giao dịch"),
        "reference": names("reference, số tham chiếu, số giao dịch, mã giao dịch"),
    },
    required=("date", "amount", "description"),
    numbers=("amount",),
    dates=("date",),
)


@dataclass(frozen=True)
class Receipt:
    day: date | None
    amount: int
    description: str
    reference: str


def import_statement(file: SourceFile, by: User, options: Options) -> tuple[int, list[Message]]:
    """How many payments were new, and the receipts that name no single document. Importing it again adds nothing."""
    rows = read_records(read_grids(file, UPLOAD_LIMITS), STATEMENT, _receipt, options, Report())
    own = Document.objects.visible_to(by.member_of).exclude(kind=Kind.SPOT).only("number", "adjusts")
    memos = {memo_of(document.number): document for document in own}
    recorded, unmatched = 0, []
    with sole_writer():
        for row in (row for row in rows if row.value.amount > 0):
            receipt, text = row.value, memo_of(row.value.description, longest=None)
            named = {document.adjusts_id or document.pk: document for memo, document in memos.items() if memo in text}
            if len(named) != 1 or not receipt.day:
                problem = msg(
                    "{amount} VND names no single document. Enter it by hand.", amount=Decimal(receipt.amount)
                )
                unmatched.append(row.says(problem))
                continue
            document, reference = named.popitem()[1], f"{receipt.reference} {receipt.description}".strip()[:300]
            try:
                recorded += bool(
                    record_payment(document, by, amount=receipt.amount, paid_on=receipt.day, reference=reference)
                )
            except InputError as error:
                raise InputError(row.says(error.problems[0])) from None
    return recorded, unmatched


def _receipt(record: Record) -> Receipt:
    """A row with no credit is a debit. A total is no receipt either."""
    if record.cell("amount") in (None, "-") or is_total_label(record.cell("date")):
        return Receipt(None, 0, "", "")
    moment = record.moment("date")
    day = date(moment.year, moment.month, moment.day) if moment else None
    return Receipt(
        day, int(record.number("amount", DONG)), as_text(record.cell("description")), as_text(record.cell("reference"))
    )
