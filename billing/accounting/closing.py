"""Pages for the month's close, the issuer's settings, and e-invoices."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from billing.accounting.forms import BookkeepingForm, InvoiceNumbersForm
from billing.closing.downloads import ageing_file, journal_file
from billing.closing.paper import FORMATS
from billing.closing.periods import (
    close_month,
    closing_of,
    journal_of,
    loose_ends,
    movements,
    movements_by_account,
    periods_of,
)
from billing.documents.corrections import REASON_LABELS
from billing.invoicing.months import archive_file, choose_reason, invoiced, of_month, with_einvoices
from billing.invoicing.numbers import import_numbers
from billing.ledger.bookkeeping import account_numbers, bookkeeping_of, save_bookkeeping
from billing.models import Account
from billing.months import billed_months
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.clock import today
from dppa.language.messages import msg
from dppa.portal.lists import searched
from dppa.portal.pages import (
    form_page,
    page_of,
    posted_number,
    reported,
    say,
    search_text,
    source_file,
    submitted,
    without_flags,
)
from dppa.settlement.periods import Month
from dppa.sheets.options import Options, Report

_MOST_WARNINGS = 10


@page_for(audiences.SEE_BOOKS)
def latest_period(request: MemberRequest) -> HttpResponse:
    """The oldest month that is over and still open, or else the newest."""
    own = request.organisation
    periods = periods_of(own)
    to_close = [month for month in periods[1:] if not closing_of(own.pk, month)]
    return redirect("period", to_close[-1] if to_close else periods[0])


@page_for(audiences.SEE_BOOKS, posts=audiences.APPROVE_BOOKS)
def period(request: MemberRequest, month: Month) -> HttpResponse:
    own = request.organisation
    if request.method == "POST":
        with reported(request):
            close_month(own, month, request.user)
        return redirect("period", month)
    file, _, suffix = request.GET.get("file", "").partition(".")
    if file == "journal":
        return journal_file(own, month)
    if file == "ageing" and suffix in FORMATS:
        return ageing_file(own, month, suffix)

    entries = journal_of(own)
    moved = {key: sums for key, sums in movements_by_account(entries, month.days).items() if not sums.is_empty}
    accounts = searched(request, Account.objects.kept_by(own), "party__name", "party__code").select_related("party")
    page = page_of(
        request, [account for account in accounts.defer("unpaid").order_by("party__name") if account.pk in moved]
    )
    context = {
        "view": {"month": month, "previous": month.plus(-1), "following": month.plus(1)},
        "closing": closing_of(own.pk, month),
        "is_over": month.dates[-1] < today(),
        "sums": movements(entries, month.days),
        "loose_ends": list(loose_ends(own, month)),
        "days": f"first={month.first_day}&last={month.dates[-1]}",
        "page": page,
        "rows": [(account, moved[account.pk]) for account in page],
    }
    return render(request, "accounting/period.html", context)


@form_for(audiences.KEEP_BOOKS)
def bookkeeping(request: MemberRequest) -> HttpResponse:
    own = request.organisation
    form = BookkeepingForm(request.POST or None, initial={"series": bookkeeping_of(own).series, **account_numbers(own)})
    if submitted(
        form, lambda: save_bookkeeping(request.user, series=form.cleaned_data["series"], numbers=form.numbers)
    ):
        messages.success(request, gettext("It is recorded."))
        return redirect("bookkeeping")
    intro = gettext("The account numbers of the journal's export. The usual ones are those of Circular 99/2025.")
    return form_page(request, form, gettext("Accounting settings"), intro=intro)


@page_for(audiences.SEE_BOOKS)
def latest_invoices(request: MemberRequest) -> HttpResponse:
    months = billed_months(with_einvoices(request.organisation))
    return redirect("invoices", max(months, default=Month.of(today())))


@page_for(audiences.SEE_BOOKS, posts=audiences.KEEP_BOOKS)
def invoices(request: MemberRequest, month: Month) -> HttpResponse:
    own = request.organisation
    documents = of_month(own, month)
    if "archive" in request.GET:
        with reported(request):
            return archive_file(own, month)
        return redirect("invoices", month)
    if "document" in request.POST:
        with reported(request):
            chosen = get_object_or_404(documents, pk=posted_number(request, "document"))
            choose_reason(chosen, posted_number(request, "reason"), request.user)
        return redirect("invoices", month)

    form = InvoiceNumbersForm(request.POST or None, request.FILES or None)

    def bring_back() -> None:
        report = Report()
        count = import_numbers(source_file(form.cleaned_data["file"]), request.user, Options(), report)
        messages.success(request, say(msg("Invoice numbers recorded: {count}.", count=count)))
        for warning in report.warnings[:_MOST_WARNINGS]:
            messages.warning(request, without_flags(say(warning)))

    if submitted(form, bring_back):
        return redirect("invoices", month)
    states = [invoiced(document) for document in documents]
    text = search_text(request).casefold()
    named = [one for one in states if text in f"{one.document.number} {one.document.name}".casefold()]
    context = {
        "view": {"month": month, "previous": month.plus(-1), "following": month.plus(1)},
        "series": bookkeeping_of(own).series,
        "ready": sum(state.is_ready for state in states),
        "numbered": sum(bool(state.invoice and state.number) for state in states),
        "blocked": sum(bool(state.invoice and state.obstacle) for state in states),
        "page": page_of(request, sorted(named, key=lambda one: (not (one.invoice and one.obstacle), not one.is_ready))),
        "reasons": REASON_LABELS.items(),
        "form": form,
    }
    return render(request, "accounting/invoices.html", context)
