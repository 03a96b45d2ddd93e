"""The operator's pages for bids, the prices that follow from them, and the merit order."""

from functools import partial
from operator import itemgetter

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from billing.models import BidSet
from billing.wholesale.bid_sets import Compared, Priced, add_bid_set, publish_prices
from billing.wholesale.forms import BidsForm
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.models import Organisation
from dppa.language.formats import format_number
from dppa.language.messages import msg
from dppa.portal.charts import Chart, Trace, steps_chart
from dppa.portal.language import get_language
from dppa.portal.lists import Columns, list_page
from dppa.portal.pages import form_page, reported, submitted
from dppa.settlement.exact import PRICE_PLACES, scaled, unscaled
from dppa.wholesale.schedule import MW_PLACES, Schedule

OPERATOR = Organisation.Kind.OPERATOR  # a released name


@page_for(audiences.SEE_BIDS)
def bid_sets(request: MemberRequest) -> HttpResponse:
    listed = BidSet.objects.select_related("author").order_by("-first", "-pk")
    columns: Columns = {
        msg("First day"): "first",
        msg("Last day"): "last",
        msg("By"): "author",
        msg("When"): "created_at",
    }
    return list_page(request, "wholesale/bid_sets.html", listed, columns)


@form_for(audiences.HANDLE_BIDS)
def upload(request: MemberRequest) -> HttpResponse:
    form, made = BidsForm(request.POST or None, request.FILES or None), []
    if submitted(form, lambda: made.append(add_bid_set(form.tables, form.options, request.user))):
        return redirect("bid-set", made[0].pk)
    intro = gettext("Only the operator sees bids. Nothing is published until you say so.")
    return form_page(request, form, gettext("Upload bids"), intro=intro, back="bid-sets")


@page_for(audiences.SEE_BIDS, posts=audiences.HANDLE_BIDS)
def bid_set(request: MemberRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(BidSet, pk=pk)
    if request.method == "POST":
        with reported(request):
            if publish_prices(stored, request.user, provisional="provisional" in request.POST):
                messages.success(request, gettext("It is published, and billing now uses it."))
            else:
                messages.info(request, gettext("Nothing changed, so nothing was stored."))
        return redirect("bid-set", pk)
    priced = Priced.of(stored)
    columns: Columns = {
        msg("Half-hour"): "interval.start",
        **{msg("{name}", name=name): partial(_price, name.lower()) for name in ("SMP", "CAN", "k", "FMP", "CFMP")},
        msg("Published FMP"): "published_fmp",
        msg("Marginal unit"): lambda row: ", ".join(row.marginal_units),
    }
    context = {
        "bid_set": stored,
        "warnings": priced.report.warnings,
        "differing": sum(row.differs for row in priced.compared),
        "unpublished": sum(bool(row.interval.prices) and row.published_fmp is None for row in priced.compared),
    }
    return list_page(request, "wholesale/bid_set.html", priced.compared, columns, context, size=48)


@page_for(audiences.SEE_BIDS)
def merit_order(request: MemberRequest, pk: int, number: int) -> HttpResponse:
    stored = get_object_or_404(BidSet, pk=pk)
    priced = Priced.of(stored)
    if number >= len(priced.intervals):
        raise Http404
    rows, interval = priced.merit_order(number), priced.intervals[number]
    headings = {
        "unit": msg("Generating unit"),
        "price": msg("Price (VND/kWh)"),
        "mw": msg("MW"),
        "cumulative_mw": msg("Cumulative MW"),
        "scheduled_mw": msg("Scheduled MW"),
        "scheduled_kwh": msg("Scheduled kWh"),
    }
    columns: Columns = {label: itemgetter(key) for key, label in headings.items()}
    context = {"bid_set": stored, "interval": interval, "headings": headings.values()}
    context["chart"] = _supply_curve(interval.schedule) if interval.schedule else None
    return list_page(request, "wholesale/merit_order.html", rows, columns, context, size=500)


def _supply_curve(schedule: Schedule) -> Chart:
    prices = schedule.order.prices
    return steps_chart(
        schedule.order.kw,
        [
            Trace(msg("Bids"), prices),
            Trace(msg("{name}", name="SMP"), np.full_like(prices, scaled(schedule.smp, PRICE_PLACES)), "other"),
        ],
        places=PRICE_PLACES,
        unit=msg("VND/kWh, by cumulative MW"),
        shaded=(msg("Scheduled MW"), schedule.demand_kw),
        label=lambda kw: format_number(unscaled(kw, MW_PLACES), get_language()),
    )


def _price(name: str, row: Compared) -> object:
    return getattr(row.interval.prices, name, None)
