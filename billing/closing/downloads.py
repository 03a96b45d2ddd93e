"""The books' files, as the pages and the API both send them."""

from django.http import Http404, HttpResponse

from billing.closing.ageing import ageing_list
from billing.closing.journal import journal_xlsx
from billing.closing.paper import FORMATS, Paper
from billing.closing.periods import closing_positions
from billing.closing.vouchers import voucher
from billing.ledger.papers import has_paper
from billing.models import Booking, JournalEntry
from dppa.accounts.models import Organisation
from dppa.portal.language import get_language
from dppa.portal.pages import download
from dppa.settlement.periods import Month


def paper_file(paper: Paper, suffix: str) -> HttpResponse:
    return download(paper.rendered(suffix, get_language()), f"{paper.name}.{suffix}", FORMATS[suffix])


def ageing_file(issuer: Organisation, month: Month, suffix: str) -> HttpResponse:
    return paper_file(ageing_list(issuer, month.dates[-1], closing_positions(issuer, month)), suffix)


def journal_file(issuer: Organisation, month: Month) -> HttpResponse:
    return download(journal_xlsx(issuer, month, get_language()), f"NK-{issuer.code}-{month}.xlsx", FORMATS["xlsx"])


def may_read_paper(entry: JournalEntry, reader: Organisation) -> bool:
    """A write-off's is the issuer's own."""
    return has_paper(entry) and (entry.kind != Booking.WRITE_OFF or reader.acts_for(entry.issuer_id))


def voucher_file(entry: JournalEntry, reader: Organisation) -> HttpResponse:
    if not may_read_paper(entry, reader):
        raise Http404
    return paper_file(voucher(entry), "pdf")
