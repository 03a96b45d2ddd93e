"""Loss rates, and the yearly rates from inputs to publication."""

from typing import Any

from django.conf import settings
from django.http import HttpResponse
from rest_framework import serializers as s

from api.fields import Input, Number, Text, Texts
from api.forms import body_of, checked
from api.parties import Named
from api.resource import Listed, Resource, operation
from billing.intake.rate_proposals import api_needs_second_user, propose_rates
from billing.models import LossRates, RateProposal
from billing.yearly.calculating import workings
from billing.yearly.confirming import answer_rates
from billing.yearly.entering import IMPORTERS, enter_figures, submit_losses
from billing.yearly.forms import FigureForm, InputsForm, LossesForm, OffsetForm, PublicationForm
from billing.yearly.publishing import propose_publication, publish, put_in_force
from billing.yearly.workbooks import working_xlsx
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.portal.language import get_language
from dppa.portal.pages import CALCULABLE_YEARS, download, source_file
from dppa.settlement.rules import RULES
from dppa.sheets.options import Report
from dppa.sheets.writing import XLSX_TYPE

Values = dict[str, Any]
EVN = Organisation.Kind.EVN  # a released name
DISTRIBUTOR = Organisation.Kind.DISTRIBUTOR  # a released name


def year_field() -> s.IntegerField:
    return s.IntegerField(min_value=CALCULABLE_YEARS[0], max_value=CALCULABLE_YEARS[-1])


def _rules_field() -> s.ChoiceField:
    return s.ChoiceField(list(RULES), default=lambda: settings.DPPA_RULES)


class SubmittedLosses(s.ModelSerializer):
    distributor, hv_percent, mv_percent, hv_kwh, mv_kwh = Named(), Number(), Number(), Number(), Number()

    class Meta:
        model = LossRates
        exclude = ("author",)


class Losses(Listed):
    """A corporation's latest submission for a year counts."""

    audience = audiences.SEE_LOSS_RATES
    queryset = LossRates.objects.select_related("distributor")
    serializer_class = SubmittedLosses

    @operation(
        audiences.SUBMIT_LOSS_RATES, body=body_of(LossesForm, "Losses", year=year_field()), gives=SubmittedLosses
    )
    def create(self, values: Values) -> LossRates:
        return submit_losses(self.user, year=values["year"], **checked(LossesForm(), values).cleaned_data)


class RatesOfYear(Input):
    year, rules = year_field(), _rules_field()


class WorkingStep(s.Serializer):
    item, value, unit = Text(source="label"), Number(), Text()


class Calculation(s.Serializer):
    key, title, fingerprint, problems = s.CharField(), Text(), s.CharField(), Texts()
    rates, steps = s.DictField(child=Number()), WorkingStep(many=True)


class StoredInputs(s.Serializer):
    changed, notes = s.IntegerField(), Texts()


class PublishedRates(s.Serializer):
    version = s.IntegerField(allow_null=True, help_text="Null where these values were in force already.")


Publication = body_of(PublicationForm, "RatePublication", year=year_field(), rules=_rules_field())


class YearlyRates(Resource):
    audience = audiences.SEE_YEARLY_RATES
    pagination_class = None

    @operation(query=RatesOfYear, gives=[Calculation])
    def list(self, asked: Values) -> Any:
        return workings(**asked)

    @operation(query=RatesOfYear, file=XLSX_TYPE, detail=False)
    def workbook(self, asked: Values) -> HttpResponse:
        return download(working_xlsx(workings(**asked), get_language()), f"rates-{asked['year']}.xlsx", XLSX_TYPE)

    @operation(audiences.ENTER_YEARLY_FIGURES, body=body_of(FigureForm, "RateFigure"), gives=StoredInputs, detail=False)
    def figures(self, values: Values) -> Values:
        return {"changed": enter_figures(checked(FigureForm(), values).figures, self.user), "notes": []}

    @operation(audiences.ENTER_YEARLY_FIGURES, body=body_of(InputsForm, "RateInputs"), gives=StoredInputs, detail=False)
    def files(self, values: Values) -> Values:
        form, report = checked(InputsForm(), values), Report()
        changed = IMPORTERS[values["kind"]](source_file(values["file"]), self.user, form.options, report)
        return {"changed": changed, "notes": [*report.warnings, *report.notes]}

    @operation(audiences.PUBLISH_YEARLY_RATES, body=Publication, gives=PublishedRates, detail=False)
    def publish(self, values: Values) -> Values:
        if api_needs_second_user():
            propose_publication(self.user, **values)
            return {"version": None}
        version = publish(self.user, **values)
        return {"version": version.number if version else None}

    @operation(audiences.PUBLISH_YEARLY_RATES, body=body_of(OffsetForm, "Offset"), gives=PublishedRates, detail=False)
    def offset(self, values: Values) -> Values:
        """A P_CL that was worked out elsewhere, with the dates of EVN's notice."""
        rate = checked(OffsetForm(), values).rate
        if api_needs_second_user():
            propose_rates(self.user, [rate], document=rate.source.document)
            return {"version": None}
        version = put_in_force([rate], self.user, document=rate.source.document)
        return {"version": version.number if version else None}


class ProposedRates(s.ModelSerializer):
    author, answered_by, notes = Text(), Text(allow_null=True), Texts()

    class Meta:
        model = RateProposal
        fields = ("id", "status", "document", "notes", "author", "at", "answered_by", "answered_at", "refusal")


class RateAnswer(Input):
    refusal = s.CharField(required=False, max_length=500, help_text="The reason, to decline it or take it back.")


class RateProposals(Listed):
    """Rates for everyone that wait for a second user."""

    audience = audiences.SEE_RATE_PROPOSALS
    queryset = RateProposal.objects.select_related("author", "answered_by")
    serializer_class = ProposedRates

    @operation(audiences.CONFIRM_RATES, body=RateAnswer, gives=ProposedRates)
    def answer(self, proposal: RateProposal, values: Values) -> RateProposal:
        answer_rates(proposal, self.user, **values)
        return proposal
