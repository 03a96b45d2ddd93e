"""The page that clears receipts, and the previews of a statement and of opening balances."""

import re
from decimal import Decimal

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from billing.accounting.forms import MatchForm, OpeningsForm
from billing.closing.describing import describe, described
from billing.models import Account, OpenItem, Receipt, Workbook
from billing.money import clearing
from billing.money.arrivals import FATE_LABELS
from billing.money.bank_statements import import_receipts
from billing.money.dealings import companies_called, open_account
from billing.money.openings import import_openings
from billing.money.suggestions import suggestions_for
from billing.money.views import report_import
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, msg
from dppa.portal.lists import Columns, list_page, searched
from dppa.portal.pages import (
    page_of,
    posted_number,
    posted_text,
    reported,
    say,
    search_text,
    source_file,
    submitted,
    without_flags,
)
from dppa.sheets.options import Options
from dppa.versions.ledger import sole_writer

_PER_PAGE = 25
_MOST_COMPANIES = 20


@page_for(audiences.SEE_MONEY, posts=audiences.HANDLE_MONEY)
def receipts(request: MemberRequest) -> HttpResponse:
    own = Receipt.objects.visible_to(request.organisation)
    if request.method == "POST":
        with reported(request):
            _clear(request, own)
        return redirect(request.get_full_path())
    shows_all = "all" in request.GET
    listed = own.order_by("-day", "-pk") if shows_all else own.waiting().order_by("day", "pk")
    columns: Columns = {
        msg("Received on"): "day",
        msg("Sum (VND)"): "amount",
        msg("Reference"): "reference",
        msg("Payer unknown"): "unknown",
    }

    def context(page: list[Receipt]) -> dict[str, object]:
        suggested = suggestions_for(page, request.organisation)
        return {"rows": [(receipt, suggested.get(receipt, [])) for receipt in page], "shows_all": shows_all}

    found = searched(
        request, listed, "reference", "amount", "bank_row__reference", "bank_row__memo", "bank_row__payer"
    ).select_related("bank_row")
    return list_page(request, "accounting/receipts.html", found, columns, context, size=_PER_PAGE)


@page_for(audiences.SEE_MONEY, posts=audiences.HANDLE_MONEY)
def receipt(request: MemberRequest, pk: int) -> HttpResponse:
    own = request.organisation
    shown = get_object_or_404(Receipt.objects.visible_to(own).select_related("bank_row__statement"), pk=pk)
    text = search_text(request)
    companies = companies_called(own, text)[:_MOST_COMPANIES] if shown.unknown and text else []
    asked = request.GET.get("party", "")
    party = next((one for one in companies if str(one.pk) == asked or len(companies) == 1), None)
    form = MatchForm(request.POST or None)

    def match() -> None:
        assert party
        amount = form.cleaned_data["amount"]
        with sole_writer():
            account = open_account(party, request.user)
            items = [item for item in account.items.all() if str(item.pk) in request.POST.getlist("item")]
            clearing.match_receipt(
                shown,
                account,
                request.user,
                amount=int(amount) if amount else None,
                items=items,
                as_deposit=form.cleaned_data["as_deposit"],
            )

    if party and submitted(form, match):
        messages.success(request, gettext("It is recorded."))
        return redirect("receipts")
    debts = OpenItem.objects.filter(own.holds("account__issuer"), account__party=party, open__gt=0)
    context = {
        "receipt": shown,
        "entries": [(entry, describe(entry)) for entry in described(shown.entries.all()).order_by("pk")],
        "companies": companies,
        "party": party,
        "debts": debts.order_by("day", "pk") if party else [],
        "form": form,
    }
    return render(request, "accounting/receipt.html", context)


