"""Pages for the journal and its entries, for approvals, and for billing interest."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from billing.accounting.forms import ReasonForm, ThroughForm
from billing.closing.describing import describe, described, size_of, voucher_of
from billing.closing.downloads import may_read_paper, voucher_file
from billing.closing.periods import journal_of, periods_of
from billing.documents.amounts import LABELS
from billing.ledger.bookkeeping import account_numbers
from billing.models import Account, JournalEntry, MoneyRequest, UpgradeChange
from billing.money.interest_notices import bill_interest, billable
from billing.money.requests import answer_request, may_approve, may_reverse, reverse_entry
from billing.money.upgrade import differences, mark_as_seen
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, page_for
from dppa.clock import today
from dppa.language.messages import msg
from dppa.portal.lists import Columns, list_page, searched
from dppa.portal.pages import chosen_month, page_of, posted_refusal, reported, say, submitted
from dppa.settlement.periods import ONE_DAY


@page_for(audiences.SEE_BOOKS)
def journal(request: MemberRequest) -> HttpResponse:
    own = request.organisation
    month = chosen_month(request)
    entries = journal_of(own)
    if month:
        entries = entries.filter(booked_on__range=(month.first_day, month.dates[-1]))
    listed = described(searched(request, entries, "number", "account__party__name", "receipt__reference"))
    columns: Columns = {
        msg("Booked on"): "booked_on",
        msg("Voucher"): voucher_of,
        msg("Description"): describe,
        msg("Party"): lambda entry: entry.account and entry.account.party,
        msg("Sum (VND)"): size_of,
    }
    return list_page(
        request,
        "accounting/journal.html",
        listed.prefetch_related("lines").order_by("-booked_on", "-pk"),
        columns,
        {"months": periods_of(own), "chosen": month},
        each=lambda entry: (entry, voucher_of(entry), describe(entry), size_of(entry)),
    )


@page_for(audiences.SEE_MONEY, posts=audiences.HANDLE_MONEY)
def entry(request: MemberRequest, pk: int) -> HttpResponse:
    own = request.organisation
    shown = get_object_or_404(described(JournalEntry.objects.visible_to(own)), pk=pk)
    form = ReasonForm(request.POST or None)

    def reverse() -> None:
        asked = reverse_entry(shown, request.user, **form.cleaned_data)
        is_waiting = asked and asked.status == MoneyRequest.Status.WAITING
        messages.success(request, gettext("It waits for a second user.") if is_waiting else gettext("It is reversed."))

    if submitted(form, reverse):
        return redirect("entry", pk)
    is_keeper = own.acts_for(shown.issuer_id)
    numbers = account_numbers(shown.issuer)
    context = {
        "entry": shown,
        "voucher": voucher_of(shown),
        "what": describe(shown, with_reason=is_keeper),
        "size": size_of(shown),
        "is_keeper": is_keeper,
        "lines": [(line, numbers.get(line.heading), LABELS.get(line.component)) for line in shown.lines.order_by("pk")],
        "has_paper": may_read_paper(shown, own),
        "may_reverse": may_reverse(shown)
        and own.acts_for(shown.receipt.holder_id if shown.receipt else shown.issuer_id),
        "form": form,
    }
    return render(request, "accounting/entry.html", context)


@page_for(audiences.SEE_MONEY)
def entry_paper(request: MemberRequest, pk: int) -> HttpResponse:
    return voucher_file(
        get_object_or_404(JournalEntry.objects.visible_to(request.organisation), pk=pk), request.organisation
    )


@page_for(audiences.SEE_BOOKS, posts=audiences.SEE_BOOKS)
@require_POST
def answer_money_request(request: MemberRequest, pk: int) -> HttpResponse:
    """Answering checks the right that it needs."""
    asked = get_object_or_404(MoneyRequest.objects.visible_to(request.organisation), pk=pk)
    with reported(request):
        answer_request(asked, request.user, refusal=posted_refusal(request))
    return redirect("money-requests")


@page_for(audiences.SEE_BOOKS)
def money_requests(request: MemberRequest) -> HttpResponse:
    own = MoneyRequest.objects.visible_to(request.organisation)
    listed = own.select_related("account__party", "author", "answered_by", "item", "reverses", "entry")
    page = page_of(request, listed.order_by("-status", "-pk"))
    return render(
        request,
        "accounting/requests.html",
        {"page": page, "rows": [(one, may_approve(one, request.user)) for one in page]},
    )


@page_for(audiences.SEE_BOOKS, posts=audiences.KEEP_BOOKS)
def interest(request: MemberRequest) -> HttpResponse:
    accounts = Account.objects.kept_by(request.organisation)
    last_month_end = today().replace(day=1) - ONE_DAY
    form = ThroughForm(request.GET if "through" in request.GET else {"through": last_month_end})
    found = []

    def go_on() -> None:
        through = form.cleaned_data["through"]
        if request.method != "POST":
            found.extend(billable(accounts, through))
            return
        # A list of the few to leave out, since a form takes at most a thousand fields.
        left_out = [int(key) for key in request.POST.getlist("skip") if key.isdecimal() and len(key) < 10]
        notices = bill_interest(accounts.exclude(pk__in=left_out), through, request.user)
        messages.success(request, say(msg("Interest notices issued: {count}.", count=len(notices))))

    if submitted(form, go_on) and request.method == "POST":
        return redirect("journal")
    context = {
        "form": ThroughForm(initial=form.cleaned_data) if form.is_valid() else form,
        "through": form.cleaned_data.get("through"),
        "rows": found,
        "to_us": sum(max(amount, 0) for _, amount in found),
        "by_us": sum(max(-amount, 0) for _, amount in found),
    }
    return render(request, "accounting/interest.html", context)


@page_for(audiences.SEE_MONEY, posts=audiences.KEEP_BOOKS)
def upgrade(request: MemberRequest) -> HttpResponse:
    if request.method == "POST":
        mark_as_seen(request.organisation)
        return redirect("balances")
    found = differences(UpgradeChange.objects.visible_to(request.organisation))
    return render(request, "accounting/upgrade.html", {"page": page_of(request, found)})
