"""Published and entered rates, and the form that adds or corrects one."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from billing.intake.forms import RateForm
from billing.intake.permissions import rated_sites, upload_kinds
from billing.intake.rate_entry import enter_rate
from billing.intake.views.viewpoint import viewpoint
from dppa.accounts.access import MemberRequest, members
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, Message, msg
from dppa.market.models import EnteredRate
from dppa.market.published import published_hours, published_rates
from dppa.market.rates import unpublished
from dppa.market.site_classes import CLASS_LABELS
from dppa.portal.pages import say
from dppa.settlement.periods import Days, Month
from dppa.settlement.rates import RATE_LABELS, RETAIL_RATES, Rate, RateName
from dppa.versions.models import Version


@dataclass(frozen=True)
class RateRow:
    rate: Rate
    version: Version | None = None
    own: bool = False
    overridden: bool = False

    @property
    def label(self) -> Message:
        return RATE_LABELS[self.rate.name]

    @property
    def applies_to(self) -> Message:
        if self.rate.site:
            return msg("Site {code}", code=self.rate.site)
        return CLASS_LABELS[self.rate.site_class.key] if self.rate.site_class else msg("All")

    @property
    def correction(self) -> str:
        """The query that opens the form on this rate."""
        rate = self.rate
        site_class = rate.site_class.key if rate.site_class else ""
        days = {"first": rate.days.start or "", "last": rate.days.last or ""}
        return urlencode({"name": rate.name.value, "site": rate.site or "", "site_class": site_class, **days})


@members()
def rates(request: MemberRequest, month: Month) -> HttpResponse:
    view, organisation = viewpoint(request, month), request.organisation
    visible = Q(site="") | Q(site__in=rated_sites(organisation).values("code"))
    entered = EnteredRate.objects.in_force(view.version).filter(visible).select_related("version__author")
    own = set(Version.objects.visible_to(organisation).filter(kind=Version.Kind.RATES).values_list("pk", flat=True))
    rows = [RateRow(rate) for rate in published_rates()]
    rows += [RateRow(row.rate, row.version, row.version_id in own) for row in entered]
    rows = [row for row in rows if row.rate.days.overlap(month.days)]
    rows = [
        RateRow(row.rate, row.version, row.own, any(_overrides(later.rate, row.rate, month) for later in rows[n + 1 :]))
        for n, row in enumerate(rows)
    ]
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
        "may_enter": Version.Kind.RATES in upload_kinds(organisation),
    }
    return render(request, "intake/rates.html", context)


@members(Organisation.Kind.OPERATOR, Organisation.Kind.DISTRIBUTOR)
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


def _overrides(later: Rate, earlier: Rate, month: Month) -> bool:
    """Whether the later one takes its place for the whole of this month."""
    days = earlier.days.overlap(month.days) or Days()
    same = (later.name, later.site) == (earlier.name, earlier.site) and later.site_class in (None, earlier.site_class)
    return same and later.days.overlap(days) == days
