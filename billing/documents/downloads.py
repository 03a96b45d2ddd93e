"""A document's files, as the pages and the API both send them."""

from collections.abc import Sequence

from django.http import Http404, HttpResponse

from billing.documents.annex import annex_xlsx, has_annex
from billing.documents.einvoice import einvoice_xml, has_einvoice
from billing.documents.export import accounts_xlsx
from billing.documents.notice import PDF_TYPE, notice_pdf
from billing.ledger.bookkeeping import bookkeeping_of
from billing.models import Document
from dppa.accounts.models import Organisation
from dppa.portal.language import get_language
from dppa.portal.pages import download
from dppa.settlement.periods import Month
from dppa.sheets.writing import XLSX_TYPE

XML_TYPE = "application/xml"


def pdf(document: Document) -> HttpResponse:
    return download(notice_pdf(document), f"{document.number}.pdf", PDF_TYPE)


def annex(document: Document) -> HttpResponse:
    if not has_annex(document):
        raise Http404
    return download(annex_xlsx(document, get_language()), f"{document.number}.xlsx", XLSX_TYPE)


def einvoice(document: Document, reader: Organisation, series: str) -> HttpResponse:
    if not has_einvoice(document) or reader not in (document.issuer, document.issuer.parent):
        raise Http404
    series = series.strip().upper() or bookkeeping_of(document.issuer).series
    return download(einvoice_xml(document, series), f"{document.number}.xml", XML_TYPE)


def accounts(reader: Organisation, months: Sequence[Month]) -> HttpResponse:
    own = Document.objects.visible_to(reader).of_months(months).select_related("adjusts")
    return download(accounts_xlsx(own.order_by("number"), get_language()), f"{months[0]}.xlsx", XLSX_TYPE)
