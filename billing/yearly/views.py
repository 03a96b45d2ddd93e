"""Pages for the yearly rates: distributors' losses, and EVN's inputs, working and publication."""

from django.conf import settings
from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from billing.intake.rate_proposals import propose_rates
from billing.intake.views.rates import tell_of_proposal
from billing.models import LossRates, RateProposal
from billing.yearly.calculating import LOSS_LAG_YEARS, workings
from billing.yearly.confirming import answer_rates, may_confirm
from billing.yearly.entering import IMPORTERS, enter_figures, submit_losses
from billing.yearly.forms import FigureForm, InputsForm, LossesForm, OffsetForm, PublicationForm
from billing.yearly.publishing import propose_publication, publish, put_in_force
from billing.yearly.workbooks import inputs_xlsx, working_xlsx
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.language.messages import MOST_PROBLEMS_SHOWN, msg
from dppa.market.rates import stored_rates
from dppa.portal.language import get_language
from dppa.portal.pages import (
    download,
    form_page,
    page_of,
    posted_number,
    posted_refusal,
    reported,
    say,
    source_file,
    submitted,
)
from dppa.settlement.periods import Days
from dppa.settlement.rates import RATE_LABELS, RateName
from dppa.settlement.rules import AMENDED, RULES
from dppa.sheets.options import Report
from dppa.sheets.writing import XLSX_TYPE
from dppa.versions.ledger import latest_version
from dppa.versions.models import Version

EVN = Organisation.Kind.EVN  # a released name
DISTRIBUTOR = Organisation.Kind.DISTRIBUTOR  # a released name


@page_for(audiences.SEE_LOSS_RATES, posts=audiences.SUBMIT_LOSS_RATES)
def losses(request: MemberRequest, year: int | None = None) -> HttpResponse:
    year, own = year or today().year + 1 - LOSS_LAG_YEARS, request.organisation
    form = LossesForm(request.POST or None) if audiences.SUBMIT_LOSS_RATES.includes(request.user) else None
    if form and submitted(form, lambda: submit_losses(request.user, year=year, **form.cleaned_data)):
        return redirect("losses", year)
    context = {"year": year, "applies": year + LOSS_LAG_YEARS, "form": form}
    return render(request, "yearly/losses.html", {**context, "rows": LossRates.objects.visible_to(own).standing(year)})


@page_for(audiences.SEE_YEARLY_RATES, posts=audiences.PUBLISH_YEARLY_RATES)
def yearly_rates(request: MemberRequest, year: int | None = None) -> HttpResponse:
    year = year or today().year + 1
    rules = request.GET["rules"] if request.GET.get("rules") in RULES else settings.DPPA_RULES
    if request.method == "POST":
        _publish(request, year, rules)
        return redirect(request.get_full_path())
    if "template" in request.GET:
        return download(inputs_xlsx(year, rules, get_language()), f"inputs-{year}.xlsx", XLSX_TYPE)
    found = workings(year, rules)
    if "export" in request.GET:
        return download(working_xlsx(found, get_language()), f"rates-{year}.xlsx", XLSX_TYPE)
    entered = {(r.name, r.days): r for r in stored_rates(latest_version()) if not r.site and not r.site_class}
    cards = [
        (
            working,
            [(RATE_LABELS[name], value, entered.get((name, working.days))) for name, value in working.rates.items()],
        )
        for working in found
    ]
    context = {
        "year": year,
        "rules": rules,
        "all_rules": RULES,
        "cards": cards,
        "is_method_replaced": RULES[rules].is_amended and year >= AMENDED.year,
        "offsets": [
            rate for rate in entered.values() if rate.name is RateName.OFFSET and rate.days.overlap(Days.of_year(year))
        ],
    }
    return render(request, "yearly/rates.html", context)


@form_for(audiences.PUBLISH_YEARLY_RATES)
def new_offset(request: MemberRequest, year: int) -> HttpResponse:
    form = OffsetForm(request.POST or None, initial={"last": Days.of_year(year).last})

    def enter() -> None:
        document = form.cleaned_data["document"]
        if settings.DPPA_SECOND_USER:
            tell_of_proposal(request, propose_rates(request.user, [form.rate], document=document))
        else:
            _tell_of_publication(request, put_in_force([form.rate], request.user, document=document))

    if submitted(form, enter):
        return redirect("yearly-rates", year)
    intro = gettext("Give the dates of EVN's notice. A year may have several, and issued months get an adjustment.")
    title = gettext("Publish a P_CL that was worked out elsewhere")
    return form_page(request, form, title, intro=intro, back=f"/yearly/{year}/")


@page_for(audiences.SEE_RATE_PROPOSALS, posts=audiences.SEE_RATE_PROPOSALS)
def rate_proposals(request: MemberRequest) -> HttpResponse:
    """Answering checks its own audience."""
    own = RateProposal.objects.visible_to(request.organisation)
    if request.method == "POST":
        proposal = get_object_or_404(own, pk=posted_number(request, "proposal"))
        with reported(request):
            answer_rates(proposal, request.user, refusal=posted_refusal(request))
        return redirect("rate-proposals")
    listed = own.select_related("author", "answered_by").order_by(F("answered_at").desc(nulls_first=True), "-pk")
    page = page_of(request, listed)
    rows = [(proposal, may_confirm(proposal, request.user)) for proposal in page]
    return render(request, "yearly/proposals.html", {"page": page, "rows": rows})


@form_for(audiences.ENTER_YEARLY_FIGURES)
def new_figure(request: MemberRequest, year: int) -> HttpResponse:
    form = FigureForm(request.POST or None, initial={"period": year})
    if submitted(form, lambda: _counted(request, enter_figures(form.figures, request.user))):
        return redirect("yearly-rates", year)
    return form_page(request, form, gettext("Enter a figure"), back=f"/yearly/{year}/")


@form_for(audiences.ENTER_YEARLY_FIGURES)
def import_inputs(request: MemberRequest, year: int) -> HttpResponse:
    form, report = InputsForm(request.POST or None, request.FILES or None), Report()

    def store() -> None:
        file = source_file(form.cleaned_data["file"])
        _counted(request, IMPORTERS[form.cleaned_data["kind"]](file, request.user, form.options, report))
        for note in [*report.warnings, *report.notes][:MOST_PROBLEMS_SHOWN]:
            messages.add_message(request, messages.WARNING if note in report.warnings else messages.INFO, say(note))

    if submitted(form, store):
        return redirect("yearly-rates", year)
    intro = gettext(
        "Figures follow the template. Output is a meter file whose meters are named bot, indirect, strategic, other "
        "and ancillary, or for the profiles, solar, border and market."
    )
    return form_page(request, form, gettext("Import inputs"), intro=intro, back=f"/yearly/{year}/")


def _counted(request: MemberRequest, count: int) -> None:
    messages.success(request, say(msg("Values new or changed: {count}.", count=count)))


def _publish(request: MemberRequest, year: int, rules: str) -> None:
    form = PublicationForm(request.POST)
    if not form.is_valid():
        messages.error(request, gettext("Give the number of the document that publishes it."))
        return
    with reported(request):
        if settings.DPPA_SECOND_USER:
            tell_of_proposal(request, propose_publication(request.user, year=year, rules=rules, **form.cleaned_data))
        else:
            _tell_of_publication(request, publish(request.user, year=year, rules=rules, **form.cleaned_data))


def _tell_of_publication(request: MemberRequest, version: Version | None) -> None:
    if version:
        messages.success(request, gettext("It is published, and billing now uses it."))
    else:
        messages.info(request, gettext("Nothing changed, so nothing was stored."))
