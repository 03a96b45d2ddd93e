"""Payments from a bank statement, matched by the document's number in the description."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.documents.vietqr import memo_of
from billing.kinds import KINDS_WITHOUT_DEBT
from billing.models import Document
from billing.money.payments import record_payment
from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, msg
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
_LONGEST_REFERENCE = 300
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
    own = Document.objects.visible_to(by.member_of).exclude(kind__in=KINDS_WITHOUT_DEBT).only("number", "adjusts")
    memos = {memo_of(document.number): document for document in own}
    recorded = 0
    unmatched = []
    with sole_writer():
        for row in rows:
            receipt = row.value
            if receipt.amount <= 0:
                continue
            document = _document_named(receipt.description, memos)
            if not document or not receipt.day:
                problem = msg(
                    "{amount} VND names no single document. Enter it by hand.", amount=Decimal(receipt.amount)
                )
                unmatched.append(row.says(problem))
                continue
            reference = f"{receipt.reference} {receipt.description}".strip()[:_LONGEST_REFERENCE]
            try:
                payment = record_payment(document, by, amount=receipt.amount, paid_on=receipt.day, reference=reference)
            except InputError as error:
                raise InputError(row.says(error.problems[0])) from None
            if payment:
                recorded += 1
    return recorded, unmatched


def _document_named(description: str, memos: dict[str, Document]) -> Document | None:
    """An original and its adjustments are paid as one, so together they count as one name."""
    text = memo_of(description, longest=None)
    by_original = {}
    for memo, document in memos.items():
        if memo in text:
            by_original[document.adjusts_id or document.pk] = document
    if len(by_original) != 1:
        return None
    return by_original.popitem()[1]


def _receipt(record: Record) -> Receipt:
    """A row with no credit is a debit. A total is no receipt either."""
    if record.cell("amount") in (None, "-") or is_total_label(record.cell("date")):
        return Receipt(None, 0, "", "")
    moment = record.moment("date")
    day = date(moment.year, moment.month, moment.day) if moment else None
    return Receipt(
        day, int(record.number("amount", DONG)), as_text(record.cell("description")), as_text(record.cell("reference"))
    )