@form_for(audiences.HANDLE_MONEY)
def statement_preview(request: MemberRequest, pk: int) -> HttpResponse:
    own = request.organisation
    waiting = get_object_or_404(Workbook.objects.visible_to(own, Workbook.Holds.STATEMENT), pk=pk)
    is_confirmed = request.method == "POST"
    imported = None
    with reported(request):
        if "discard" not in request.POST:
            imported = import_receipts(waiting.file, own, request.user, Options(), preview=not is_confirmed)
    if not imported:
        waiting.delete()
        return redirect("bank-statement")
    if is_confirmed:
        waiting.delete()
        report_import(request, imported)
        return redirect("receipts" if Receipt.objects.visible_to(own).waiting().exists() else "balances")

    page = page_of(request, sorted(imported.rows, key=lambda row: not row[1].needs_a_clerk))
    parties = Organisation.objects.in_bulk({key for _, arrival in page for key in arrival.parties})
    rows = [
        (credit, arrival, FATE_LABELS[arrival.fate], [parties[key] for key in arrival.parties])
        for credit, arrival in page
    ]
    context = {
        "file": waiting,
        "imported": imported,
        "is_new": not imported.is_all_known,
        "notes": [without_flags(say(note)) for note in imported.report.notes],
        "page": page,
        "rows": rows,
    }
    return render(request, "accounting/statement.html", context)


@form_for(audiences.KEEP_BOOKS)
def openings(request: MemberRequest) -> HttpResponse:
    form = OpeningsForm(request.POST or None, request.FILES or None)
    waiting = []

    def keep_for_preview() -> None:
        source = source_file(form.cleaned_data["file"])
        import_openings(source, request.organisation, request.user, Options(), preview=True)
        waiting.append(Workbook.objects.wait(source, request.organisation, Workbook.Holds.OPENINGS))

    if submitted(form, keep_for_preview):
        return redirect("openings-preview", waiting[0].pk)
    intro = gettext("Debts and credits from before your first bill here, each with its own number and due date.")
    return render(
        request, "accounting/upload.html", {"form": form, "title": gettext("Opening balances"), "intro": intro}
    )


@form_for(audiences.KEEP_BOOKS)
def openings_preview(request: MemberRequest, pk: int) -> HttpResponse:
    own = request.organisation
    waiting = get_object_or_404(Workbook.objects.visible_to(own, Workbook.Holds.OPENINGS), pk=pk)
    is_confirmed = request.method == "POST"
    opened = None
    with reported(request):
        if "discard" not in request.POST:
            opened = import_openings(waiting.file, own, request.user, Options(), preview=not is_confirmed)
    if not opened:
        waiting.delete()
        return redirect("openings")
    if is_confirmed:
        waiting.delete()
        messages.success(request, say(opened.summary))
        return redirect("balances")

    page = page_of(request, opened.new)
    parties = Organisation.objects.in_bulk({key for _, key in page})
    rows = [(opening, parties[key]) for opening, key in page]
    return render(request, "accounting/openings.html", {"file": waiting, "opened": opened, "page": page, "rows": rows})


def _clear(request: MemberRequest, own: QuerySet[Receipt]) -> None:
    by = request.user
    if "aside" in request.POST:
        keys = [int(key) for key in request.POST.getlist("chosen") if key.isdecimal() and len(key) < 10]
        if not keys:
            raise InputError(msg("Tick the receipts first."))
        with sole_writer():
            for chosen in own.filter(pk__in=keys):
                clearing.set_aside(chosen, by, reason=posted_text(request, "reason"))
        messages.success(request, gettext("It is recorded."))
    elif "same" in request.POST or "separate" in request.POST:
        answer = "same" if "same" in request.POST else "separate"
        clearing.settle_doubt(get_object_or_404(own, pk=posted_number(request, answer)), by, is_same=answer == "same")
        messages.success(request, gettext("It is recorded."))
    elif "accept" in request.POST:
        _accept(request, own)


def _accept(request: MemberRequest, own: QuerySet[Receipt]) -> None:
    """A suggestion, as the keys of its receipt, its account and any item."""
    found = re.fullmatch(r"([0-9]{1,12}) ([0-9]{1,12}) ([0-9]{0,12})", request.POST["accept"])
    if not found:
        raise Http404
    chosen = get_object_or_404(own, pk=found[1])
    account = get_object_or_404(Account.objects.kept_by(request.organisation), pk=found[2])
    clearing.match_receipt(chosen, account, request.user, items=list(account.items.filter(pk=found[3] or 0)))
    messages.success(
        request, say(msg("{amount} VND is booked to {name}.", amount=Decimal(chosen.unknown), name=account.party.name))
    )
