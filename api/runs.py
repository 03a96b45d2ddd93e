"""Runs, their drafts, and the half-hours behind a draft."""

from typing import Any

from django.conf import settings
from django.http import Http404
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from rest_framework import serializers as s

from api.fields import (
    Dong,
    HalfHour,
    IdFilter,
    Input,
    Kwh,
    MonthField,
    Monthly,
    Number,
    OneMonth,
    Text,
    assume_rates_field,
)
from api.figures import Statement
from api.jobs import JobState
from api.oversight import Year
from api.parties import Period
from api.resource import Readable, operation
from billing.analysis.explaining import Explained, explained, month_before
from billing.analysis.origins import origins_of
from billing.analysis.variance import variance
from billing.jobs import start_run, start_year
from billing.models import Draft, Job, Run
from contracts.models import Site
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.settlement.periods import INTERVAL, Month, midnight

Values = dict[str, Any]


class MonthOfSite(OneMonth):
    site = s.IntegerField(required=False, help_text="This site alone, as after a correction.")


class NewRun(MonthOfSite):
    assume_rates = assume_rates_field()


def site_of(values: Values, own: Organisation) -> Site | None:
    return get_object_or_404(Site.objects.visible_to(own), pk=values["site"]) if "site" in values else None


class RunFacts(s.ModelSerializer):
    month, started_by = MonthField(), Text(allow_null=True)

    class Meta:
        model = Run
        fields = ("id", "month", "site", "rules", "rounding", "version", "started_by", "started_at", "finished_at")


class Runs(Readable):
    audience = audiences.SEE_RUNS
    queryset = Run.objects.select_related("started_by").defer("warnings")
    serializer_class = RunFacts
    filterset_class = Monthly

    @operation(audiences.RUN_MONTHS, body=NewRun, gives=JobState, status=202)
    def create(self, values: Values) -> Job:
        ways = {"rules": settings.DPPA_RULES, "rounding": settings.DPPA_ROUNDING}
        site = site_of(values, self.own)
        return start_run(values["month"], self.user, **ways, site=site, assume_rates=values.get("assume_rates", False))

    @operation(audiences.RUN_MONTHS, body=Year, gives=[JobState], status=202, detail=False)
    def year(self, values: Values) -> list[Job]:
        """Runs every issued month of a year again."""
        return start_year(values["year"], self.user)


class DraftSummary(s.ModelSerializer):
    month, name, total = MonthField(), s.CharField(), Dong(allow_null=True, help_text="Null where it is held.")
    held_for = s.SerializerMethodField()
    days = Period()

    class Meta:
        model = Draft
        fields: tuple[str, ...] = (
            "id",
            "run",
            "month",
            "kind",
            "party",
            "name",
            "issuer",
            "recipient",
            "total",
            "held_for",
            "is_current",
            "days",
        )

    def get_held_for(self, draft: Draft) -> list[str]:
        return [Text().to_representation(reason.describe()) for reason in draft.reasons]


class DraftDetail(DraftSummary):
    figures = Statement(source="result", allow_null=True)

    class Meta(DraftSummary.Meta):
        fields = (*DraftSummary.Meta.fields, "figures")


class DraftFilter(Monthly):
    kind, party, run = filters.CharFilter(), filters.CharFilter(), IdFilter()
    current, held = filters.BooleanFilter("is_current"), filters.BooleanFilter("total", "isnull")


class RowNumber(Input):
    row = s.IntegerField(min_value=0, help_text="Its place in the draft's `rows`, from 0. It must have a symbol.")


class HalfHourPart(s.Serializer):
    start, kwh = HalfHour(), Kwh(source="part.energy_wh")
    rate, amount = Number(source="part.rate"), Number(source="part.amount")


class Moment(Input):
    start = HalfHour()


class GivenNumber(s.Serializer):
    symbol, name = s.CharField(source="given.symbol"), Text(source="given.label")
    value, unit = Number(source="given.value"), s.CharField(source="given.unit")
    imports = s.ListField(child=s.IntegerField())
    taken_from = HalfHour(source="given.lent_by", allow_null=True, help_text="Set where the market was suspended.")


class FormulaStep(s.Serializer):
    symbol, name, formula, value, unit, article = (
        s.CharField(),
        Text(source="label"),
        s.CharField(),
        Number(),
        s.CharField(),
        Text(),
    )


class Formula(s.Serializer):
    given, steps = GivenNumber(many=True), FormulaStep(many=True)


class Effect(s.Serializer):
    factor, amount = s.CharField(), Dong()


class Drafts(Readable):
    audience = audiences.SEE_DRAFTS
    queryset = Draft.objects.select_related("site", "plant")
    filterset_class = DraftFilter

    def get_serializer_class(self) -> Any:
        return DraftSummary if self.action == "list" else DraftDetail

    @operation(query=RowNumber, gives=[HalfHourPart])
    def half_hours(self, draft: Draft, asked: Values) -> list[Values]:
        found = self._explained(draft)
        if asked["row"] not in found.workings:
            raise Http404
        return [{"start": start, "part": part} for _, start, part in found.half_hours(asked["row"], slice(None))]

    @operation(query=Moment, gives=Formula)
    def formula(self, draft: Draft, asked: Values) -> Values:
        """One half-hour's arithmetic, and the import that each number came from."""
        index = (asked["start"] - midnight(draft.month)) // INTERVAL
        sheet = self._explained(draft).sheet(index) if Month.of(asked["start"]) == draft.billing_month else None
        if not sheet:
            raise Http404
        given = [
            {"given": one, "imports": [origin.version.number for origin in origins_of(one, draft.run, index, self.own)]}
            for one in sheet.given
        ]
        return {"given": given, "steps": sheet.steps}

    @operation(gives=[Effect])
    def change(self, draft: Draft) -> Any:
        """From last month's total to this one. Empty where either is not settled."""
        earlier = month_before(draft, self.own)
        return variance(earlier.result, draft.result) if earlier and earlier.result and draft.result else []

    def _explained(self, draft: Draft) -> Explained:
        if found := explained(draft, self.own):
            return found
        raise Http404
