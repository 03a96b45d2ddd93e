"""Pages for private-wire contracts and their legal limits."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from contracts.forms import LastDayForm
from contracts.models import WireContract, WireLimit
from contracts.models.wires import Region
from contracts.wires.amending import complete_wire, move_higher_cap
from contracts.wires.forms import CapForm, CompletionForm, WireForm
from contracts.wires.limits import standing_limits
from contracts.wires.recording import answer_wire, end_wire, record_wire
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.clock import today
from dppa.language.messages import msg
from dppa.portal.lists import Columns, list_page, searched
from dppa.portal.pages import form_page, reported, submitted
from dppa.settlement.limits import Limit
from dppa.settlement.periods import ONE_DAY, Days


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


@page_for(audiences.SEE_CONTRACTS, posts=audiences.ACT_ON_CONTRACTS)
def wire(request: MemberRequest, pk: int) -> HttpResponse:
    own = request.organisation
    contract = get_object_or_404(WireContract.objects.visible_to(own), pk=pk)
    form = CompletionForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    if submitted(form, lambda: complete_wire(contract, request.user, **form.cleaned_data)):
        return redirect("wire", pk)
    if contract.copy:
        del form.fields["copy"]
    context = {
        "wire": contract,
        "is_party": contract.is_party(own),
        "shows_copy": contract.shows_copy_to(own),
        "form": form,
    }
    return render(request, "contracts/wire.html", context)


@form_for(audiences.ACT_ON_CONTRACTS)
def cap(request: MemberRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(WireContract.objects.visible_to(request.organisation), pk=pk)
    form = CapForm(request.POST or None)
    if submitted(
        form, lambda: move_higher_cap(contract, form.cap_day, request.user, document=form.cleaned_data["document"])
    ):
        return redirect("wire", pk)
    intro = gettext(
        "Give the day that both parties agreed. The seller records a later day, and the buyer an earlier one. "
        "Issued months get an adjustment."
    )
    return form_page(request, form, gettext("The surplus limit"), intro=intro, back=reverse("wire", args=[pk]))


@form_for(audiences.RECORD_WIRES)
def new_wire(request: MemberRequest) -> HttpResponse:
    form = WireForm(request.POST or None, request.FILES or None)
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
    labels = dict(WireLimit.NAMES)
    rows: dict[tuple[str, str, Days], dict[str, Limit]] = {}
    for limit in sorted(standing_limits(year), key=lambda limit: (list(labels).index(limit.name), limit.plant)):
        rows.setdefault((limit.name, limit.plant, limit.days), {})[limit.region] = limit
    context = {
        "year": year,
        "regions": Region.labels,
        "rows": [
            (labels[name], plant, days, [own.get(region, own.get("")) for region in Region.values])
            for (name, plant, days), own in rows.items()
        ],
        "unknown": [label for name, label in labels.items() if all(name != known for known, *_ in rows)],
    }
    return render(request, "contracts/wire_limits.html", context)


@form_for(audiences.ENTER_WIRE_LIMITS)
def new_limit(request: MemberRequest) -> HttpResponse:
    """A released name. A limit takes a second user, as a rate does, so its form has moved to `billing.intake`."""
    return redirect("new-wire-limit", preserve_request=True)
