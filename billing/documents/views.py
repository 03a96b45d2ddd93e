"""Pages for reviewing and issuing a month, and for issued documents."""

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from billing.documents.amounts import LABELS, document_rows
from billing.documents.annex import annex_xlsx, has_annex
from billing.documents.einvoice import einvoice_xml, has_einvoice
from billing.documents.export import accounts_xlsx
from billing.documents.issuing import approve, prepare, preparer_of
from billing.documents.notice import PDF_TYPE, notice_pdf, who_owes
from billing.documents.review import UNUSUAL_PERCENT, review
from billing.jobs import start_year
from billing.models import Document, Draft
from billing.money.balances import balance_of
from billing.money.disputes import last_day_to_contest
from billing.months import months_of, months_with_data
from billing.navigation import RUNNERS, SUPPLIERS
from billing.statements import cautions
from dppa.accounts.access import MemberRequest, members
from dppa.accounts.models import Mail
from dppa.clock import today
from dppa.language.messages import msg
from dppa.portal.language import get_language
from dppa.portal.lists import Columns, list_page
from dppa.portal.pages import chosen_month, chosen_months, download, page_of, posted_number, reported, say, search_text
from dppa.settlement.dependencies import CAUSE_LABELS
from dppa.settlement.periods import Month
from dppa.settlement.results import Bill
from dppa.sheets.writing import XLSX_TYPE


@members(*SUPPLIERS)
def latest_review(request: MemberRequest) -> HttpResponse:
    newest = Draft.objects.filter(request.organisation.holds("issuer")).order_by("-month").first()
    return redirect("review", newest.billing_month if newest else months_with_data(request.organisation)[0])


@members(*SUPPLIERS)
def month_review(request: MemberRequest, month: Month) -> HttpResponse:
    if request.method == "POST":
        with reported(request):
            if "approve" in request.POST:
                issued = approve(month, request.user, reviewed=request.POST["approve"])
                messages.success(request, say(msg("Documents issued: {count}.", count=len(issued))))
            else:
                prepare(month, request.user, reviewed=request.POST.get("prepare", ""))
        return redirect("review", month)
    found = review(month, request.organisation)
    text = search_text(request).casefold()
    named = [item for item in found.items if text in f"{item.party} {item.draft and item.draft.name}".casefold()]
    page = page_of(request, sorted(named, key=lambda item: (not item.is_held, not item.is_due)))
    bills = [item.draft.result for item in found.due if item.draft and isinstance(item.draft.result, Bill)]
    context = {
        "view": {"month": month, "previous": month.plus(-1), "following": month.plus(1)},
        "review": found,
        "page": page,
        "rows": [(item, [CAUSE_LABELS[cause] for cause in item.stale or item.causes]) for item in page],
        "preparer": preparer_of(found, request.user),
        "runs_it": request.organisation.kind in RUNNERS,
        "unusual_percent": UNUSUAL_PERCENT,
        "estimated_wh": sum(bill.estimated_wh for bill in bills),
        "provisional_rates": any(s.provisional for bill in bills for line in bill.lines for s in line.sources),
    }
    return render(request, "billing/review.html", context)


@members(*RUNNERS)
@require_POST
def resettle(request: MemberRequest) -> HttpResponse:
    with reported(request):
        months = [str(Month.of(job.month)) for job in start_year(posted_number(request, "year"), request.user)]
        messages.success(
            request, say(msg("Being run again: {months}. Review and issue each one's adjustments.", months=months))
        )
    return redirect("runs")


@members()
def documents(request: MemberRequest) -> HttpResponse:
    text = search_text(request)
    named = Q(number__icontains=text) | Q(name__icontains=text) | Q(party__icontains=text)
    own, chosen = Document.objects.visible_to(request.organisation), chosen_months(request)
    listed = own.of_months(chosen).filter(named).order_by("-month", "kind", "party", "revision")
    columns: Columns = {
        msg("Month"): "billing_month",
        msg("Number"): "number",
        msg("Document"): "title",
        msg("Site or plant"): "name",
        msg("Total (VND)"): "total",
        msg("Issued on"): "issued_on",
        msg("Due on"): "due_on",
    }
    return list_page(request, "billing/documents.html", listed, columns, {"months": months_of(own), "chosen": chosen})


@members()
def document(request: MemberRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Document.objects.visible_to(request.organisation), pk=pk)
    balance = balance_of(shown)
    chain = shown.chain
    drafts = Draft.objects.visible_to(request.organisation).filter(run=shown.run_id, kind=shown.kind, party=shown.party)
    context = {
        "document": shown,
        "rows": document_rows(shown),
        "cautions": list(cautions(shown.result)) if shown.result else [],
        "owed": who_owes(shown),
        "chain": chain,
        "balance": balance,
        "interest": balance.interest(today()) if balance else None,
        "is_issuer": shown.recipient != request.organisation,
        "may_contest": shown.recipient == request.organisation and today() <= last_day_to_contest(shown),
        "disputes": [(dispute, LABELS.get(dispute.component)) for dispute in shown.disputes.order_by("pk")],
        "has_annex": has_annex(shown),
        "has_einvoice": has_einvoice(shown) and shown.recipient != request.organisation,
        "net": sum(link.total for link in chain),
        "draft": drafts.first(),
        "mails": Mail.objects.filter(topic=f"document {pk}"),
    }
    return render(request, "billing/document.html", context)


@members()
def pdf(request: MemberRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Document.objects.visible_to(request.organisation), pk=pk)
    return download(notice_pdf(shown), f"{shown.number}.pdf", PDF_TYPE)


@members()
def annex(request: MemberRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Document.objects.visible_to(request.organisation), pk=pk)
    if not has_annex(shown):
        raise Http404
    return download(annex_xlsx(shown, get_language()), f"{shown.number}.xlsx", XLSX_TYPE)


@members()
def einvoice(request: MemberRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Document.objects.filter(request.organisation.holds("issuer")), pk=pk)
    if not has_einvoice(shown):
        raise Http404
    with reported(request):
        content = einvoice_xml(shown, request.GET.get("series", "").strip().upper())
        return download(content, f"{shown.number}.xml", "application/xml")
    return redirect("document", pk)


@members()
def accounts(request: MemberRequest, month: Month) -> HttpResponse:
    months = [month, chosen_month(request, "until") or month]
    own = Document.objects.visible_to(request.organisation).of_months(months).select_related("adjusts")
    return download(accounts_xlsx(own.order_by("number"), get_language()), f"{month}.xlsx", XLSX_TYPE)
