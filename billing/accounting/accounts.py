"""An account's page, which both of its parties read, and the forms that its issuer sends from there."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from billing.accounting.actions import ACTIONS
from billing.accounting.forms import PaperPeriodForm
from billing.closing.describing import describe, described, size_of, voucher_of
from billing.closing.downloads import paper_file
from billing.closing.paper import FORMATS
from billing.closing.statements import PAPERS
from billing.models import Account, MoneyRequest, Receipt
from billing.money.dealings import open_account
from billing.money.interest_notices import unbilled_accruals, withdraw_waiver
from billing.money.payments import may_undo, set_off_all, undo_allocation
from billing.money.positions import Position, position_of
from billing.money.security import release_guarantee, security_of
from billing.money.sides import AGE_LABELS, side_of
from billing.money.views import warn_if_doubtful
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.portal.pages import form_page, page_of, posted_number, reported, submitted

_NEWEST_ALLOCATIONS = 20
_ENTRIES_PER_PAGE = 25


@page_for(audiences.SEE_MONEY, posts=audiences.KEEP_BOOKS)
def account(request: MemberRequest, pk: int) -> HttpResponse:
    own = request.organisation
    if request.method == "POST":
        with reported(request):
            _take_step(request, _kept(request, pk))
            messages.success(request, gettext("It is recorded."))
        return redirect("account", pk)

    shown = _visible(request, pk)
    day = today()
    position = position_of(shown, day)
    side = side_of(shown, own, day)
    is_keeper = own.acts_for(shown.issuer_id)
    entries = page_of(request, described(shown.entries.all()).order_by("-booked_on", "-pk"), _ENTRIES_PER_PAGE)
    allocations = shown.allocations.standing().select_related("source", "target").order_by("-pk")[:_NEWEST_ALLOCATIONS]
    context = {
        "account": shown,
        "side": side,
        "is_keeper": is_keeper,
        "may_keep": is_keeper and audiences.KEEP_BOOKS.includes(request.user),
        "actions": [(name, ACTIONS[name].label) for name in _useful_actions(position)],
        "ages": list(zip(AGE_LABELS, shown.standing.aged(day), strict=True)),
        "items": [
            (item, item.standing.overdue(day))
            for item in shown.items.exclude(open=0).select_related("site").order_by("day", "pk")
        ],
        "has_credit": any(debt.open < 0 for debt in position.debts.values()),
        "interest": position.interest * shown.turn_for(own),
        "accruals": unbilled_accruals(position, day),
        "waivers": [notice for notice in position.notices if not notice.entry_id],
        "security": security_of(shown, day),
        "guarantees": shown.guarantees.filter(released_on=None).order_by("last"),
        "asked": shown.requests.filter(status=MoneyRequest.Status.WAITING) if is_keeper else [],
        "page": entries,
        "entries": [
            (entry, voucher_of(entry), describe(entry, with_reason=is_keeper), size_of(entry)) for entry in entries
        ],
        "allocations": [(allocation, may_undo(allocation)) for allocation in allocations],
        "period": PaperPeriodForm(initial={"first": day.replace(day=1), "last": day}),
    }
    return render(request, "accounting/account.html", context)


@form_for(audiences.KEEP_BOOKS)
def action(request: MemberRequest, pk: int, name: str) -> HttpResponse:
    kept = _kept(request, pk)
    if name not in ACTIONS:
        raise Http404
    chosen = ACTIONS[name]
    form = chosen.form(kept, request.POST or None, initial=_initial(kept, name))
    results = []
    if submitted(form, lambda: results.append(chosen.act(kept, request.user, form.cleaned_data))):
        is_waiting = isinstance(results[0], MoneyRequest) and results[0].status == MoneyRequest.Status.WAITING
        messages.success(request, gettext("It waits for a second user.") if is_waiting else gettext("It is recorded."))
        if isinstance(results[0], Receipt):
            warn_if_doubtful(request, results[0])
        return redirect("account", pk)
    return form_page(
        request, form, f"{chosen.label}: {kept.party}", intro=chosen.intro, back=reverse("account", args=[pk])
    )


@page_for(audiences.SEE_MONEY)
def paper(request: MemberRequest, pk: int) -> HttpResponse:
    shown = _visible(request, pk)
    form = PaperPeriodForm(request.GET)
    kind, _, suffix = request.GET.get("paper", "").partition(".")
    if form.is_valid() and kind in PAPERS and suffix in FORMATS:
        return paper_file(PAPERS[kind](shown, form.days), suffix)
    messages.error(request, gettext("Give a first and a last day, in that order."))
    return redirect("account", pk)


@form_for(audiences.KEEP_BOOKS)
@require_POST
def new_account(request: MemberRequest) -> HttpResponse:
    party = Organisation.objects.filter(pk=posted_number(request, "party")).first()
    with reported(request):
        return redirect("account", open_account(party or request.organisation, request.user).pk)
    return redirect("balances")


def _visible(request: MemberRequest, pk: int) -> Account:
    return get_object_or_404(Account.objects.visible_to(request.organisation).select_related("issuer", "party"), pk=pk)


def _kept(request: MemberRequest, pk: int) -> Account:
    return get_object_or_404(Account.objects.kept_by(request.organisation), pk=pk)


def _take_step(request: MemberRequest, kept: Account) -> None:
    by = request.user
    if "undo" in request.POST:
        undo_allocation(get_object_or_404(kept.allocations, pk=posted_number(request, "undo")), by)
    elif "release" in request.POST:
        release_guarantee(get_object_or_404(kept.guarantees, pk=posted_number(request, "release")), by)
    elif "withdraw" in request.POST:
        withdraw_waiver(get_object_or_404(kept.notices, pk=posted_number(request, "withdraw")), by)
    elif "set_off" in request.POST:
        set_off_all(kept, by)
    else:
        raise InputError(msg("Nothing was chosen."))


def _useful_actions(position: Position) -> list[str]:
    opens = [debt.open for debt in position.debts.values()]
    has_credit = any(amount < 0 for amount in opens)
    has_debt = any(amount > 0 for amount in opens)
    has_deposit = position.account.deposit > 0
    is_useful = {
        "allocate": has_credit and has_debt,
        "refund": has_credit,
        "write-off": has_debt,
        "waive": position.interest > 0,
        "draw": has_deposit and has_debt,
        "return": has_deposit,
    }
    return [name for name in ACTIONS if is_useful.get(name, True)]


def _initial(kept: Account, name: str) -> dict[str, Any]:
    """Money received has no usual amount: it is copied from the bank's advice."""
    usual = {"refund": -kept.balance, "return": kept.deposit}
    amount = position_of(kept, today()).interest if name == "waive" else usual.get(name, 0)
    return {"paid_on": today(), "day": today(), "amount": Decimal(amount) if amount > 0 else None}
