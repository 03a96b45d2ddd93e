"""The work list, and estimates."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers as s

from api.fields import HalfHour, Input, Kwh, OneMonth, Text
from api.resource import Resource, operation
from api.series import Entered
from billing.intake.coverage import meter_months, with_parties
from billing.intake.permissions import own_meters
from billing.intake.worklist import WorkItem, acknowledge, acknowledgements, work_list
from dppa.accounts import audiences
from dppa.clock import wall_clock
from dppa.metering import estimates
from dppa.metering.models import Meter
from dppa.settlement.periods import Mask, Month, Span
from dppa.versions.ledger import latest_version

Values = dict[str, Any]


class Stretch(s.Serializer):
    start, end = HalfHour(), HalfHour()


class Finding(s.Serializer):
    check, holds = s.CharField(source="item.check.key"), s.BooleanField(source="item.check.holds")
    title, advice = Text(source="item.check.title"), Text(source="item.check.advice")
    meter, spans = s.IntegerField(source="item.meter.pk", allow_null=True), Stretch(source="item.spans", many=True)
    fingerprint, checked = s.CharField(source="item.fingerprint"), s.BooleanField()


class Checked(OneMonth):
    fingerprint = s.CharField(max_length=64)


class WorkList(Resource):
    audience = audiences.SEE_WORK_LIST
    pagination_class = None

    def _items(self, month: Month) -> list[WorkItem]:
        return work_list(self.own, month, latest_version(), wall_clock(timezone.now()))

    @operation(audiences.SUPPLY_READINGS, body=Checked, detail=False)
    def acknowledge(self, values: Values) -> None:
        """Says that a warning has been checked."""
        warnings = {item.fingerprint: item for item in self._items(values["month"]) if not item.check.holds}
        if values["fingerprint"] not in warnings:
            raise Http404
        acknowledge(warnings[values["fingerprint"]], values["month"], self.user)

    @operation(query=OneMonth, gives=[Finding])
    def list(self, asked: Values) -> Any:
        checked = acknowledgements(self.own, asked["month"])
        return [{"item": item, "checked": item.fingerprint in checked} for item in self._items(asked["month"])]


class Gap(Input):
    meter, start = s.IntegerField(), HalfHour()
    end = HalfHour(help_text="Exclusive. Only what is missing or negative in the month of `start` is estimated.")


class Proposal(s.Serializer):
    method, basis, fingerprint = s.CharField(), Text(), s.CharField()
    kwh = Kwh(source="total_wh", allow_null=True, help_text="Null where the method cannot fill the gap.")


class Estimate(Gap):
    method = s.ChoiceField([method.value for method in estimates.Method])
    fingerprint, reason = s.CharField(max_length=64), s.CharField(max_length=500)


class Estimates(Resource):
    audience = audiences.SEE_WORK_LIST
    pagination_class = None

    def _gap(self, values: Values) -> tuple[Meter, Month, Mask]:
        meter, month = (
            get_object_or_404(with_parties(own_meters(self.own)), pk=values.pop("meter")),
            Month.of(values["start"]),
        )
        [entry] = meter_months([meter], month, latest_version(), wall_clock(timezone.now()), self.own)
        return meter, month, entry.lacking & month.mask(Span(values.pop("start"), values.pop("end")))

    @operation(query=Gap, gives=[Proposal])
    def list(self, asked: Values) -> Any:
        return estimates.proposals(*self._gap(asked), latest_version())

    @operation(audiences.SUPPLY_READINGS, body=Estimate, gives=Entered)
    def create(self, values: Values) -> Values:
        """Approves one of the proposals."""
        gap = self._gap(values)
        return {"version": estimates.approve(*gap, approver=self.user, **values).number}
