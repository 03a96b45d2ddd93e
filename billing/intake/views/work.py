"""The work list, and the estimates that it leads to."""

from datetime import datetime

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from billing.intake.coverage import MeterMonth, meter_months, with_parties
from billing.intake.permissions import own_meters
from billing.intake.summaries import ENERGY_UNIT
from billing.intake.views.viewpoint import viewpoint
from billing.intake.worklist import acknowledge, acknowledgements, work_list
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, page_for
from dppa.language.messages import InputError, msg
from dppa.metering.estimates import Proposal, approve, proposals
from dppa.portal.charts import Chart, Shading, Trace, series_chart
from dppa.portal.pages import page_of, posted_text, report_error
from dppa.settlement.exact import ENERGY_PLACES
from dppa.settlement.periods import INTERVALS_PER_DAY, Month, Span


@page_for(audiences.SEE_WORK_LIST, posts=audiences.SUPPLY_READINGS)
def work(request: MemberRequest, month: Month) -> HttpResponse:
    view = viewpoint(request, month)
    items = work_list(request.organisation, month, view.version, view.now)
    if request.method == "POST":
        for item in items:
            if item.fingerprint == request.POST.get("checked") and not item.check.holds:
                acknowledge(item, month, request.user)
        return redirect("work", month)
    checked = acknowledgements(request.organisation, month)
    rows = sorted(((item, checked.get(item.fingerprint)) for item in items), key=lambda row: row[1] is not None)
    context = {
        "view": view,
        "page": page_of(request, rows),
        "holding": sum(item.check.holds for item in items),
        "open": sum(not item.check.holds and not done for item, done in rows),
    }
    return render(request, "intake/work.html", context)


@page_for(audiences.SEE_WORK_LIST, posts=audiences.SUPPLY_READINGS)
def estimate(request: MemberRequest, pk: int, month: Month) -> HttpResponse:
    view = viewpoint(request, month)
    meter = get_object_or_404(with_parties(own_meters(request.organisation)), pk=pk)
    [entry] = meter_months([meter], month, view.version, view.now, request.organisation)
    gap = entry.lacking & month.mask(_asked_span(request))
    if not gap.any():
        messages.info(request, gettext("These half-hours no longer need an estimate."))
        return redirect("work", month)
    if request.method == "POST":
        method, _, fingerprint = request.POST.get("proposal", "").partition(":")
        reason = posted_text(request, "reason")
        try:
            approve(meter, month, gap, method=method, fingerprint=fingerprint, approver=request.user, reason=reason)
        except InputError as error:
            report_error(request, error)
        else:
            messages.success(request, gettext("The estimate is approved. Real readings will replace it."))
            return redirect("meter", pk, month)
    offered = [(proposal, _chart(entry, proposal)) for proposal in proposals(meter, month, gap, view.version)]
    context = {"view": view, "entry": entry, "spans": month.spans(gap), "count": int(gap.sum()), "offered": offered}
    return render(request, "intake/estimate.html", context)


def _asked_span(request: MemberRequest) -> Span:
    try:
        return Span(*(datetime.strptime(request.GET.get(side, ""), "%Y-%m-%dT%H:%M") for side in ("from", "to")))
    except ValueError:
        raise Http404 from None


def _chart(entry: MeterMonth, proposal: Proposal) -> Chart | None:
    """The days of the gap, with one more on each side of a long one."""
    if not proposal.series:
        return None
    gap = proposal.series.present
    first, last = (np.flatnonzero(gap)[[0, -1]] // INTERVALS_PER_DAY).tolist()
    margin = int(gap.sum() > INTERVALS_PER_DAY // 2)
    window = slice(max(first - margin, 0) * INTERVALS_PER_DAY, (last + 1 + margin) * INTERVALS_PER_DAY)
    return series_chart(
        entry.month.start_of(window.start),
        [
            Trace(msg("Measured"), entry.series.only(~gap).values[window]),
            Trace(msg("Estimate"), proposal.series.values[window], "other"),
        ],
        places=ENERGY_PLACES,
        unit=ENERGY_UNIT,
        shadings=[Shading(msg("Missing or negative"), gap[window], "estimated")],
    )
