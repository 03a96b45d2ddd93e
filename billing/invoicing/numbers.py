"""The numbers that the provider gave a month's e-invoices."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from billing.documents.corrections import NoInvoice, invoice_for, number_of
from billing.documents.einvoice import SERIES
from billing.invoicing.months import with_einvoices
from billing.models import Document, InvoiceNumber
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.clock import today
from dppa.inserting import insert_all
from dppa.language.messages import InputError, Message, msg
from dppa.sheets.headings import names
from dppa.sheets.limits import UPLOAD_LIMITS
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Record, Row, Schema, read_records
from dppa.sheets.sources import SourceFile, read_grids
from dppa.versions.bulk import batches
from dppa.versions.ledger import sole_writer

_SCHEMA = Schema(
    headings={
        "document": names("document, chứng từ, số bảng kê, số chứng từ, SBKe"),
        "series": names("series, invoice series, ký hiệu, ký hiệu hóa đơn, KHHDon"),
        "number": names("number, invoice number, số hóa đơn, số HĐ, SHDon"),
        "date": names("date, invoice date, ngày hóa đơn, ngày lập, ngày, NLap"),
        "code": names("code, tax authority's code, mã của cơ quan thuế, mã cơ quan thuế, mã CQT, MCCQT"),
        "buyer": names("buyer, bên mua"),
        "total": names("total, tổng cộng, tổng tiền"),
    },
    required=("document", "series", "number", "date"),
    dates=("date",),
)


@dataclass(frozen=True)
class _Given:
    document: str
    series: str
    number: int
    day: date
    code: str


def import_numbers(file: SourceFile, by: User, options: Options, report: Report) -> int:
    """All or nothing. Returns how many are new or corrected. A row with no number yet is left out."""
    require(by, audiences.KEEP_BOOKS)
    problems: list[Message] = []
    read = read_records(read_grids(file, UPLOAD_LIMITS), _SCHEMA, _given, options, report, problems)
    rows = [Row(row.value, row.place) for row in read if row.value]
    if not rows:
        report.warnings.append(msg("No row has an invoice number. Fill that column in, and bring the file back."))
    with sole_writer():
        ours = with_einvoices(by.member_of).prefetch_related("invoice_numbers")
        documents: dict[str, Document] = {}
        for batch in batches(row.value.document for row in rows):
            documents |= ours.in_bulk(batch, field_name="number")
        for row in rows:
            problem = _problem(row.value, documents.get(row.value.document))
            problems += [row.says(problem)] if problem else []
        problems += _repeats([row for row in rows if row.value.document in documents], documents)
        if problems:
            raise InputError(*problems)

        new = []
        for row in rows:
            given = row.value
            document = documents[given.document]
            stored = number_of(document)
            if not stored or _Given(given.document, stored.series, stored.number, stored.day, stored.code) != given:
                fields = {"series": given.series, "number": given.number, "day": given.day, "code": given.code}
                new.append(InvoiceNumber(document=document, author=by, **fields))
            if stored and (stored.series, stored.number) != (given.series, given.number):
                earlier = f"{stored.series} {stored.number}"
                warning = msg(
                    "{number} had the e-invoice {earlier}. This row replaces it.",
                    number=given.document,
                    earlier=earlier,
                )
                report.warnings.append(row.says(warning))
        insert_all(new)
        if new:
            audit(
                by,
                "record invoice numbers",
                f"organisation {by.member_of.code}",
                after={"file": file.name, "rows": len(new)},
            )
    return len(new)


def _given(record: Record) -> _Given | None:
    document = record.text("document")
    if not record.has("number"):
        return None
    series = record.text("series").upper().removeprefix("1")  # Providers print the form's number before it.
    if not SERIES.fullmatch(series):
        raise record.wrong("series", msg("a series, such as K26TAA"))
    number = record.text("number")
    if not re.fullmatch("0*[1-9][0-9]{0,7}", number):
        raise record.wrong("number", msg("a number of up to 8 digits"))
    record.text("date")
    moment = record.moment("date")
    assert moment
    day = date(moment.year, moment.month, moment.day)
    return _Given(document, series, int(number), day, record.code("code") if record.has("code") else "")


def _problem(given: _Given, document: Document | None) -> Message | None:
    if not document:
        return msg("{number} is none of your documents that have an e-invoice. Correct it.", number=given.document)
    if given.day > today():
        return msg("{day} is in the future. Check the date, and whether day or month comes first.", day=given.day)
    planned = invoice_for(document)
    return planned.why if isinstance(planned, NoInvoice) else None


def _repeats(rows: Sequence[Row[_Given]], documents: Mapping[str, Document]) -> Iterator[Message]:
    """One document has one e-invoice, and one e-invoice one document."""
    issuers = {document.issuer_id for document in documents.values()}
    stored = InvoiceNumber.objects.filter(document__issuer__in=issuers).order_by("pk")
    latest = {
        number: tuple(key)
        for number, *key in stored.values_list("document__number", "document__issuer", "series", "number")
    }
    holders = {key: number for number, key in latest.items() if number not in documents}
    seen = set()
    for row in rows:
        given = row.value
        holder = holders.setdefault((documents[given.document].issuer_id, given.series, given.number), given.document)
        if holder != given.document:
            yield row.says(msg("that e-invoice is already that of {number}. Correct one of them.", number=holder))
        elif given.document in seen:
            yield row.says(msg("{number} is given twice. Leave out the wrong row.", number=given.document))
        seen.add(given.document)
