"""Forms for a zone's tenants, its allocations, and a customer's request to its retailer."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from contracts.allocations import allocate
from contracts.models import ZoneSupply
from contracts.zone_forms import AllocationForm, RequestForm, TenantForm
from contracts.zones import add_tenant, ask_retailer
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for
from dppa.portal.pages import form_page, submitted


@form_for(audiences.ASK_AUTHORISATIONS)
def new_tenant(request: MemberRequest) -> HttpResponse:
    form = TenantForm(request.organisation, request.POST or None)
    if submitted(form, lambda: add_tenant(request.user, **form.cleaned_data)):
        return redirect("zones")
    intro = gettext(
        "Where you buy in your own right. Once the tenant confirms, you can allocate renewable energy to it."
    )
    return form_page(
        request, form, gettext("Add a tenant"), intro=intro, button=gettext("Send the request"), back="zones"
    )


@form_for(audiences.ASK_ZONE_RETAILERS)
def new_request(request: MemberRequest) -> HttpResponse:
    form = RequestForm(request.organisation, request.POST or None)
    if submitted(form, lambda: ask_retailer(request.user, **form.cleaned_data)):
        return redirect("zones")
    intro = gettext(
        "Choose your private wire, to agree the network fee on it: the retailer has 7 days. "
        "Or give your meter, to authorise the retailer to buy for you: it has 30."
    )
    title = gettext("Ask your zone retailer")
    return form_page(request, form, title, intro=intro, button=gettext("Send the request"), back="zones")


@form_for(audiences.ASK_AUTHORISATIONS)
def new_allocation(request: MemberRequest, pk: int) -> HttpResponse:
    supply = get_object_or_404(ZoneSupply.objects.visible_to(request.organisation), pk=pk)
    form = AllocationForm(request.POST or None)

    def record() -> None:
        allocate(supply, form.cleaned_data["percent"], form.days, request.user, document=form.cleaned_data["document"])

    if submitted(form, record):
        return redirect("zones")
    intro = f"{supply.customer}. " + gettext(
        "Each half-hour it gets this part of the renewable energy that you buy, and at most its own load."
    )
    return form_page(request, form, gettext("Allocate renewable energy"), intro=intro, back="zones")
