"""Pages for the yearly rates: distributors' losses, and EVN's inputs, working and publication."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext

from billing.models import LossRates
from billing.yearly.calculating import LOSS_LAG_YEARS, workings
from billing.yearly.entering import IMPORTERS, enter_figures, submit_losses
from billing.yearly.forms import FigureForm, InputsForm, LossesForm, PublicationForm
from billing.yearly.publishing import publish
from billing.yearly.workbooks import inputs_xlsx, working_xlsx
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.language.messages import MOST_PROBLEMS_SHOWN, msg
from dppa.market.rates import stored_rates
from dppa.portal.language import get_language
from dppa.portal.pages import download, form_page, reported, say, source_file, submitted
from dppa.settlement.rates import RATE_LABELS
from dppa.settlement.rules import RULES
from dppa.sheets.options import Report
from dppa.sheets.writing import XLSX_TYPE
from dppa.versions.ledger import latest_version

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
    return render(request, "yearly/rates.html", {"year": year, "rules": rules, "all_rules": RULES, "cards": cards})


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
        if publish(request.user, year=year, rules=rules, **form.cleaned_data):
            messages.success(request, gettext("It is published, and billing now uses it."))
        else:
            messages.info(request, gettext("Nothing changed, so nothing was stored."))
