"""Published and entered rates, and the form that adds or corrects one."""

from contextlib import suppress
from datetime import date
from urllib.parse import urlencode

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from billing.intake.forms import RateForm
from billing.intake.rate_entry import enter_rate, propose_rate
from billing.intake.rate_proposals import needs_second_user, propose_limit
from billing.intake.rate_rows import rate_rows
from billing.intake.views.viewpoint import viewpoint
from billing.models import RateProposal
from contracts.wires.forms import LimitForm
from contracts.wires.limits import enter_limit
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.market.published import published_hours
from dppa.market.rates import unpublished
from dppa.portal.pages import form_page, submitted
from dppa.settlement.periods import Month
from dppa.settlement.rates import RATE_LABELS, RETAIL_RATES, RateName


@page_for(audiences.SEE_PRICES_AND_RATES)
def rates(request: MemberRequest, month: Month) -> HttpResponse:
    view, organisation = viewpoint(request, month), request.organisation
    rows = rate_rows(organisation, month, view.version)
    retail = set(RETAIL_RATES.values())
    order = list(RateName)
    context = {
        "view": view,
        "charges": sorted(
            (row for row in rows if row.rate.name not in retail), key=lambda row: order.index(row.rate.name)
        ),
        "tariffs": [row for row in rows if row.rate.name in retail],
        "lacking": [
            (RATE_LABELS[name], days, urlencode({"name": name.value, "first": days.start, "last": days.last}))
            for name, days in unpublished([row.rate for row in rows], month)
        ],
        "hours": published_hours(),
    }
    return render(request, "intake/rates.html", context)


@form_for(audiences.ENTER_RATES)
def new_rate(request: MemberRequest) -> HttpResponse:
    initial: dict[str, object] = dict(request.GET.dict())
    for name in ("first", "last"):
        with suppress(ValueError):
            initial[name] = date.fromisoformat(request.GET.get(name, ""))
    form = RateForm(request.organisation, request.POST or None, initial=initial)

    def enter() -> None:
        if needs_second_user([form.rate]):
            tell_of_proposal(request, propose_rate(form.rate, request.user))
        elif enter_rate(form.rate, request.user):
            messages.success(request, gettext("The rate is saved. Run the months that it touches again."))
        else:
            messages.info(request, gettext("Nothing changed, so nothing was stored."))

    if submitted(form, enter):
        return redirect("rates", Month.of(form.cleaned_data["first"]))
    return render(request, "intake/new_rate.html", {"form": form})


@form_for(audiences.ENTER_WIRE_LIMITS)
def new_limit(request: MemberRequest) -> HttpResponse:
    form = LimitForm(request.POST or None)

    def enter() -> None:
        if settings.DPPA_SECOND_USER:
            tell_of_proposal(request, propose_limit(request.user, form.cleaned_data))
        else:
            enter_limit(request.user, **form.cleaned_data)

    if submitted(form, enter):
        return redirect("wire-limits", form.cleaned_data["year"])
    return form_page(request, form, gettext("Enter a figure"), back="wire-limits")


def tell_of_proposal(request: MemberRequest, proposal: RateProposal | None) -> None:
    if proposal:
        text = gettext("It applies to everyone, so it counts once a second user confirms it, under Rates to confirm.")
        messages.success(request, text)
    else:
        messages.info(request, gettext("Nothing changed, so nothing was stored."))
