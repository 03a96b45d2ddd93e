"""Where each of a month's e-invoices stands, and the archive of those that can go."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from django.db.models import QuerySet
from django.http import HttpResponse

from billing.documents.corrections import REASON_LABELS, Invoice, NoInvoice, invoice_for, number_of
from billing.documents.einvoice import einvoice_xml, has_einvoice, lacking_details
from billing.kinds import KINDS
from billing.ledger.bookkeeping import bookkeeping_of
from billing.models import Document, InvoiceNumber, InvoiceReason
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.language.messages import InputError, Message, msg
from dppa.portal.language import get_language
from dppa.portal.pages import download
from dppa.settlement.periods import Month
from dppa.sheets.writing import Tab, file_name, tables_xlsx
from dppa.versions.ledger import sole_writer

ZIP_TYPE = "application/zip"
# The archive's list has the columns that the numbers come back in, so that it can be filled in and brought back.
_HEADINGS = (
    *(msg("Document"), msg("Invoice series"), msg("Invoice number"), msg("Invoice date"), msg("Tax authority's code")),
    *(msg("Buyer"), msg("Total (VND)"), msg("Note")),
)


@dataclass(frozen=True)
class Invoiced:
    document: Document
    invoice: Invoice | None
    number: InvoiceNumber | None  # its own, or the one that stands for it
    obstacle: Message | None  # why it is not in the archive

    @property
    def reason(self) -> int | None:
        return self.invoice.reason if self.invoice else None

    @property
    def is_ready(self) -> bool:
        return not self.number and not self.obstacle


def with_einvoices(issuer: Organisation) -> QuerySet[Document]:
    invoiced_kinds = [kind for kind, facts in KINDS.items() if facts.has_einvoice]
    return Document.objects.filter(issuer.holds("issuer"), kind__in=invoiced_kinds)


def of_month(issuer: Organisation, month: Month) -> QuerySet[Document]:
    documents = with_einvoices(issuer).filter(month=month.first_day).select_related("issuer", "recipient")
    return documents.prefetch_related("invoice_numbers").order_by("pk")


def invoiced(document: Document) -> Invoiced:
    planned = invoice_for(document)
    if isinstance(planned, NoInvoice):
        return Invoiced(document, None, number_of(planned.keeps) if planned.keeps else None, planned.why)
    number = number_of(document)
    return Invoiced(document, planned, number, None if number else _obstacle(document, planned))


def archive_file(issuer: Organisation, month: Month) -> HttpResponse:
    """Without those that already have a number, so that none is invoiced twice."""
    states = [invoiced(document) for document in of_month(issuer, month)]
    ready = [state.document for state in states if state.is_ready]
    if not ready:
        raise InputError(msg("No e-invoice of {month} is ready to go.", month=month))
    settings_of = cache(bookkeeping_of)
    if not all(settings_of(document.issuer).series for document in ready):
        raise InputError(msg("Save the series of your e-invoices under Accounting settings first."))
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for document in ready:
            archive.writestr(
                f"{file_name(document.number)}.xml", einvoice_xml(document, settings_of(document.issuer).series)
            )
        archive.writestr(
            "list.xlsx", tables_xlsx([Tab(msg("E-invoices"), _HEADINGS, _rows(states), first_width=28)], get_language())
        )
    return download(target.getvalue(), f"HDDT-{issuer.code}-{month}.zip", ZIP_TYPE)


def choose_reason(document: Document, code: int, by: User) -> None:
    require(by, audiences.KEEP_BOOKS)
    with sole_writer():
        is_ours = by.member_of.acts_for(document.issuer_id) and has_einvoice(document)
        state = invoiced(document) if is_ours else None
        if code not in REASON_LABELS or not state or not state.reason or state.number:
            raise InputError(msg("Only a correction that has no invoice number yet takes a reason: 1, 2 or 13."))
        InvoiceReason.objects.update_or_create(document=document, defaults={"code": code})
        audit(by, "change invoice reason", f"document {document.number}", before=state.reason, after=code)


def _obstacle(document: Document, invoice: Invoice) -> Message | None:
    if invoice.corrects and invoice.waits_for_number:
        return msg(
            "It must cite the e-invoice of {number}. Bring that one's number back first.",
            number=invoice.corrects.number,
        )
    return lacking_details(document)


def _rows(states: Sequence[Invoiced]) -> Iterable[list[object]]:
    for state in states:
        document = state.document
        own = state.number if state.invoice else None
        number = [own.series, str(own.number), own.day, own.code] if own else [None] * 4
        yield [document.number, *number, document.parties["recipient"]["name"], document.total, state.obstacle]
