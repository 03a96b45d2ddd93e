"""Each role's first page leads with what matters to it."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, assert_never

from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import render

from billing.analysis.costs import Cost, Earnings
from billing.home.so_far import costs_so_far, earnings_so_far
from billing.home.trend import S, Settled, settled_months, trend_chart
from billing.inputs import stored_inputs
from billing.models import Account, Document, Draft
from billing.money.sides import open_sides
from billing.months import months_of, months_with_data, months_with_readings
from contracts.inbox import by_deadline
from contracts.models import Application, Plant, Site, Task
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, page_for
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.language.messages import msg
from dppa.metering.models import Meter
from dppa.metering.register import meters_of
from dppa.portal.pages import chosen_month
from dppa.portal.templatetags.figures import month_name
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import Month

TREND_MONTHS = 12
MOST_TASKS = 5
Context = dict[str, Any]


@page_for(audiences.USE_PORTAL)
def home(request: MemberRequest) -> HttpResponse:
    own = request.organisation
    tasks = by_deadline(list(Task.objects.visible_to(own)))
    kind = Organisation.Kind(own.kind)
    match kind:
        case Organisation.Kind.CUSTOMER | Organisation.Kind.ZONE_RETAILER:
            page = "customer"
            context = _customer(own, chosen_month(request))
        case Organisation.Kind.GENERATOR:
            page = "generator"
            context = _generator(own, chosen_month(request))
        case Organisation.Kind.DISTRIBUTOR | Organisation.Kind.OPERATOR | Organisation.Kind.EVN:
            page = "office"
            context = _office(own)
        case _:
            assert_never(kind)
    return render(request, f"home/{page}.html", {**context, "tasks": tasks[:MOST_TASKS], "today": today()})


def _customer(own: Organisation, asked: Month | None) -> Context:
    context = _months(own, Draft.objects.filter(recipient=own), Cost, asked)
    if trend := context["trend"]:
        figures = {msg("All-in cost"): attrgetter("per_kwh"), msg("At retail"): attrgetter("retail_per_kwh")}
        context["chart"] = trend_chart(trend, figures, month_name, msg("VND/kWh"))
    sites = Site.objects.live().owned_by(own)
    if month := _open_month(own, meters_of(PartyKind.SITE, sites.values("code"))):
        inputs = stored_inputs(month, sites=list(sites.values_list("code", flat=True)), reader=own)
        rows = costs_so_far(inputs)
        context |= {"open_month": month, "so_far": rows, "so_far_total": sum((r.sums for r in rows if r.sums), Cost())}
    return context


def _generator(own: Organisation, asked: Month | None) -> Context:
    context = _months(own, Draft.objects.visible_to(own), Earnings, asked)
    if trend := context["trend"]:
        figures = {msg("With forward contracts"): attrgetter("per_kwh"), msg("Spot alone"): attrgetter("spot_per_kwh")}
        context["chart"] = trend_chart(trend, figures, month_name, msg("VND/kWh"))
    plants = Plant.objects.live().owned_by(own)
    if month := _open_month(own, meters_of(PartyKind.PLANT, plants.values("code"))):
        inputs = stored_inputs(month, plants=list(plants.values_list("code", flat=True)), reader=own)
        context |= {"open_month": month, "so_far": earnings_so_far(inputs)}
    return context


def _months(own: Organisation, drafts: QuerySet[Draft], sums: type[S], asked: Month | None) -> Context:
    """The month shown is the newest that is issued, unless another is asked for."""
    current = Draft.objects.filter(pk__in=drafts, is_current=True)
    known = months_of(current)
    issued = [month for month in months_of(Document.objects.filter(recipient=own)) if month in known]
    month = asked if asked in known else next(iter(issued or known), None)
    trend: Sequence[Settled[S]] = []
    if month:
        year = (
            current.of_months([month.plus(1 - TREND_MONTHS), month]).with_parties().order_by("month", "kind", "party")
        )
        trend = settled_months(list(year), sums)
    return {
        "months": known,
        "month": month,
        "trend": trend,
        "shown": trend[-1] if trend else None,
        "accounts": open_sides(Account.objects.visible_to(own), own, today()),
    }


def _open_month(own: Organisation, meters: QuerySet[Meter]) -> Month | None:
    newest = next(iter(months_with_readings(meters)), None)
    return (
        newest if newest and not Document.objects.filter(recipient=own, month__gte=newest.first_day).exists() else None
    )


def _office(own: Organisation) -> Context:
    """Counts and sums alone, since a distributor has thousands of sites."""
    months = months_with_data(own)[:TREND_MONTHS] if audiences.SEE_RUNS.includes_kind(own) else []
    drafts = Draft.objects.filter(own.holds("issuer"), is_current=True).of_months(months[::-1])
    tallies = drafts.values("month").annotate(
        settled=Count("total"), held=Count("pk", filter=Q(total=None)), amount=Sum("total")
    )
    documents = Document.objects.filter(own.holds("issuer")).of_months(months[::-1]).values("month")
    issued = {
        row["month"]: row for row in documents.annotate(issued=Count("pk", filter=Q(revision=0)), net=Sum("total"))
    }
    by_month = {tally["month"]: {"issued": 0, **tally, **issued.get(tally["month"], {})} for tally in tallies}
    for month, count in drafts.trials().values_list("month").annotate(Count("pk")):
        by_month[month]["settled"] -= count
        by_month[month]["held"] += count
    closed = (Application.State.LIVE, Application.State.REJECTED, Application.State.WITHDRAWN)
    is_distributor = own.kind == Organisation.Kind.DISTRIBUTOR
    return {
        "rows": [(month, by_month.get(month.first_day)) for month in months],
        "parties": (Site.objects.live().visible_to(own) if is_distributor else Plant.objects.live()).count(),
        "applications": Application.objects.visible_to(own).exclude(state__in=closed).count(),
        "is_distributor": is_distributor,
    }
