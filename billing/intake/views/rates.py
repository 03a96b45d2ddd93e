"""Published and entered rates, and the form that adds or corrects one."""

from contextlib import suppress
from datetime import date
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from billing.intake.forms import RateForm
from billing.intake.rate_entry import enter_rate
from billing.intake.rate_rows import rate_rows
from billing.intake.views.viewpoint import viewpoint
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.language.messages import InputError
from dppa.market.published import published_hours
from dppa.market.rates import unpublished
from dppa.portal.pages import say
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
    if form.is_valid():
        try:
            version = enter_rate(form.rate, request.user)
        except InputError as error:
            form.add_error(None, say(error.problems[0]))
        else:
            saved = gettext("The rate is saved. Run the months that it touches again.")
            messages.success(request, saved if version else gettext("Nothing changed, so nothing was stored."))
            return redirect("rates", Month.of(form.cleaned_data["first"]))
    return render(request, "intake/new_rate.html", {"form": form})
