"""Pages for reviewing and issuing a month, and for issued documents."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from billing.documents import downloads
from billing.documents.amounts import LABELS, document_rows
from billing.documents.annex import has_annex
from billing.documents.corrections import Invoice, NoInvoice, invoice_for, number_of
from billing.documents.delivery import hand_over, undelivered
from billing.documents.einvoice import has_einvoice
from billing.documents.issuing import prepare, preparer_of
from billing.documents.notice import who_owes
from billing.documents.review import UNUSUAL_PERCENT, review
from billing.jobs import start_issue, start_year
from billing.ledger.bookkeeping import bookkeeping_of
from billing.models import Allocation, Document, Draft, Payment
from billing.money.balances import Balance, balance_of
from billing.money.disputes import may_contest
from billing.months import billed_months, months_with_data
from billing.statements import cautions
from contracts.models import Site
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.models import Mail, Organisation
from dppa.clock import today
from dppa.language.messages import Message, msg
from dppa.portal.lists import Columns, list_page, searched
from dppa.portal.pages import (
    chosen_month,
    chosen_months,
    page_of,
    posted_number,
    posted_text,
    reported,
    say,
    search_text,
)
from dppa.settlement.dependencies import CAUSE_LABELS
from dppa.settlement.periods import Month
from dppa.settlement.results import Bill


@page_for(audiences.SEE_REVIEWS)
def latest_review(request: MemberRequest) -> HttpResponse:
    newest = Draft.objects.filter(request.organisation.holds("issuer"), is_current=True).order_by("-month").first()
    return redirect("review", newest.billing_month if newest else months_with_data(request.organisation)[0])


@page_for(audiences.SEE_REVIEWS, posts=audiences.SEE_REVIEWS)
def month_review(request: MemberRequest, month: Month) -> HttpResponse:
    """Preparing and approving each check their own audience."""
    site = chosen_site(request)
    if request.method == "POST":
        with reported(request):
            if "approve" in request.POST:
                return redirect(
                    "job", start_issue(month, request.user, reviewed=posted_text(request, "approve"), site=site).pk
                )
            prepare(month, request.user, reviewed=request.POST.get("prepare", ""), site=site)
        return redirect(request.get_full_path())
    found = review(month, request.organisation, site)
    text = search_text(request).casefold()
    named = [item for item in found.items if text in f"{item.party} {item.draft and item.draft.name}".casefold()]
    page = page_of(request, sorted(named, key=lambda item: (not item.is_held, not item.is_due)))
    bills = [item.draft.result for item in found.due if item.draft and isinstance(item.draft.result, Bill)]
    context = {
        "view": {"month": month, "previous": month.plus(-1), "following": month.plus(1)},
        "review": found,
        "site": site,
        "page": page,
        "rows": [(item, [CAUSE_LABELS[cause] for cause in item.stale or item.causes]) for item in page],
        "preparer": preparer_of(found, request.user),
        "unusual_percent": UNUSUAL_PERCENT,
        "estimated_wh": sum(bill.estimated_wh for bill in bills),
        "provisional_rates": any(s.provisional for bill in bills for line in bill.lines for s in line.sources),
    }
    return render(request, "billing/review.html", context)


@form_for(audiences.RUN_MONTHS)
@require_POST
def resettle(request: MemberRequest) -> HttpResponse:
    with reported(request):
        months = [str(job.billing_month) for job in start_year(posted_number(request, "year"), request.user)]
        messages.success(
            request, say(msg("Being run again: {months}. Review and issue each one's adjustments.", months=months))
        )
    return redirect("runs")


@page_for(audiences.SEE_DOCUMENTS)
def documents(request: MemberRequest) -> HttpResponse:
    own, chosen = Document.objects.visible_to(request.organisation), chosen_months(request)
    listed = (
        searched(request, own.of_months(chosen), "number", "name", "party")
        .defer("figures", "parties")
        .order_by("-month", "kind", "party", "revision")
    )
    columns: Columns = {
        msg("Month"): "billing_month",
        msg("Number"): "number",
        msg("Document"): "title",
        msg("Site or plant"): "name",
        msg("Total (VND)"): "total",
        msg("Issued on"): "issued_on",
        msg("Due on"): "due_on",
    }

    def context(page: Sequence[Document]) -> dict[str, Any]:
        credits = Document.objects.filter(adjusts__in=[one.adjusts_id or one.pk for one in page]).exclude(cancels=None)
        return {
            "months": billed_months(own),
            "chosen": chosen,
            "cancelled": set(credits.values_list("cancels", flat=True)),
        }

    return list_page(request, "billing/documents.html", listed, columns, context)


@page_for(audiences.SEE_REVIEWS, posts=audiences.PREPARE_MONTHS)
def unreached(request: MemberRequest) -> HttpResponse:
    waiting = undelivered(request.organisation)
    if request.method == "POST":
        for handed in waiting.filter(pk=posted_number(request, "document")):
            hand_over(handed, request.user)
        return redirect("undelivered")
    listed = searched(request, waiting, "number", "name", "recipient__name").select_related("recipient")
    columns: Columns = {
        msg("Number"): "number",
        msg("To"): "recipient",
        msg("Total (VND)"): "total",
        msg("Due on"): "due_on",
    }
    return list_page(request, "billing/undelivered.html", listed.defer("figures", "parties").order_by("pk"), columns)


@page_for(audiences.SEE_DOCUMENTS)
def document(request: MemberRequest, pk: int) -> HttpResponse:
    shown = _document(request, pk)
    balance = balance_of(shown)
    chain = shown.chain
    draft = shown.draft
    context = {
        "document": shown,
        "rows": document_rows(shown),
        "cautions": list(cautions(shown.result)) if shown.result else [],
        "owed": who_owes(shown),
        "chain": chain,
        "links": _links(shown, request.organisation),
        "balance": balance,
        "interest": balance.interest(today()) if balance else None,
        "is_issuer": shown.recipient != request.organisation,
        "may_contest": may_contest(shown, request.organisation),
        "is_cancelled": _is_cancelled(shown),
        "payments": _payments(balance, request.organisation) if balance else [],
        "disputes": [(dispute, LABELS.get(dispute.component)) for dispute in shown.disputes.order_by("pk")],
        "has_annex": has_annex(shown),
        **_about_einvoice(shown, request.organisation),
        "net": sum(link.total for link in chain),
        "draft": draft and Draft.objects.visible_to(request.organisation).filter(pk=draft.pk).first(),
        "mails": Mail.objects.filter(topic=f"document {pk}"),
    }
    return render(request, "billing/document.html", context)


@page_for(audiences.SEE_DOCUMENTS)
def pdf(request: MemberRequest, pk: int) -> HttpResponse:
    return downloads.pdf(_document(request, pk))


@page_for(audiences.SEE_DOCUMENTS)
def annex(request: MemberRequest, pk: int) -> HttpResponse:
    return downloads.annex(_document(request, pk))


@page_for(audiences.SEE_DOCUMENTS)
def einvoice(request: MemberRequest, pk: int) -> HttpResponse:
    with reported(request):
        return downloads.einvoice(_document(request, pk), request.organisation, request.GET.get("series", ""))
    return redirect("document", pk)


@page_for(audiences.SEE_DOCUMENTS)
def accounts(request: MemberRequest, month: Month) -> HttpResponse:
    return downloads.accounts(request.organisation, [month, chosen_month(request, "until") or month])


def chosen_site(request: MemberRequest) -> Site | None:
    """The one site that a run or a review is for, as after a correction."""
    asked = request.GET.get("site")
    if asked and not (asked.isdecimal() and len(asked) < 19):
        raise Http404
    return get_object_or_404(Site.objects.visible_to(request.organisation), pk=asked) if asked else None


def _links(shown: Document, reader: Organisation) -> list[tuple[Message, Document, bool]]:
    """Each with whether the reader may open it, since a replacement may be for another recipient."""
    same_month = Document.objects.filter(month=shown.month, kind=shown.kind, party=shown.party)
    links = [
        (msg("Cancels"), shown.cancels),
        (msg("Replaces"), shown.replaces),
        (msg("Cancelled by"), same_month.filter(cancels=shown).first()),
        (msg("Replaced by"), same_month.filter(replaces=shown).first()),
    ]
    visible = Document.objects.visible_to(reader)
    return [(label, other, visible.filter(pk=other.pk).exists()) for label, other in links if other]


def _is_cancelled(shown: Document) -> bool:
    """It, or the document that it adjusts."""
    return shown.chain.filter(cancels__isnull=False, revision__gt=shown.revision).exists()


def _payments(balance: Balance, reader: Organisation) -> list[tuple[Payment, bool]]:
    """Each with whether the reader's side may reverse it."""
    standing = Allocation.objects.standing().filter(target=balance.original.item)
    reversible = set(standing.filter(reader.holds("source__receipt__holder")).values_list("payment", flat=True))
    return [(payment, payment.pk in reversible) for payment in balance.original.payments.order_by("pk")]


def _about_einvoice(shown: Document, reader: Organisation) -> dict[str, Any]:
    if not has_einvoice(shown):
        return {}
    planned = invoice_for(shown)
    numbered = shown if isinstance(planned, Invoice) else planned.keeps
    is_issuer = shown.recipient != reader
    return {
        "invoice_number": number_of(numbered) if numbered else None,
        "has_einvoice": is_issuer and isinstance(planned, Invoice),
        "no_invoice": planned.why if is_issuer and isinstance(planned, NoInvoice) else None,
        "series": bookkeeping_of(shown.issuer).series if is_issuer else "",
    }


def _document(request: MemberRequest, pk: int) -> Document:
    return get_object_or_404(Document.objects.visible_to(request.organisation), pk=pk)
