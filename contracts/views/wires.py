"""Pages for private-wire contracts and their legal limits."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from contracts.forms import LastDayForm
from contracts.models import WireContract, WireLimit
from contracts.models.wires import Region
from contracts.wires.forms import LimitForm, WireForm
from contracts.wires.limits import enter_limit, limits_of
from contracts.wires.recording import answer_wire, end_wire, record_wire
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.clock import today
from dppa.language.messages import msg
from dppa.portal.lists import Columns, list_page, searched
from dppa.portal.pages import form_page, reported, submitted
from dppa.settlement.periods import ONE_DAY


@page_for(audiences.SEE_CONTRACTS)
def wires(request: MemberRequest) -> HttpResponse:
    own = request.organisation
    listed = WireContract.objects.visible_to(own).select_related("seller", "buyer").order_by("-pk")
    columns: Columns = {
        msg("Code"): "code",
        msg("Plant or rooftop system"): "name",
        msg("Seller"): "seller",
        msg("Buyer"): "buyer",
        msg("What is sold"): "get_sale_display",
        msg("Period"): "days.describe",
        msg("Status"): "get_status_display",
    }
    found = searched(request, listed, "name", "number", "seller__name", "buyer__name")
    return list_page(request, "contracts/wires.html", found, columns, each=lambda row: (row, row.is_party(own)))


@form_for(audiences.RECORD_WIRES)
def new_wire(request: MemberRequest) -> HttpResponse:
    form = WireForm(request.POST or None)
    if submitted(form, lambda: record_wire(request.user, **form.terms)):
        return redirect("wires")
    intro = gettext(
        "It is billed once the buyer confirms it. The distributor and the operator are then told, without the price."
    )
    return form_page(request, form, gettext("Record a private-wire contract"), intro=intro, back="wires")


@form_for(audiences.ACT_ON_CONTRACTS)
@require_POST
def answer(request: MemberRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(WireContract.objects.visible_to(request.organisation), pk=pk)
    with reported(request):
        answer_wire(contract, request.user, agree="agree" in request.POST)
    return redirect("wires")


@form_for(audiences.ACT_ON_CONTRACTS)
def end(request: MemberRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(WireContract.objects.visible_to(request.organisation), pk=pk)
    form = LastDayForm(request.POST or None)
    if submitted(form, lambda: end_wire(contract, form.cleaned_data["last"] + ONE_DAY, request.user)):
        return redirect("wires")
    intro = f"{contract}. " + gettext("To cancel it altogether, give the day before its first.")
    return form_page(request, form, gettext("End it"), intro=intro, back="wires")


@page_for(audiences.SEE_PRICES_AND_RATES)
def limits(request: MemberRequest, year: int | None = None) -> HttpResponse:
    year = year or today().year
    known = limits_of(year)
    rows = [(label, [known.get((name, region)) for region in Region.values]) for name, label in WireLimit.NAMES]
    return render(request, "contracts/wire_limits.html", {"year": year, "rows": rows, "regions": Region.labels})


@form_for(audiences.ENTER_WIRE_LIMITS)
def new_limit(request: MemberRequest) -> HttpResponse:
    form = LimitForm(request.POST or None)
    if submitted(form, lambda: enter_limit(request.user, **form.cleaned_data)):
        return redirect("wire-limits", form.cleaned_data["year"])
    return form_page(request, form, gettext("Enter a figure"), back="wire-limits")
